// The runs of a lecture's scenes: those that came with the page, or else kept by the browser, or else made again.

import { unpackRecording } from "../story/recording.js";
import { MAKING, remade } from "../story/remaking.js";
import { runKey } from "./file.js";
import { keptRecording } from "./store.js";

const FROM_A_FILE =
  "This scene's run came from a file, and this browser does not have it. Open the lecture's offline HTML here, " +
  "or open that file in the explorer and add the scene again.";
const NO_SOLVER =
  "This page has no solver, and does not have this scene's run. Open the lecture in the app, " +
  "or open its offline HTML here.";

export class LectureRuns {
  /** @param {Map<string, Recording>} given @param {Host} host */
  constructor(given, host) {
    this.host = host;
    /** Each run, or the sentence that says why it is missing. @type {Map<string, StoryRun>} */
    this.found = given;
    this.queue = Promise.resolve();
  }

  /** @param {LectureScene} scene */
  of(scene) {
    return this.found.get(runKey(scene)) ?? MAKING;
  }

  /** Lets the missing ones be looked for again. */
  retry() {
    for (const [key, run] of this.found) if (typeof run === "string") this.found.delete(key);
  }

  /** Fetches one at a time, so that a long lecture does not flood its host. @param {LectureScene[]} scenes @param {() => void} arrived */
  load(scenes, arrived) {
    for (const scene of scenes)
      this.queue = this.queue.then(async () => {
        const note = (/** @type {StoryRun} */ run) => {
          this.found.set(runKey(scene), run);
          arrived();
        };
        if (!this.found.has(runKey(scene))) note(await this.fetch(scene, note));
      });
    return this.queue;
  }

  /** A recording comes first, since the same link may take other steps here. @param {LectureScene} scene @param {(text: string) => void} report */
  async fetch(scene, report) {
    const packed = await keptRecording(runKey(scene));
    const recorded = packed && (await unpackRecording(packed).catch(() => null));
    const { ask } = this.host;
    if (recorded || !scene.run || !ask) return recorded || (scene.run ? NO_SOLVER : FROM_A_FILE);
    return remade(scene.run, ask, report);
  }
}
