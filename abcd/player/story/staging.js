// One scene of a story on screen: runs that move through their chosen steps, a run with its controls, or a chart.

import { Clock } from "../controls/clock.js";
import { readScreen, screenText } from "../data/address.js";
import { clamp, range, whole } from "../data/numbers.js";
import { lastPosition, positionOf } from "../data/scene.js";
import { valueText } from "../data/sense.js";
import { div, el, write } from "../dom.js";
import { Game } from "../homework/game.js";
import { Chart } from "../panels/chart.js";
import { Player } from "../player.js";
import { Variants } from "../variants.js";

/** @typedef {import("../controls/stage.js").Stage} StoryStage */

/** @param {StoryShot} shot @returns {Shown} */
function shownOf({ steps, label, text, link }) {
  return { scene: "", label, text, link, step: steps[0] };
}

/** @param {StoryScene} told @returns {Options} */
function optionsOf({ panels, view, seen, unit, slider, chosen }) {
  return { panels, view, seen, unit: unit ?? undefined, slider, chosen };
}

/** The link to a run, at the step and view of a player. @param {string} link @param {Player} player */
function linkAt(link, player) {
  const [page, query] = link.split("?");
  return link && `${page}?${screenText({ ...readScreen(query), ...player.viewpoint() })}`;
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
      const player = new Player(stage, runs[shot.run], shownOf(shot), optionsOf(told), {});
      const standing = el("span", { className: "abcd-story-standing" });
      const head = div("abcd-story-lane-head", el("b", {}, shot.label), standing);
      return { shot, player, standing, element: div("abcd-story-lane", head, player.element) };
    });
    this.clock = new Clock(
      (seconds) => this.tick(seconds),
      () => this.toggle(),
      () => this.redraw(),
    );
    this.element = div("abcd-story-lanes", ...this.lanes.map(({ element }) => element));
    if (!told.seconds || !this.last) return;
    if (matchMedia("(prefers-reduced-motion: reduce)").matches) this.moveTo(this.last, 0);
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

  shown() {
    return null;
  }

  link() {
    const { shot, player } = this.lanes[this.lanes.length - 1];
    return linkAt(shot.link, player);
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
        `${whole(spent)} sample${spent === 1 ? "" : "s"}${best < 0 ? "" : `, best f = ${valueText(scene, scene.samples.f[best], 3)}`}`,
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
  /** @param {StoryStage} stage @param {StoryScene} told @param {Scene[]} runs */
  constructor(stage, told, runs) {
    this.stage = stage;
    this.told = told;
    this.runs = runs;
    const [scenes, shown] = [told.shots.map(({ run }) => runs[run]), told.shots.map(shownOf)];
    // A clicker goes through a slider's stops from the first.
    this.actor = told.slider
      ? new Variants(stage, scenes, shown, { ...optionsOf(told), chosen: stage.presenting ? 0 : told.chosen })
      : new Player(stage, scenes[0], shown[0], optionsOf(told), {});
    this.element = this.actor.element;
    const { scene, at } = this.shown().view;
    const stops = range(at + 1, lastPosition(scene) + 1).filter((k) => scene.steps.unit[k] >= (told.unit ?? 0));
    /** The positions between which a clicker steps. */
    this.span = [at, stops.slice(0, told.clicks).at(-1) ?? at];
  }

  shown() {
    return this.actor instanceof Variants ? this.actor.player : this.actor;
  }

  /** Outside presenter mode the arrows go through the whole run. @param {number} direction */
  step(direction) {
    const { presenting } = this.stage;
    if (presenting && this.actor instanceof Variants) return this.actor.slide(direction);
    const player = this.shown();
    const { at, scene } = player.view;
    const [first, last] = presenting ? this.span : [0, lastPosition(scene)];
    if (direction > 0 ? at >= last : at <= first) return false;
    player.transport.step(direction);
    if (player.view.at < first && direction < 0) player.jump(first);
    return true;
  }

  link() {
    const player = this.shown();
    return linkAt(this.told.shots.find(({ run }) => this.runs[run] === player.view.scene)?.link ?? "", player);
  }

  /** @type {Actor["onKey"]} */
  onKey(key, shifted) {
    return this.actor.onKey(key, shifted);
  }

  redraw() {
    this.actor.redraw();
  }

  destroy() {
    this.actor.destroy();
  }
}

/** A sentence in place of a picture. @param {string} text @returns {Staging} */
export function wordsAlone(text) {
  const element = el("p", { className: "abcd-story-missing", role: "status" }, text);
  return {
    element,
    step: () => false,
    link: () => "",
    shown: () => null,
    onKey: () => false,
    redraw() {},
    destroy() {},
  };
}

/** @param {StoryStage} stage @param {ChartData} data @returns {Staging} */
function stagedChart(stage, data) {
  const chart = /** @type {Actor} */ (new Chart(stage, data));
  // A clicker walks on to the next scene; the arrows go from dot to dot.
  const step = (/** @type {number} */ direction) =>
    !stage.presenting && chart.onKey(direction > 0 ? "ArrowRight" : "ArrowLeft", false);
  return Object.assign(chart, { step, link: () => "", shown: () => null });
}

/** @param {StoryStage} stage @param {StoryScene} told @param {StoryRun[]} found @returns {Staging} */
export function stagingOf(stage, told, found) {
  const missing = told.shots.map(({ run }) => found[run]).find((run) => typeof run === "string");
  if (missing) return wordsAlone(missing);
  const runs = /** @type {Scene[]} */ (found);
  if (told.chart) return stagedChart(stage, told.chart);
  if (told.game) return new Game(stage, told, runs);
  return told.controls || told.slider ? new Controlled(stage, told, runs) : new Sequence(stage, told, runs);
}
