// The line under the pictures: which picture, which layers, the legend, and the best point's coordinates.

import { LAYERS, layerOn } from "../data/layers.js";
import { bestPoint, showsSearch } from "../data/path.js";
import { sampleText } from "../data/sense.js";
import { variableText } from "../data/space.js";
import { button, div, el, press, write } from "../dom.js";
import { canHatch } from "../draw/feasible.js";
import { trackValue } from "./labels.js";
import { legendItems, legendKeys } from "./legend.js";
import { Probing } from "./probing.js";

/** More coordinates than this are listed only on request, and the tracks show them meanwhile. */
const MOST_INLINE = 3;

/** A button that opens a box above it, which a click elsewhere closes. @param {string} className @param {HTMLElement} summary @param {HTMLElement} body */
function disclosure(className, summary, body) {
  const made = el("details", { className: `abcd-disclosure ${className}` }, summary, body);
  body.tabIndex = -1;
  made.addEventListener("focusout", ({ relatedTarget }) => {
    if (!made.contains(/** @type {Node | null} */ (relatedTarget))) made.open = false;
  });
  return made;
}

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
    earlier: Boolean(scene.earlier),
  };
}

export class Bar {
  /** @param {Session} session @param {[string, string, string][]} pictures Each one's name, text and hint. @param {() => Slice | null} mapped */
  constructor(session, pictures, mapped) {
    const { view } = session;
    this.view = view;
    this.choices = pictures.map(([name, text, title]) => {
      const made = button(text, () => session.setView({ picture: name }));
      return { name, made: Object.assign(made, { title }) };
    });
    this.layers = Object.entries(LAYERS).map(([name, { title }]) => {
      const box = el("input", { type: "checkbox" });
      box.onchange = () => {
        const layers = new Set(view.layers);
        if (!layers.delete(name)) layers.add(name);
        session.setView({ layers });
      };
      return {
        name: /** @type {import("../data/layers.js").LayerName} */ (name),
        box,
        label: el("label", {}, box, title),
      };
    });
    const layers = disclosure(
      "abcd-layers",
      el("summary", {}, "Layers"),
      div("", ...this.layers.map(({ label }) => label)),
    );
    this.legend = div("abcd-legend");
    this.listed = "";
    this.summary = el("summary", { title: "The best point so far: open for every digit" });
    this.coordinates = div("");
    this.best = disclosure("abcd-best", this.summary, this.coordinates);
    this.best.ontoggle = () => this.showBest();
    this.probing = session.options.canProbe && !view.scene.program ? new Probing(session, mapped) : null;
    const asking = this.probing ? disclosure("", this.probing.summary, this.probing.element) : "";
    const controls = pictures.length
      ? [div("abcd-row abcd-choices", div("abcd-group", ...this.choices.map(({ made }) => made)), layers, asking)]
      : [];
    this.element = div("abcd-picture-bar", ...controls, this.legend, this.best);
  }

  showBest() {
    const { scene } = this.view;
    const best = bestPoint(this.view);
    this.best.hidden = !best;
    if (!best) return;
    const values = best.x.slice(0, MOST_INLINE).map((value, axis) => trackValue(scene, axis, value, 5));
    write(this.summary, `best at (${values.join(", ")}${scene.n > MOST_INLINE ? ", …" : ""})`);
    if (!this.best.open) return;
    const lines = best.x.map((value, axis) =>
      el("p", {}, `${scene.variables[axis]} = ${variableText(scene, axis, value, 12)}`),
    );
    this.coordinates.replaceChildren(
      el("p", {}, `f = ${sampleText(scene, scene.steps.best[this.view.at], 12)}`),
      ...lines,
    );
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
