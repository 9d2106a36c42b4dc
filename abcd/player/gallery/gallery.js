// A card for each run: one picture at a telling step, and a link that opens the run there.

import { Address } from "../data/address.js";
import { showsPairs } from "../data/path.js";
import { newView, positionOf } from "../data/scene.js";
import { readView } from "../data/view.js";
import { div, el } from "../dom.js";
import { MapPanel } from "../panels/map.js";
import { PairsPanel } from "../panels/pairs.js";
import { TracksPanel } from "../panels/tracks.js";
import { Contents } from "../story/contents.js";

/** @implements {Actor} */
export class Gallery {
  /** @param {import("../controls/stage.js").Stage} stage @param {Scene[]} scenes @param {Shown[]} runs @param {Options} options */
  constructor({ theme }, scenes, runs, { cards = [], contents }) {
    this.panels = scenes.map((scene, k) => {
      const view = { ...newView(scene, theme), at: positionOf(scene, runs[k].step), bare: true };
      readView(view, cards[k].view);
      if (showsPairs(view)) return new PairsPanel(view);
      return scene.free.length > 2 ? new TracksPanel(view) : new MapPanel(view);
    });
    const links = runs.map(({ label, text, link }, k) =>
      el(
        "a",
        { className: "abcd-card", href: link },
        this.panels[k].element,
        el("b", {}, label),
        el("p", {}, text),
        el("small", {}, cards[k].subject),
      ),
    );
    const heading = el("h1", {}, "Each run shows one behaviour. Open one to play it.");
    const header = el("header", {}, contents ? new Contents(contents, new Address()).element : "", heading);
    this.element = div("abcd-gallery", header, ...links);
  }

  redraw() {
    for (const panel of this.panels) panel.render();
  }
}
