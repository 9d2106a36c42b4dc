// Moving through a run: buttons, units, speed and pace.

import { short, whole } from "../data/numbers.js";
import { lastPosition } from "../data/scene.js";
import { button, div, el, menu, write } from "../dom.js";
import { Clock } from "./clock.js";

const UNITS = ["event", "iteration", "sub-problem", "phase"];
const SPEEDS = [1, 2, 4, 8, 15, 30, 60, 240];
/** The opening speed aims to play a whole run in this time. */
const SECONDS_PER_RUN = 50;

/** The next position that a unit stops at. @param {Scene} scene @param {number} at @param {number} unit @param {number} direction */
function nextStop(scene, at, unit, direction) {
  let next = at + direction;
  while (scene.steps.unit[next] < unit) next += direction;
  return Math.max(0, Math.min(next, lastPosition(scene)));
}

/** Seconds to linger, so that a switch, a stall or an SQP model can be read. @param {Scene} scene @param {number} at */
function lingering({ steps }, at) {
  const kind = steps.kind[at];
  if (kind === "Switched" || kind === "Departed") return steps.phase[at - 1] === 0 ? 0.6 : 2.4;
  if (kind === "SubproblemEnded") return steps.stalls[at] ? 1.1 : 0.2;
  return kind === "Modelled" ? 0.35 : 0;
}

export class Transport {
  /** @param {Session} session @param {{unit?: number, speed?: number}} pace */
  constructor(session, { unit, speed }) {
    const { scene } = session.view;
    this.session = session;
    const stops = UNITS.map((_, k) => scene.steps.unit.filter((level) => level >= k).length);
    const units = [0, 1, 2, 3].filter((k) => !k || (stops[k] > 2 && stops[k] > (stops[k + 1] ?? 0)));
    const usual = stops[0] > 1500 && units.includes(1) ? 1 : 0;
    this.unit = unit !== undefined && units.includes(unit) ? unit : usual;
    this.speed = SPEEDS.find((one) => one >= (speed ?? Math.max(2, stops[this.unit] / SECONDS_PER_RUN))) ?? 240;
    /** Where Play stops. */
    this.until = Infinity;
    this.credit = 0;
    this.clock = new Clock(
      (seconds) => this.tick(seconds),
      () => this.toggle(),
      () => session.redraw(),
    );
    this.status = el("span", { className: "abcd-status" });
    const chooseUnit = (/** @type {number} */ k) => Object.assign(this, { unit: units[k] });
    const chooseSpeed = (/** @type {number} */ k) => Object.assign(this, { speed: SPEEDS[k], credit: 0 });
    this.element = div(
      "abcd-row abcd-transport",
      div(
        "abcd-group",
        button("|‹", () => session.jump(0), "First step"),
        button("‹", () => this.step(-1), "Step back"),
        this.clock.button,
        button("›", () => this.step(1), "Step forward"),
        button("›|", () => session.jump(lastPosition(scene)), "Last step"),
      ),
      menu(
        "Step by",
        units.map((k) => `by ${UNITS[k]}`),
        chooseUnit,
        units.indexOf(this.unit),
      ),
      menu(
        "Speed",
        SPEEDS.map((speed) => `${speed} a second`),
        chooseSpeed,
        SPEEDS.indexOf(this.speed),
      ),
      this.status,
    );
  }

  /** @param {number} direction */
  step(direction, unit = this.unit) {
    const { scene, at } = this.session.view;
    const next = nextStop(scene, at, unit, direction);
    this.session.jump(direction > 0 ? this.session.firstHalt(at, next) : next, 0.9);
  }

  toggle() {
    const { view } = this.session;
    if (this.clock.playing) return this.clock.pause();
    if (this.session.asking()) return this.step(1);
    if (view.at === lastPosition(view.scene)) this.session.jump(0);
    this.playTo(Infinity);
  }

  /** @param {number} until */
  playTo(until) {
    Object.assign(this, { until, credit: 1 });
    this.clock.play();
  }

  /** @param {number} seconds */
  tick(seconds) {
    const { session } = this;
    const { scene, at: from } = session.view;
    let at = from;
    for (this.credit += seconds * this.speed; this.credit >= 1; this.credit--) {
      at = nextStop(scene, at, this.unit, 1);
      const pause = this.speed > 60 ? 0 : lingering(scene, at) * Math.min(this.speed, 20);
      if (pause > 1) this.credit = 2 - pause;
    }
    if (at !== from) session.moveTo(session.firstHalt(from, Math.min(at, this.until)), 0.8 / this.speed);
    return !session.asking() && session.view.at < Math.min(this.until, lastPosition(scene));
  }

  /** @param {string} key @param {boolean} shifted */
  onKey(key, shifted) {
    const unit = shifted ? 3 : this.unit;
    if (key === " ") this.toggle();
    else if (key === "ArrowRight" || key === "ArrowLeft") this.step(key === "ArrowRight" ? 1 : -1, unit);
    else if (key === "Home" || key === "End")
      this.session.jump(key === "End" ? lastPosition(this.session.view.scene) : 0);
    else return false;
    return true;
  }

  update() {
    const { scene, at } = this.session.view;
    const { spent, best } = scene.steps;
    const found = best[at] < 0 ? "" : ` · best\u00a0${short(scene.samples.f[best[at]], scene.digits)}`;
    write(this.status, `evaluation ${whole(spent[at])} of ${whole(spent[lastPosition(scene)])}${found}`);
  }
}
