// Moving through a run: buttons, units and speed.

import { lastPosition } from "../data/scene.js";
import { button, div, el, menu } from "../dom.js";
import { Clock } from "./clock.js";
import { Pace, READING } from "./pace.js";

const UNITS = ["event", "iteration", "sub-problem", "phase"];
const SPEEDS = [READING, 1, 2, 4, 8, 15, 30, 60, 240];
const MOTION_SECONDS = 0.9;
/** Play pays for a live run's steps this often, and so only just before it shows them. */
const ORDERS_A_SECOND = 4;
/** Steps that are asked for while one is being paid for wait their turn. A key that is held must not run up a bill. */
const MOST_QUEUED = 10;

/** The next position that a unit stops at. @param {Scene} scene @param {number} at @param {number} unit @param {number} direction */
function nextStop(scene, at, unit, direction) {
  let next = at + direction;
  while (scene.steps.unit[next] < unit) next += direction;
  return Math.max(0, Math.min(next, lastPosition(scene)));
}

export class Transport {
  /** @param {Session} session @param {{unit?: number, speed?: number}} chosen */
  constructor(session, { unit = 0, speed = READING }) {
    this.session = session;
    /** How many steps each unit stops at, and the units that are worth offering. @type {number[]} */
    this.stops = [];
    /** @type {number[]} */
    this.units = [];
    this.unit = unit;
    this.speed = SPEEDS.find((one) => one >= speed) ?? 240;
    this.pace = new Pace(session.view.scene.steps, 1);
    /** A step is waiting for a live run's evaluations. */
    this.paying = false;
    this.queued = 0;
    /** The position at which Play stops, and the seconds until its next step. */
    this.until = Infinity;
    this.wait = 0;
    this.skimming = false;
    this.clock = new Clock(
      (seconds) => this.tick(seconds),
      () => this.toggle(),
      () => {
        session.live?.stopStepping();
        session.redraw();
      },
    );
    const chooseUnit = (/** @type {number} */ k) => {
      this.unit = this.units[k];
      this.pace = new Pace(session.view.scene.steps, this.stops[this.unit]);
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
      button("›|", () => session.jump(lastPosition(session.view.scene)), "Last step"),
    );
    const speeds = SPEEDS.map((one) => (one === READING ? "reading pace" : `${one} a second`));
    this.unitMenu = menu("Step by", [], chooseUnit);
    this.menus = div(
      "abcd-group abcd-pace",
      this.unitMenu,
      menu("Speed", speeds, chooseSpeed, SPEEDS.indexOf(this.speed)),
    );
    this.grow();
  }

  /** Takes account of the steps that the scene has now. */
  grow() {
    const { steps } = this.session.view.scene;
    const stops = UNITS.map((_, k) => steps.unit.filter((level) => level >= k).length);
    const always = this.session.options.live ? 1 : 0;
    const units = [0, 1, 2, 3].filter(
      (k) => k <= always || k === this.unit || stops[k] > Math.max(2, stops[k + 1] ?? 0),
    );
    Object.assign(this.pace, { steps });
    this.stops = stops;
    if (String(units) === String(this.units)) return;
    this.units = units;
    this.unitMenu.replaceChildren(...units.map((k) => el("option", {}, `by ${UNITS[k]}`)));
    this.unitMenu.selectedIndex = units.indexOf(this.unit);
  }

  /** Whether the next stop of a unit has still to be paid for. @param {number} unit */
  needsPaying(unit) {
    const { view, live } = this.session;
    const next = nextStop(view.scene, view.at, unit, 1);
    return Boolean(live?.canSpend) && (next === view.at || view.scene.steps.unit[next] < unit);
  }

  /** @param {number} unit @param {number} count */
  async pay(unit, count) {
    this.paying = true;
    await this.session.live?.step(unit, count);
    this.paying = false;
  }

  /** @param {number} direction */
  async step(direction, unit = this.unit) {
    const { session } = this;
    const { view } = session;
    if (direction > 0 && this.paying && !this.clock.playing) {
      this.queued = Math.min(MOST_QUEUED, this.queued + 1);
      return;
    }
    if (direction > 0 && this.needsPaying(unit)) {
      const from = view.at;
      session.jump(from);
      await this.pay(unit, 1);
      if (view.at !== from) {
        this.queued = 0;
        return;
      }
    }
    const next = nextStop(view.scene, view.at, unit, direction);
    session.jump(direction > 0 ? session.firstHalt(view.at, next) : next, MOTION_SECONDS);
    if (direction < 0 || !this.queued) return;
    this.queued--;
    this.step(direction, unit);
  }

  toggle() {
    const { view, live } = this.session;
    if (this.clock.playing || this.clock.held) {
      this.queued = 0;
      live?.pause();
      return this.clock.pause();
    }
    if (this.session.asking()) return this.step(1);
    if (view.at === lastPosition(view.scene) && !(live?.open && live.status.drives)) this.session.jump(0);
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
    const endless = this.until === Infinity && session.live?.canSpend;
    if (endless && this.needsPaying(this.unit)) {
      this.wait = Math.max(0, this.wait - seconds);
      if (!this.wait && !this.paying) this.pay(this.unit, Math.max(1, Math.round(this.speed / ORDERS_A_SECOND)));
      return true;
    }
    let [at, stay] = [from, 0];
    for (this.wait -= seconds; this.wait <= 0 && at < end; this.wait += stay) {
      at = Math.min(end, nextStop(scene, at, this.unit, 1));
      ({ seconds: stay, skimmed: this.skimming } = this.pace.stay(at, this.speed));
    }
    if (at !== from) session.moveTo(session.firstHalt(from, at), Math.min(MOTION_SECONDS, 0.75 * stay));
    return !session.asking() && (Boolean(endless) || session.view.at < end);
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
