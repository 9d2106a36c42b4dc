// What the map looks at: which axes, through which point, and how closely.
import { lastResult, padded, spanOf } from "./numbers.js";
import { extentOf, picksOf, rowOf, tilingOf } from "./scene.js";

/** @param {View} view @returns {Slice} */
export function sliceOf(view) {
  const { scene, at } = view;
  const tiling = tilingOf(view);
  const block = scene.free.length > 2 && tiling?.base && tiling.axes.length <= 2 ? tiling : null;
  const axes = block ? block.axes : view.axes;
  const [best, model] = [scene.steps.best[at], scene.steps.model[at]];
  let anchor = Array.from(scene.low, (low, axis) => low / 2 + scene.high[axis] / 2);
  if (model >= 0) anchor = modelPoint(scene, model, 0);
  else if (tiling?.base && tiling.axes.length < scene.free.length) anchor = Array.from(tiling.base);
  if (!block && model < 0 && best >= 0) {
    const point = rowOf(scene, scene.samples.x, best);
    for (const axis of tiling?.axes ?? scene.free) anchor[axis] = point[axis];
  }
  const key = `${axes}|${anchor.filter((_, axis) => !axes.includes(axis))}`;
  return { axes, anchor, key, chosen: !block && scene.free.length > 2 };
}

/** The point `length` times along a model's step. @param {Scene} scene @param {number} model @param {number} length */
export function modelPoint(scene, model, length) {
  const step = rowOf(scene, scene.models.vectors, 5 * model + 2);
  return rowOf(scene, scene.models.vectors, 5 * model).map((u, axis) => {
    const place = u + length * step[axis];
    return scene.low[axis] * (1 - place) + scene.high[axis] * place;
  });
}

/** The span shown along each axis of the slice. @param {View} view @param {Slice} slice @returns {Span[]} */
export function windowOf(view, slice) {
  const { scene } = view;
  /** @type {Span[]} */
  const box = slice.axes.map((axis) => [scene.low[axis], scene.high[axis]]);
  const whole = box.map((span) => (span[0] < span[1] ? span : padded(span, 1)));
  return (view.follow && followed(view, slice, whole)) || view.zooms.get(String(slice.axes)) || whole;
}

/** A window on the smallest pick, or on the step being taken. @param {View} view @param {Slice} slice @param {Span[]} whole */
function followed(view, { axes }, whole) {
  const { scene, at } = view;
  const { steps, samples, cells } = scene;
  const tiling = tilingOf(view);
  const picks = picksOf(scene, steps.selection[at]);
  let spans;
  if (steps.model[at] >= 0) {
    const ends = [0, 1].map((length) => modelPoint(scene, steps.model[at], length));
    spans = axes.map((axis) => spanOf(ends.map((end) => end[axis])));
  } else if (tiling && picks.length) {
    const sign = tiling.measure === "depth" ? -1 : 1;
    const smallest = picks.reduce((a, b) => (sign * cells.size[b] < sign * cells.size[a] ? b : a));
    spans = axes.map((axis) => extentOf(scene, tiling, smallest, axis));
  } else if (!tiling && steps.kept[at] > 8) {
    const recent = [1, 2, 3, 4, 5, 6].map((back) => steps.kept[at] - back);
    spans = axes.map((axis) => spanOf(recent.map((sample) => samples.x[sample * scene.n + axis])));
  } else return null;
  // Whole powers of three, so that the view changes seldom and keeps step with the trisections.
  const share = Math.max(1e-14, ...spans.map(([low, high], k) => (high - low) / (whole[k][1] - whole[k][0])));
  const zoom = 3 ** Math.ceil(Math.log(8 * share) / Math.log(3));
  if (zoom >= 1) return null;
  return spans.map(([low, high], k) => {
    const width = (whole[k][1] - whole[k][0]) * zoom;
    const centre = (Math.round((((low + high) / 2 - whole[k][0]) * 3) / width - 0.5) + 0.5) * (width / 3) + whole[k][0];
    return within([centre - width / 2, centre + width / 2], whole[k]);
  });
}

/** Slides a span back inside the box. @param {Span} span @param {Span} limits @returns {Span} */
export function within([low, high], [least, most]) {
  if (high - low >= most - least) return [least, most];
  const shift = Math.max(0, least - low) + Math.min(0, most - high);
  return [low + shift, high + shift];
}

/** @type {ReturnType<typeof lastResult<{edges: Float64Array, crossed: Uint8Array}>>} */
const projections = lastResult();

/**
 * For each cell of a tiling: its left, right, bottom and top on the slice's axes, and whether the slice crosses it.
 * @param {Scene} scene @param {Tiling} tiling @param {Slice} slice
 */
export function project(scene, tiling, { axes, anchor, key }) {
  return projections(scene, `${tiling.first}|${key}`, () => {
    const { parent, axis, low, high } = scene.cells;
    const edges = new Float64Array(4 * (tiling.end - tiling.first));
    const crossed = new Uint8Array(tiling.end - tiling.first);
    for (let row = 0; row < crossed.length; row++) {
      const cell = tiling.first + row;
      if (parent[cell] < 0) {
        edges.set(
          axes.flatMap((shown) => extentOf(scene, tiling, cell, shown)),
          4 * row,
        );
        crossed[row] = 1;
        continue;
      }
      edges.copyWithin(4 * row, 4 * parent[cell], 4 * parent[cell] + 4);
      crossed[row] = crossed[parent[cell]];
      const k = axes.indexOf(axis[cell]);
      if (k >= 0) [edges[4 * row + 2 * k], edges[4 * row + 2 * k + 1]] = [low[cell], high[cell]];
      else if (anchor[axis[cell]] < low[cell] || anchor[axis[cell]] > high[cell]) crossed[row] = 0;
    }
    return { edges, crossed };
  });
}

/** @param {Scene} scene @param {Slice} slice @param {Float64Array} table @param {number} row */
export function liesOn(scene, { axes, anchor }, table, row) {
  return scene.free.every((axis) => {
    const gap = Math.abs(table[row * scene.n + axis] - anchor[axis]);
    return axes.includes(axis) || gap <= 1e-12 * (scene.high[axis] - scene.low[axis]);
  });
}
