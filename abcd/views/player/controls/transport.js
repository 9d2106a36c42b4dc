// Moving through a run: buttons, units and speed.

import { lastPosition } from "../data/scene.js";
import { button, div, menu } from "../dom.js";
import { Clock } from "./clock.js";
import { Pace, READING } from "./pace.js";

const UNITS = ["event", "iteration", "sub-problem", "phase"];
const SPEEDS = [READING, 1, 2, 4, 8, 15, 30, 60, 240];
const MOTION_SECONDS = 0.9;

/** The next position that a unit stops at. @param {Scene} scene @param {number} at @param {number} unit @param {number} direction */
function nextStop(scene, at, unit, direction) {
  let next = at + direction;
  while (scene.steps.unit[next] < unit) next += direction;
  return Math.max(0, Math.min(next, lastPosition(scene)));
}

export class Transport {
  /** @param {Session} session @param {{unit?: number, speed?: number}} chosen */
  constructor(session, { unit = 0, speed = READING }) {
    const { scene } = session.view;
    this.session = session;
    this.stops = UNITS.map((_, k) => scene.steps.unit.filter((level) => level >= k).length);
    const units = [0, 1, 2, 3].filter((k) => !k || k === unit || this.stops[k] > Math.max(2, this.stops[k + 1] ?? 0));
    this.unit = unit;
    this.speed = SPEEDS.find((one) => one >= speed) ?? 240;
    this.pace = new Pace(scene.steps, this.stops[unit]);
    /** The position at which Play stops, and the seconds until its next step. */
    this.until = Infinity;
    this.wait = 0;
    this.skimming = false;
    this.clock = new Clock(
      (seconds) => this.tick(seconds),
      () => this.toggle(),
      () => session.redraw(),
    );
    const chooseUnit = (/** @type {number} */ k) => {
      this.unit = units[k];
      this.pace = new Pace(scene.steps, this.stops[this.unit]);
      session.redraw();
    };
    const chooseSpeed = (/** @type {number} */ k) => {
      Object.assign(this, { speed: SPEEDS[k], wait: 0 });
      session.redraw();
    };
    this.buttons = div(
      "abcd-group",
      button("|‹", () => session.jump(0), "First step"),
      button("‹", () => this.step(-1), "Step back"),
      this.clock.button,
      button("›", () => this.step(1), "Step forward"),
      button("›|", () => session.jump(lastPosition(scene)), "Last step"),
    );
    const speeds = SPEEDS.map((one) => (one === READING ? "reading pace" : `${one} a second`));
    this.menus = div(
      "abcd-group abcd-pace",
      menu(
        "Step by",
        units.map((k) => `by ${UNITS[k]}`),
        chooseUnit,
        units.indexOf(this.unit),
      ),
      menu("Speed", speeds, chooseSpeed, SPEEDS.indexOf(this.speed)),
    );
  }

  /** @param {number} direction */
  step(direction, unit = this.unit) {
    const { scene, at } = this.session.view;
    const next = nextStop(scene, at, unit, direction);
    this.session.jump(direction > 0 ? this.session.firstHalt(at, next) : next, MOTION_SECONDS);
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
    const pace = new Pace(this.session.view.scene.steps, this.stops[this.unit]);
    Object.assign(this, { until, pace, wait: 0, skimming: false });
    this.clock.play();
  }

  /** @param {number} seconds */
  tick(seconds) {
    const { session } = this;
    const { scene, at: from } = session.view;
    const end = Math.min(this.until, lastPosition(scene));
    let [at, stay] = [from, 0];
    for (this.wait -= seconds; this.wait <= 0 && at < end; this.wait += stay) {
      at = Math.min(end, nextStop(scene, at, this.unit, 1));
      ({ seconds: stay, skimmed: this.skimming } = this.pace.stay(at, this.speed));
    }
    if (at !== from) session.moveTo(session.firstHalt(from, at), Math.min(MOTION_SECONDS, 0.75 * stay));
    return !session.asking() && session.view.at < end;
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
}
