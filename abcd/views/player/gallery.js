// A card for each run: its map at a telling step, and a link that plays it.

import { newView, positionOf } from "./data/scene.js";
import { div, el } from "./dom.js";
import { MapPanel } from "./panels/map.js";

/** @implements {Actor} */
export class Gallery {
  /** @param {import("./controls/stage.js").Stage} stage @param {Scene[]} scenes @param {Shown[]} runs */
  constructor({ theme }, scenes, runs) {
    this.maps = scenes.map(
      (scene, k) => new MapPanel({ ...newView(scene, theme), at: positionOf(scene, runs[k].step) }),
    );
    const cards = runs.map(({ label, text, link }, k) =>
      el(
        "a",
        { className: "abcd-card", href: link },
        el("b", {}, label),
        el("small", {}, scenes[k].title),
        this.maps[k].element,
        el("p", {}, text),
      ),
    );
    this.element = div("abcd-gallery", ...cards);
  }

  onKey() {
    return false;
  }

  redraw() {
    for (const map of this.maps) map.render();
  }

  destroy() {
    for (const map of this.maps) map.observer.disconnect();
  }
}
