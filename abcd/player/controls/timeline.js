// The run as a bar coloured by phase, with a gap at each switch. It is also the scrubber.

import { clamp, countUpTo, whole } from "../data/numbers.js";
import { lastPosition, phaseColour, phaseTitle } from "../data/scene.js";
import { div, el } from "../dom.js";
import { phaseSpans } from "../panels/descent.js";

/** In pixels: a press this near to a switch goes to the switch. */
const SNAP = { mouse: 6, finger: 14 };

export class Timeline {
  /** @param {Session} session */
  constructor(session) {
    this.session = session;
    /** The position at which each phase begins, and its place on the bar. @type {number[]} */
    this.firsts = [];
    /** @type {number[]} */
    this.edges = [];
    this.bar = div("abcd-bar");
    this.scrubber = el("input", {
      type: "range",
      min: 0,
      max: 1,
      step: "any",
      className: "abcd-scrubber",
      "aria-label": "Step",
    });
    let reach = 0;
    this.scrubber.onpointerdown = ({ pointerType }) => {
      reach = SNAP[pointerType === "mouse" ? "mouse" : "finger"] / this.scrubber.clientWidth;
    };
    this.scrubber.oninput = () => {
      session.jump(positionAt(this.edges, this.firsts, this.scrubber.valueAsNumber, reach));
      reach = 0; // A drag can stop at any step.
    };
    this.element = div("abcd-timeline", this.bar, this.scrubber);
    this.grow();
  }

  /** Lays out the phases that the scene has now. */
  grow() {
    const { session, bar } = this;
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
    for (const [k, { phase }] of spans.entries()) {
      const piece = bar.appendChild(
        div("abcd-phase", el("span", {}, spans.length <= 30 ? phaseTitle(scene, phase) : "")),
      );
      Object.assign(piece.style, {
        width: `${(100 * weights[k]) / sum}%`,
        borderBottomColor: phaseColour(scene, phase),
      });
    }
  }

  update() {
    const { scene, at } = this.session.view;
    this.scrubber.valueAsNumber = across(this.firsts, this.edges, at);
    this.scrubber.ariaValueText = `step ${whole(scene.steps.number[at])}, ${phaseTitle(scene, scene.steps.phase[at])}`;
  }
}

/** The position at a share of the bar, or the nearest switch within `reach`. @param {number[]} edges @param {number[]} firsts @param {number} share @param {number} reach */
export function positionAt(edges, firsts, share, reach) {
  const gaps = edges.map((edge) => Math.abs(edge - share));
  const nearest = gaps.indexOf(Math.min(...gaps));
  return gaps[nearest] < reach ? firsts[nearest] : Math.round(across(edges, firsts, share));
}

/** The piecewise linear map that takes `from` to `to`. @param {number[]} from @param {number[]} to @param {number} value */
function across(from, to, value) {
  const k = clamp(countUpTo(from, value) - 1, 0, from.length - 2);
  return to[k] + (to[k + 1] - to[k]) * ((value - from[k]) / (from[k + 1] - from[k]) || 0);
}
