// Moving through a run: buttons, units and speed.

import { blockPhaseAt, showsPairs } from "../data/path.js";
import { lastPosition } from "../data/scene.js";
import { button, disclosure, div, el, menu } from "../dom.js";
import { Clock } from "./clock.js";
import { MOTION_SECONDS } from "./motion.js";
import { Pace, READING } from "./pace.js";

const UNITS = ["event", "iteration", "sub-problem", "phase"];
const BY_SUBPROBLEM = 2;
const SPEEDS = [READING, 1, 2, 4, 8, 15, 30, 60, 240];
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
  /** @param {Session} session */
  constructor(session) {
    this.session = session;
    /** How many steps each unit stops at, and the units that are worth offering. @type {number[]} */
    this.stops = [];
    /** @type {number[]} */
    this.units = [];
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
      this.pace = new Pace(session.view.scene.steps, this.stops[this.units[k]]);
      session.setView({ unit: this.units[k] });
    };
    const chooseSpeed = (/** @type {number} */ k) => {
      this.wait = 0;
      session.setView({ speed: SPEEDS[k] });
    };
    this.buttons = div(
      "abcd-group",
      button("‹", () => this.step(-1), "Step back"),
      this.clock.button,
      button("›", () => this.step(1), "Step forward"),
    );
    const speeds = SPEEDS.map((one) => (one === READING ? "reading pace" : `${one} a second`));
    this.unitMenu = menu("Step by", [], chooseUnit);
    this.menu = disclosure("Pace", [
      el("label", {}, "Step", this.unitMenu),
      el("label", {}, "Speed", menu("Speed", speeds, chooseSpeed, SPEEDS.indexOf(this.speed))),
      div(
        "abcd-group",
        button("First step", () => this.onKey("Home")),
        button("Last step", () => this.onKey("End")),
      ),
    ]);
    this.menu.body.addEventListener("beforetoggle", () => {
      this.unitMenu.selectedIndex = this.units.indexOf(this.unit);
    });
    this.grow();
  }

  /** Beside the matrix of pairs, a step is a whole block, unless the viewer says otherwise or may have to pay for it. */
  get unit() {
    const { view, options, live } = this.session;
    const goesByBlock = blockPhaseAt(view) && showsPairs(view) && !live?.canSpend;
    return view.unit ?? options.unit ?? (goesByBlock ? BY_SUBPROBLEM : 0);
  }

  get speed() {
    const wanted = this.session.view.speed ?? READING;
    return SPEEDS.find((one) => one >= wanted) ?? Math.max(...SPEEDS);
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
    session.jump(direction > 0 ? session.predict.firstHalt(view.at, next) : next, MOTION_SECONDS);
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
    if (this.session.predict.asking()) return this.step(1);
    const ended = view.at === lastPosition(view.scene) && !(live?.open && live.status.drives);
    if (ended || this.session.previewing) this.session.jump(0);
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
    if (at !== from) session.moveTo(session.predict.firstHalt(from, at), Math.min(MOTION_SECONDS, 0.75 * stay));
    return !session.predict.asking() && (Boolean(endless) || session.view.at < end);
  }

  /** @param {string} key */
  onKey(key, shifted = false) {
    const unit = shifted ? 3 : this.unit;
    if (key === " ") this.toggle();
    else if (key === "ArrowRight" || key === "ArrowLeft") this.step(key === "ArrowRight" ? 1 : -1, unit);
    else if (key === "Home" || key === "End")
      this.session.jump(key === "End" ? lastPosition(this.session.view.scene) : 0);
    else return false;
    return true;
  }
}
