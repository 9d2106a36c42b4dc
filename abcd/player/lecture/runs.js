// The runs of a lecture's scenes: those that came with the page, or else kept by the browser, or else made again.

import { readScreen, withDifferences } from "../data/address.js";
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

  /** A recording comes first, since the same link may take other steps here. @param {LectureScene} scene */
  async fetch(scene) {
    const packed = await keptRecording(runKey(scene));
    const recorded = packed && (await unpack(packed).catch(() => null));
    const { ask } = this.host;
    if (recorded || !scene.run || !ask) return recorded || (scene.run ? NO_SOLVER : FROM_A_FILE);
    const { run, earlier } = readScreen(scene.run);
    const made = await ask({ kind: "scene", query: run });
    if (!made.scene)
      return `This scene's run could not be made. ${made.fault?.text ?? "Its link names no single run."}`;
    const before = earlier && (await ask({ kind: "scene", query: withDifferences(run, earlier) }));
    const dashed = before && before.problem === made.problem && before.scene;
    return { ...(await unpack(made.scene)), earlier: dashed ? await unpack(dashed) : undefined };
  }
}
