// One picture of several runs, with a slider that chooses among them.
import { viewText } from "./data/view.js";
import { div, el, slider, write } from "./dom.js";
import { Player } from "./player.js";

/** @implements {Actor} */
export class Variants {
  /** @param {import("./controls/stage.js").Stage} stage @param {Scene[]} scenes @param {Shown[]} runs @param {Options} options */
  constructor(stage, scenes, runs, options) {
    const label = el("b");
    const outcome = el("span", { className: "abcd-outcome", role: "status" });
    /** @param {number} k @param {string | undefined} view */
    const playerOf = (k, view) => {
      write(label, runs[k].label);
      write(outcome, runs[k].text);
      input.ariaValueText = runs[k].label;
      return new Player(stage, scenes[k], runs[k], { ...options, view }, {});
    };
    /** @param {number} k */
    const choose = (k) => {
      const view = viewText({ ...this.player.view, pinned: null });
      this.player.destroy();
      this.player = playerOf(k, view);
      this.element.append(this.player.element);
      this.redraw();
    };
    const input = slider(options.slider ?? "", runs.length - 1, choose, options.chosen ?? 0);
    /** Moves the slider by one stop, and returns false at its end. @param {number} direction */
    this.slide = (direction) => {
      const k = input.valueAsNumber + direction;
      if (!runs[k]) return false;
      input.valueAsNumber = k;
      choose(k);
      return true;
    };
    this.player = playerOf(options.chosen ?? 0, options.view);
    this.element = div("abcd-variants", div("abcd-row abcd-chooser", input, label, outcome), this.player.element);
  }

  /** @type {Actor["onKey"]} */
  onKey(key, shifted) {
    return this.player.onKey(key, shifted);
  }

  redraw() {
    this.player.redraw();
  }

  destroy() {
    this.player.destroy();
  }
}
