// The step's sentence, and the stall counter beside it.

import { range } from "../data/numbers.js";
import { phaseColour } from "../data/scene.js";
import { div, el, write } from "../dom.js";

const MOST_PIPS = 8;

export class Narration {
  /** @param {View} view */
  constructor(view) {
    this.view = view;
    this.sentence = el("p", { className: "abcd-sentence", role: "status", "aria-live": "polite" });
    this.counter = div("abcd-stalls");
    this.counter.title = "Sub-problems in a row that gained too little. When it is full, the phase ends.";
    this.element = div("abcd-narration", this.sentence, this.counter);
  }

  /** @param {boolean} playing */
  update(playing) {
    const { scene, at } = this.view;
    const { steps } = scene;
    // A screen reader waits for the pause, rather than falling behind.
    this.sentence.ariaBusy = String(playing);
    write(this.sentence, steps.sentence[at]);
    this.element.style.borderColor = phaseColour(scene, steps.phase[at]);
    this.element.classList.toggle("abcd-turning", steps.kind[at] === "Switched" || steps.kind[at] === "Departed");
    const [stalls, patience] = [steps.stalls[at], steps.patience[at]];
    const text = patience ? `stalls ${stalls} of ${patience}` : "";
    if (this.counter.textContent === text) return;
    const pips = range(0, patience > MOST_PIPS ? 0 : patience).map((k) =>
      el("i", { className: k < stalls ? "abcd-full" : "" }),
    );
    this.counter.replaceChildren(div("abcd-pips", ...pips), text);
  }
}
