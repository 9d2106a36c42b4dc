// The run as a bar coloured by phase, with a mark at each switch. It is also the scrubber.

import { clamp, countUpTo, whole } from "../data/numbers.js";
import { lastPosition, phaseColour, phaseTitle } from "../data/scene.js";
import { button, div, el } from "../dom.js";
import { phaseSpans } from "../panels/descent.js";

const MOST_MARKS = 60;

export class Timeline {
  /** @param {Session} session */
  constructor(session) {
    this.session = session;
    /** The position at which each phase begins, and its place on the bar. @type {number[]} */
    this.firsts = [];
    /** @type {number[]} */
    this.edges = [];
    this.bar = div("abcd-bar");
    this.marks = div("abcd-switches");
    this.scrubber = el("input", {
      type: "range",
      min: 0,
      max: 1,
      step: "any",
      className: "abcd-scrubber",
      "aria-label": "Step",
    });
    this.scrubber.oninput = () =>
      session.jump(Math.round(across(this.edges, this.firsts, this.scrubber.valueAsNumber)));
    this.element = div("abcd-timeline", this.bar, this.scrubber, this.marks);
    this.grow();
  }

  /** Lays out the phases that the scene has now. */
  grow() {
    const { session, bar, marks } = this;
    const { scene } = session.view;
    const total = lastPosition(scene) + 1;
    const spans = phaseSpans(scene);
    // Where there is room, a short phase is widened enough to carry its name.
    const least = spans.length <= 8 ? 0.11 : 0;
    const weights = spans.map(({ first, last }) => Math.max((last - first + 1) / total, first ? least : least / 2));
    const sum = weights.reduce((a, b) => a + b);
    this.firsts = [...spans.map(({ first }) => first), total - 1];
    this.edges = [0];
    for (const [k, weight] of weights.entries()) this.edges.push(this.edges[k] + weight / sum);

    bar.replaceChildren();
    marks.replaceChildren();
    for (const [k, { first, phase }] of spans.entries()) {
      const title = phaseTitle(scene, phase);
      const piece = bar.appendChild(div("abcd-phase", el("span", {}, spans.length <= 30 ? title : "")));
      Object.assign(piece.style, { width: `${(100 * weights[k]) / sum}%`, background: phaseColour(scene, phase) });
      piece.dataset.phase = title;
      if (!k || spans.length > MOST_MARKS) continue;
      const mark = marks.appendChild(button("", () => session.jump(first), `Jump to the switch to ${title}`));
      Object.assign(mark.style, { left: `${100 * this.edges[k]}%`, color: phaseColour(scene, phase) });
    }
  }

  update() {
    const { scene, at } = this.session.view;
    this.scrubber.valueAsNumber = across(this.firsts, this.edges, at);
    this.scrubber.ariaValueText = `step ${whole(scene.steps.number[at])}, ${phaseTitle(scene, scene.steps.phase[at])}`;
  }
}

/** The piecewise linear map that takes `from` to `to`. @param {number[]} from @param {number[]} to @param {number} value */
function across(from, to, value) {
  const k = clamp(countUpTo(from, value) - 1, 0, from.length - 2);
  return to[k] + (to[k + 1] - to[k]) * ((value - from[k]) / (from[k + 1] - from[k]) || 0);
}
