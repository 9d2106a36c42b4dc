// The picture follows the hand: while something is dragged, the session sketches the run for wherever it now is.
import { unpack } from "../data/scene.js";

export class Hand {
  /** @param {import("./explorer.js").Explorer} explorer */
  constructor(explorer) {
    this.explorer = explorer;
    /** All that has been changed since the run on screen was made. @type {Change} */
    this.changes = {};
    this.latest = new AbortController();
    this.asking = false;
  }

  /** @param {Change} change */
  add(change) {
    this.changes = { ...this.changes, ...change };
    return this.changes;
  }

  /** One question is under way at a time, so the answers cannot cross, and the places in between are skipped. @param {Change} change @param {boolean} inPlace */
  async move(change, inPlace) {
    const { explorer } = this;
    explorer.withdraw();
    this.add(change);
    if (this.asking) return;
    this.asking = true;
    const { signal } = this.latest;
    for (let asked = ""; asked !== JSON.stringify(this.changes); ) {
      asked = JSON.stringify(this.changes);
      const answer = await explorer.host.ask(explorer.about("sketch", this.changes), signal);
      /** @type {Sketch | undefined} */
      const sketch = answer.sketch ? await unpack(answer.sketch) : undefined;
      if (signal.aborted) return;
      if (sketch) explorer.player?.setView({ sketch: { ...sketch, inPlace } });
    }
    this.asking = false;
  }

  /** The last sketch stays until the whole run has come. */
  release() {
    this.latest.abort();
    this.latest = new AbortController();
    this.asking = false;
  }

  settle() {
    this.changes = {};
  }
}
