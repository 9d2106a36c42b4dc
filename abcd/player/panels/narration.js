// The step's sentence, with the stall counter and the evaluations beside it.

import { range, whole } from "../data/numbers.js";
import { bestText, lastPosition, phaseColour, phaseTitle } from "../data/scene.js";
import { div, el, write } from "../dom.js";
import { showsAnswer } from "./answer.js";

const MOST_PIPS = 8;
const SKIMMING = "Fast forward through steps like those just told. Pause to read any of them.";

/** So that a value reads as it does in the pictures. What is quoted stays as it was. @param {string} sentence */
function withMinusSigns(sentence) {
  return sentence.replace(/“.*”|([ (])-(?=\d)/g, (found, before) => (before ? `${before}−` : found));
}

/** What is said above the pictures, on screen and on a slide. @param {View} view */
export function sentenceOf(view) {
  const { tested, steps } = view.scene;
  return withMinusSigns(tested && showsAnswer(view) ? tested.sentence : steps.sentence[view.at]);
}

export class Narration {
  /** @param {View} view */
  constructor(view) {
    this.view = view;
    /** Presenter mode covers the page's own heading. */
    this.heading = el("p", { className: "abcd-heading abcd-if-presenting" });
    this.sentence = el("p", { className: "abcd-sentence", role: "status", "aria-live": "polite" });
    this.counter = div("abcd-stalls");
    this.counter.title = "Sub-problems in a row that gained too little. When it is full, the phase ends.";
    this.spent = el("span");
    this.best = el("span");
    this.element = div("abcd-narration", this.sentence, this.counter, div("abcd-status", this.spent, " ", this.best));
  }

  /** @param {boolean} playing @param {boolean} skimming The steps pass too quickly to be read. */
  update(playing, skimming) {
    const { scene, at, sketch } = this.view;
    const { steps } = scene;
    write(this.heading, `${scene.title} · phase: ${phaseTitle(scene, steps.phase[at])}`);
    // A screen reader waits for the pause, rather than falling behind.
    this.sentence.ariaBusy = String(playing);
    write(this.sentence, sketch ? sketch.text : skimming ? SKIMMING : sentenceOf(this.view));
    this.sentence.classList.toggle("abcd-skimming", skimming);
    const [spent, total] = [steps.spent[at], steps.spent[lastPosition(scene)]];
    const probed = scene.probes.spent ? `, and ${whole(scene.probes.spent)} for slices` : "";
    const tested = showsAnswer(this.view) ? `, and ${whole(scene.tested?.spent ?? 0)} for the test` : probed;
    write(this.spent, `evaluation ${whole(spent)} of ${whole(total)}${tested}`);
    write(this.best, steps.best[at] < 0 ? "" : `best ${bestText(scene, at)}`);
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
