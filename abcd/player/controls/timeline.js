// The run as a bar coloured by phase, with a gap at each switch. It is also the scrubber.
// A run that restarts has too many switches for that, so its bar holds one start at a time.

import { clamp, countUpTo, range, whole } from "../data/numbers.js";
import { lastPosition, phaseColour, phaseTitle } from "../data/scene.js";
import { openStart, positionsOfStart, showsAllStarts } from "../data/starts.js";
import { button, div, el, press } from "../dom.js";
import { phaseSpans } from "../panels/descent.js";

/** In pixels: a press this near to a switch goes to the switch. */
const SNAP = { mouse: 6, finger: 14 };

export class Timeline {
  /** @param {Session} session */
  constructor(session) {
    this.session = session;
    /** The start that is on the bar, or -1. It stays while the scrubber is held. */
    this.start = -1;
    this.held = false;
    /** Those that the bar covers. @type {number[]} */
    this.positions = [];
    /** Where each phase begins among the positions, and on the bar. @type {number[]} */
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
      this.held = true;
    };
    this.scrubber.onpointerup = this.scrubber.onpointercancel = () => {
      this.held = false;
      // A tap moves the scrubber only after the finger has left.
      requestAnimationFrame(() => this.update());
    };
    this.scrubber.oninput = () => {
      session.jump(this.positions[positionAt(this.edges, this.firsts, this.scrubber.valueAsNumber, reach)]);
      reach = 0; // A drag can stop at any step.
    };
    this.allStarts = button("All starts", () => {
      session.jump(lastPosition(session.view.scene));
      session.setView({ picture: "", stepping: false });
    });
    this.allStarts.hidden = !session.view.scene.starts;
    this.element = div("abcd-timeline", this.bar, this.scrubber);
    this.grow();
  }

  /** Lays out the phases that the scene has now. */
  grow() {
    const { view } = this.session;
    const { scene } = view;
    this.start = openStart(view);
    this.positions = this.start < 0 ? range(0, lastPosition(scene) + 1) : positionsOfStart(scene, this.start);
    const total = this.positions.length;
    const pieces = piecesOf(scene, this.positions, this.start);
    // Where there is room, a short phase is widened enough to carry its name.
    const least = pieces.length <= 8 ? 0.11 : 0;
    const weights = pieces.map(({ first, last }) => Math.max((last - first + 1) / total, first ? least : least / 2));
    const sum = weights.reduce((a, b) => a + b);
    this.firsts = [...pieces.map(({ first }) => first), total - 1];
    this.edges = [0];
    for (const [k, weight] of weights.entries()) this.edges.push(this.edges[k] + weight / sum);

    this.bar.replaceChildren();
    for (const [k, { title, colour }] of pieces.entries()) {
      const piece = this.bar.appendChild(div("abcd-phase", el("span", {}, pieces.length <= 30 ? title : "")));
      Object.assign(piece.style, { width: `${(100 * weights[k]) / sum}%`, borderBottomColor: colour });
    }
  }

  update() {
    const { view } = this.session;
    const { scene, at } = view;
    if (openStart(view) !== this.start && !this.held) this.grow();
    press(this.allStarts, showsAllStarts(view));
    this.scrubber.valueAsNumber = across(this.firsts, this.edges, countUpTo(this.positions, at) - 1);
    this.scrubber.ariaValueText = `step ${whole(scene.steps.number[at])}, ${phaseTitle(scene, scene.steps.phase[at])}`;
  }
}

/** The parts of the bar, as places among its positions. @param {Scene} scene @param {number[]} positions @param {number} start */
function piecesOf(scene, positions, start) {
  if (scene.starts && start < 0)
    return [{ first: 0, last: positions.length - 1, title: "the whole run", colour: scene.colours.phases.start }];
  return phaseSpans(positions.map((at) => scene.steps.phase[at])).map((span) => ({
    ...span,
    title: phaseTitle(scene, span.phase),
    colour: phaseColour(scene, span.phase),
  }));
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
