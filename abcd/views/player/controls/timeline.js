// The run as a bar coloured by phase, with a mark at each switch. It is also the scrubber.

import { clamp, countUpTo, whole } from "../data/numbers.js";
import { lastPosition, phaseColour, phaseTitle } from "../data/scene.js";
import { button, div, el } from "../dom.js";
import { phaseSpans } from "../panels/descent.js";

const MOST_MARKS = 60;

export class Timeline {
  /** @param {Session} session */
  constructor(session) {
    const { scene } = session.view;
    const total = lastPosition(scene) + 1;
    this.session = session;
    this.spans = phaseSpans(scene);
    // Where there is room, a short phase is widened enough to carry its name.
    const least = this.spans.length <= 8 ? 0.11 : 0;
    const weights = this.spans.map(({ first, last }) =>
      Math.max((last - first + 1) / total, first ? least : least / 2),
    );
    const sum = weights.reduce((a, b) => a + b);
    this.firsts = [...this.spans.map(({ first }) => first), total - 1];
    this.edges = [0];
    for (const [k, weight] of weights.entries()) this.edges.push(this.edges[k] + weight / sum);

    const bar = div("abcd-bar");
    const marks = div("abcd-switches");
    for (const [k, { first, phase }] of this.spans.entries()) {
      const title = phaseTitle(scene, phase);
      const piece = bar.appendChild(div("abcd-phase", el("span", {}, this.spans.length <= 30 ? title : "")));
      Object.assign(piece.style, { width: `${(100 * weights[k]) / sum}%`, background: phaseColour(scene, phase) });
      piece.dataset.phase = title;
      if (!k || this.spans.length > MOST_MARKS) continue;
      const mark = marks.appendChild(button("", () => session.jump(first), `Jump to the switch to ${title}`));
      Object.assign(mark.style, { left: `${100 * this.edges[k]}%`, color: phaseColour(scene, phase) });
    }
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
    this.element = div("abcd-timeline", bar, this.scrubber, marks);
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
