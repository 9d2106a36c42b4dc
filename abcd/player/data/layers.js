// The layers of the map, which the viewer can switch. One that is not `usual` either way is on if there is no formula.

export const LAYERS = {
  contours: { title: "Contours", usual: true },
  rectangles: { title: "Rectangles", usual: true },
  samples: { title: "Samples of this search", usual: true },
  "all-samples": { title: "All samples so far", usual: false },
  path: { title: "Path", usual: true },
  future: { title: "Path still to come", usual: false },
  model: { title: "SQP's model", usual: true },
  constraints: { title: "Constraints", usual: true },
  scale: { title: "Colour scale", usual: null },
  minimum: { title: "Known minimum", usual: true },
  starts: { title: "Starts and where they end", usual: true },
  earlier: { title: "The run before", usual: true },
};

/** @typedef {keyof typeof LAYERS} LayerName */

/** @param {View} view @param {LayerName} name */
export function layerOn(view, name) {
  return (LAYERS[name].usual ?? (!view.scene.program || view.picture === "overview")) !== view.layers.has(name);
}
