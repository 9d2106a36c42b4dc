// An embedded figure: one scene of a lecture with no words, filling its frame.

import { screenText } from "../data/address.js";
import { div } from "../dom.js";
import { checkedScene } from "../lecture/file.js";
import { storyScene } from "../lecture/lecture.js";
import { MAKING, remade } from "../story/remaking.js";
import { stagingOf, wordsAlone } from "../story/staging.js";
import { shareKeys } from "./keys.js";

/** The explorer's own query follows the ?, and what only a figure has follows the #. @param {LectureScene} scene @param {boolean} compares */
export function figureLink({ run, step, seen, view, panels, clicks, by }, compares) {
  const own = [panels.length && `panels=${panels}`, `clicks=${clicks}`, by !== "event" && `by=${by}`];
  const place = compares ? { evaluation: Number(step) || undefined } : { step, seen };
  const link = `figure.html?${screenText({ run, ...place, view })}#${own.filter(Boolean).join("&")}`;
  return new URL(link, location.href).href;
}

/** Throws an error that names the fault. */
function sceneInAddress() {
  const { panels, clicks = 0, by } = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  return checkedScene({ run: location.search, panels: panels?.split(","), clicks: Number(clicks), by });
}

/** @implements {Actor} */
export class Figure {
  /** A file comes with its scene and recording, and a link with neither. @param {import("../controls/stage.js").Stage} stage @param {LectureScene | undefined} scene @param {Recording | undefined} recording @param {Host} host */
  constructor(stage, scene, recording, { ask }) {
    this.stage = stage;
    this.staging = wordsAlone(MAKING);
    this.element = div("abcd-figure abcd-story-stage", this.staging.element);
    this.ended = new AbortController();
    stage.fillFrame();
    shareKeys((direction) => this.step(direction), this.ended.signal);
    if (scene && recording) this.play(scene, recording);
    else if (ask) this.follow(ask);
  }

  /** @param {Ask} ask */
  async follow(ask) {
    const say = (/** @type {string} */ text) => this.show(wordsAlone(text));
    try {
      const scene = sceneInAddress();
      this.play(scene, await remade(scene.run, ask, say));
    } catch (error) {
      say(`This figure's link cannot be shown: ${/** @type {Error} */ (error).message}.`);
    }
  }

  /** @param {LectureScene} scene @param {StoryRun} run */
  play(scene, run) {
    const told = storyScene({ ...scene, panels: scene.panels.length ? scene.panels : ["auto"] }, 0, "");
    this.show(stagingOf(this.stage, told, [run], {}));
  }

  /** @param {Staging} staging */
  show(staging) {
    this.staging = staging;
    this.element.replaceChildren(staging.element);
    if (this.element.isConnected) this.redraw();
  }

  /** What is drawn, and takes the keys. */
  get actor() {
    return this.staging.player ?? this.staging;
  }

  /** @param {number} direction */
  step(direction) {
    return Boolean(this.stage.asker?.answerFirst(direction > 0) || this.staging.step?.(direction));
  }

  /** @param {string} key @param {boolean} shifted */
  onKey(key, shifted) {
    return this.actor.onKey?.(key, shifted) ?? false;
  }

  redraw() {
    this.actor.redraw?.();
  }

  destroy() {
    this.ended.abort();
    this.actor.destroy?.();
  }
}
