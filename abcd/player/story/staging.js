// One scene of a story on screen: runs that move through their chosen steps, a run with its controls, or a comparison.

import { Clock } from "../controls/clock.js";
import { prefersStillness } from "../controls/motion.js";
import { linkAt } from "../data/address.js";
import { clamp, range, whole } from "../data/numbers.js";
import { lastPosition, positionOf } from "../data/scene.js";
import { valueText } from "../data/sense.js";
import { viewText } from "../data/view.js";
import { div, el, slider, write } from "../dom.js";
import { Game } from "../homework/game.js";
import { Chart } from "../panels/chart.js";
import { Player } from "../player.js";
import { Compared } from "./compared.js";
import { isComparison } from "./recording.js";

/** @typedef {import("../controls/stage.js").Stage} StoryStage */

/** @param {StoryScene} told @returns {Options} */
function optionsOf({ panels, view, seen, unit }) {
  return { panels, view, seen, unit: unit ?? undefined };
}

/** The position `at`, and those that a clicker goes on to. @param {Scene} scene @param {number} at @param {number} unit @param {number} clicks */
export function clickerStops(scene, at, unit, clicks) {
  const later = range(at + 1, lastPosition(scene) + 1).filter((k) => scene.steps.unit[k] >= unit);
  return [at, ...later.slice(0, clicks)];
}

/** Runs side by side, with no controls of their own. @implements {Staging} */
export class Sequence {
  /** @param {StoryStage} stage @param {StoryScene} told @param {Scene[]} runs */
  constructor(stage, told, runs) {
    this.told = told;
    this.last = told.shots[0].steps.length - 1;
    this.stop = 0;
    this.waited = 0;
    this.lanes = told.shots.map((shot) => {
      const player = new Player(stage, runs[shot.run], { step: shot.steps[0] }, optionsOf(told), {});
      const standing = el("span", { className: "abcd-story-standing" });
      const head = div("abcd-row abcd-story-lane-head", el("b", {}, shot.label), standing);
      return { shot, player, standing, element: div("abcd-story-lane", head, player.element) };
    });
    this.clock = new Clock(
      (seconds) => this.tick(seconds),
      () => this.toggle(),
      () => this.redraw(),
    );
    this.element = div("abcd-story-lanes", ...this.lanes.map(({ element }) => element));
    if (!told.seconds || !this.last) return;
    if (prefersStillness()) this.moveTo(this.last, 0);
    else this.clock.play();
  }

  /** @param {number} stop @param {number} seconds */
  moveTo(stop, seconds) {
    this.stop = clamp(stop, 0, this.last);
    this.waited = 0;
    for (const { shot, player } of this.lanes)
      player.moveTo(positionOf(player.view.scene, shot.steps[this.stop]), seconds);
    this.report();
  }

  /** @param {number} seconds */
  tick(seconds) {
    const pace = this.told.seconds || 1;
    this.waited += seconds;
    if (this.waited >= pace) this.moveTo(this.stop + 1, 0.75 * pace);
    return this.stop < this.last;
  }

  toggle() {
    if (this.clock.playing) return this.clock.pause();
    if (this.stop === this.last) this.moveTo(0, 0);
    this.clock.play();
  }

  /** A scene that plays by itself is skipped to its end; one that is paused goes step by step. @param {number} direction */
  step(direction) {
    const { playing } = this.clock;
    const resting = direction > 0 ? this.stop === this.last : this.stop === 0;
    const played = direction < 0 && this.told.seconds && (playing || this.stop === this.last);
    if (resting || played) return false;
    this.clock.pause();
    this.moveTo(playing ? this.last : this.stop + direction, playing ? 0 : 0.5);
    return true;
  }

  link() {
    const { shot, player } = this.lanes[this.lanes.length - 1];
    return linkAt(shot.link, player);
  }

  sharing() {
    return { actor: this.lanes[this.lanes.length - 1].player };
  }

  /** @param {string} key */
  onKey(key) {
    if (key === " " && this.last) this.toggle();
    return key === " ";
  }

  report() {
    for (const { player, standing } of this.lanes) {
      const { scene, at } = player.view;
      const [spent, best] = [scene.steps.spent[at], scene.steps.best[at]];
      write(
        standing,
        `${whole(spent)} sample${spent === 1 ? "" : "s"}${best < 0 ? "" : `, best f = ${scene.estimates?.[best]?.text ?? valueText(scene, scene.samples.f[best], 3)}`}`,
      );
    }
    if (!this.clock.playing) write(this.clock.button, this.stop === this.last ? "Replay" : "Play");
  }

  redraw() {
    for (const { player } of this.lanes) player.redraw();
    this.report();
  }

  destroy() {
    this.clock.pause();
    for (const { player } of this.lanes) player.destroy();
  }
}

/** A run with the player's own controls, or several behind a slider. @implements {Staging} */
class Controlled {
  /** @param {StoryStage} stage @param {StoryScene} told @param {Scene[]} runs @param {StoryPlace} place */
  constructor(stage, told, runs, { stop = 0, step, seen, view = "" }) {
    this.stage = stage;
    this.told = told;
    this.runs = runs;
    // A clicker goes through a slider's stops from the first.
    const usual = stage.presenting ? 0 : told.chosen;
    this.chosen = told.shots[stop - 1] ? stop - 1 : usual;
    this.slider = slider(told.slider, told.shots.length - 1, (k) => this.choose(k));
    this.label = el("b");
    this.outcome = el("span", { className: "abcd-outcome", role: "status" });
    const linked = step !== undefined;
    this.player = this.newPlayer(linked ? { step, seen, view } : told);
    const chooser = div("abcd-row abcd-chooser", this.slider, this.label, this.outcome);
    this.element = told.slider ? div("abcd-variants", chooser, this.player.element) : this.player.element;
    const { scene } = this.player.view;
    const at = linked ? positionOf(scene, told.shots[0].steps[0]) : this.player.view.at;
    /** The positions between which a clicker steps. */
    this.span = [at, Math.max(...clickerStops(scene, at, told.unit ?? 0, told.clicks))];
  }

  /** For the chosen run, which the slider then names. @param {Viewpoint} place */
  newPlayer({ step, seen, view }) {
    const shot = this.told.shots[this.chosen];
    Object.assign(this.slider, { value: this.chosen, ariaValueText: shot.label });
    write(this.label, shot.label);
    write(this.outcome, shot.text);
    const opening = { step: step ?? shot.steps[0] };
    const run = this.runs[shot.run];
    const scene = run.many ? { ...run, many: { ...run.many, link: shot.link && `${shot.link}&step=end` } } : run;
    return new Player(this.stage, scene, opening, { ...optionsOf(this.told), seen, view }, {});
  }

  /** Returns false beyond the slider's ends. @param {number} chosen */
  choose(chosen) {
    if (!this.told.shots[chosen]) return false;
    this.player.destroy();
    this.chosen = chosen;
    this.player = this.newPlayer({ view: viewText({ ...this.player.view, pinned: null }) });
    this.element.append(this.player.element);
    this.player.redraw();
    return true;
  }

  viewpoint() {
    return { ...this.player.viewpoint(), stop: this.told.slider ? this.chosen + 1 : undefined };
  }

  /** Outside presenter mode the arrows go through the whole run. @param {number} direction */
  step(direction) {
    const { presenting } = this.stage;
    const { player } = this;
    if (presenting && this.told.slider) return this.choose(this.chosen + direction);
    const { at, scene } = player.view;
    const [first, last] = presenting ? this.span : [0, lastPosition(scene)];
    if (direction > 0 ? at >= last : at <= first) return false;
    player.transport.step(direction);
    if (player.view.at < first && direction < 0) player.jump(first);
    return true;
  }

  link() {
    return linkAt(this.told.shots[this.chosen].link, this.player);
  }

  sharing() {
    return { actor: this.player };
  }
}

/** A sentence in place of a picture. @param {string} text @returns {Staging} */
export function wordsAlone(text) {
  return { element: el("p", { className: "abcd-story-missing", role: "status" }, text) };
}

/** @param {StoryStage} stage @param {StoryScene} told @param {StoryRun[]} found @param {StoryPlace} place @returns {Staging} */
export function stagingOf(stage, told, found, place) {
  const missing = told.shots.map(({ run }) => found[run]).find((run) => typeof run === "string");
  if (missing) return wordsAlone(missing);
  const first = /** @type {Recording | undefined} */ (found[told.shots[0]?.run]);
  if (first && isComparison(first)) return new Compared(stage, told, first, place);
  const runs = /** @type {Scene[]} */ (found);
  if (told.chart) {
    const actor = new Chart(stage, told.chart);
    /** @type {Comparison} */
    const comparison = { request: { kind: "chart", runs: [], options: { chart: told.chart } }, scenes: [] };
    return Object.assign(actor, { sharing: () => ({ actor, comparison }) });
  }
  if (told.game) return new Game(stage, told, runs);
  return told.controls || told.slider ? new Controlled(stage, told, runs, place) : new Sequence(stage, told, runs);
}
