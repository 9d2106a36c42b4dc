// The runs of a lecture's scenes: those that came with the page, or else made by the host, or else kept by the browser.

import { unpack } from "../data/scene.js";
import { runKey } from "./file.js";
import { keptRecording } from "./store.js";

const FROM_A_FILE =
  "This scene's run came from a file, and this browser does not have it. Open the lecture's offline HTML here, " +
  "or open that file in the explorer and add the scene again.";
const NO_SOLVER =
  "This page has no solver, and does not have this scene's run. Open the lecture in the app, " +
  "or open its offline HTML here.";

export class LectureRuns {
  /** @param {Map<string, Scene>} given @param {Host} host */
  constructor(given, host) {
    this.host = host;
    /** Each run, or the sentence that says why it is missing. @type {Map<string, Scene | string>} */
    this.found = given;
    this.queue = Promise.resolve();
  }

  /** @param {LectureScene} scene */
  of(scene) {
    return this.found.get(runKey(scene)) ?? "Making this scene's run…";
  }

  /** Lets the missing ones be looked for again. */
  retry() {
    for (const [key, run] of this.found) if (typeof run === "string") this.found.delete(key);
  }

  /** Fetches one at a time, so that a long lecture does not flood its host. @param {LectureScene[]} scenes @param {() => void} arrived */
  load(scenes, arrived) {
    for (const scene of scenes)
      this.queue = this.queue.then(async () => {
        if (this.found.has(runKey(scene))) return;
        this.found.set(runKey(scene), await this.fetch(scene));
        arrived();
      });
    return this.queue;
  }

  /** The host is asked first, since a recording may be from another release. @param {LectureScene} scene */
  async fetch(scene) {
    let fault = scene.run ? NO_SOLVER : FROM_A_FILE;
    try {
      if (scene.run && this.host.record) return await unpack(await this.host.record(scene.run));
    } catch (error) {
      fault = `This scene's run could not be made: ${/** @type {Error} */ (error).message}`;
    }
    const packed = await keptRecording(runKey(scene));
    return packed ? unpack(packed).catch(() => fault) : fault;
  }
}
