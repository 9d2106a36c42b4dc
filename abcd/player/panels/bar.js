// What all the pictures share: the menu of pictures and layers, the legend, and the best point's coordinates.

import { LAYERS, layerOn } from "../data/layers.js";
import { bestPoint, showsSearch } from "../data/path.js";
import { bestValueText } from "../data/sense.js";
import { variableText } from "../data/space.js";
import { button, checkbox, disclosure, div, press, write } from "../dom.js";
import { canHatch } from "../draw/feasible.js";
import { trackValue } from "./labels.js";
import { legendItems, legendKeys } from "./legend.js";
import { Probing } from "./probing.js";

/** More coordinates than this are left to the tracks, and to the tooltip. */
const MOST_INLINE = 3;

/** The layers that would change the picture now. @param {View} view @returns {Record<string, boolean>} */
function layersInUse(view) {
  const { scene } = view;
  const [searching, flat] = [showsSearch(view), scene.free.length > 1];
  return {
    contours: flat,
    scale: flat,
    constraints: canHatch(scene),
    rectangles: searching && scene.tilings.length > 0,
    samples: searching,
    future: searching && flat,
    model: searching && scene.models.step.length > 0,
    minimum: scene.minimisers.length > 0,
    starts: Boolean(scene.starts),
    earlier: Boolean(scene.earlier),
  };
}

export class Bar {
  /** @param {Session} session @param {[string, string, string][]} pictures Each one's name, text and hint. @param {import("./probing.js").Mapped} mapped */
  constructor(session, pictures, mapped) {
    const { view } = session;
    this.view = view;
    this.choices = pictures.map(([name, text, title]) => {
      const made = button(text, () => session.setView({ picture: name }));
      return { name, made: Object.assign(made, { title }) };
    });
    this.layers = Object.entries(LAYERS).map(([name, { title }]) => {
      const flip = () => {
        const layers = new Set(view.layers);
        if (!layers.delete(name)) layers.add(name);
        session.setView({ layers });
      };
      return { name: /** @type {import("../data/layers.js").LayerName} */ (name), ...checkbox(title, flip) };
    });
    const choices = div("abcd-group", ...this.choices.map(({ made }) => made));
    const menu = disclosure("View", [choices, ...this.layers.map(({ label }) => label)]);
    this.probing = session.options.canProbe && !view.scene.program ? new Probing(session, mapped) : null;
    this.menus = pictures.length ? [menu.element, this.probing?.menu.element ?? ""] : [];
    this.legend = div("abcd-row abcd-legend");
    this.listed = "";
    this.best = div("abcd-best");
    this.best.onpointerenter = () => Object.assign(this.best, { title: this.bestInFull() });
    this.element = div("abcd-row abcd-foot", this.legend, this.best);
  }

  showBest() {
    const { scene } = this.view;
    const best = bestPoint(this.view);
    this.best.hidden = !best;
    if (!best) return;
    const values = best.x.slice(0, MOST_INLINE).map((value, axis) => trackValue(scene, axis, value, 5));
    write(this.best, `best at (${values.join(", ")}${scene.n > MOST_INLINE ? ", …" : ""})`);
  }

  /** Every digit of the best point at this step. */
  bestInFull() {
    const { scene, at } = this.view;
    const lines = bestPoint(this.view)?.x.map(
      (value, axis) => `${scene.variables[axis]} = ${variableText(scene, axis, value, 12)}`,
    );
    return [`f = ${bestValueText(scene, scene.steps.best[at], 12)}`, ...(lines ?? [])].join("\n");
  }

  /** @param {Set<string>} marks Those on screen. */
  update(marks) {
    const { view } = this;
    const chosen = this.choices.some(({ name }) => name === view.picture) ? view.picture : "";
    for (const { name, made } of this.choices) press(made, name === chosen);
    const used = layersInUse(view);
    for (const { name, box, label } of this.layers)
      [box.checked, label.hidden] = [layerOn(view, name), used[name] === false];
    this.showBest();
    this.probing?.update();
    const listed = [...[...marks].sort(), view.theme.ink, view.scene.steps.phase[view.at]].join();
    if (listed !== this.listed) this.legend.replaceChildren(...legendItems(legendKeys(view, marks)));
    this.listed = listed;
  }
}
