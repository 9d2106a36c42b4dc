// Sweep: the supporting line rolls round the hull by itself.

import { hullOf, selectionOf } from "../data/scene.js";
import { prefersStillness } from "./motion.js";

const SECONDS_PER_CORNER = 1.8;

export class Sweep {
  /** @param {Session} session */
  constructor(session) {
    this.session = session;
    this.frame = 0;
  }

  start() {
    const { session } = this;
    const { view } = session;
    session.jump(view.at);
    session.sweep(0.001);
    const corners = hullOf(view.scene, selectionOf(view)).length;
    const began = performance.now();
    const onFrame = () => {
      const passed = (performance.now() - began) / (1000 * SECONDS_PER_CORNER);
      const share = (prefersStillness() ? Math.floor(passed) + 0.5 : passed) / corners;
      this.frame = share < 1 ? requestAnimationFrame(onFrame) : 0;
      session.setView({ sweep: share < 1 ? Math.max(0.001, Number(share.toFixed(4))) : 0 });
    };
    this.frame = requestAnimationFrame(onFrame);
  }

  /** Leaves the line where it is. Returns whether it was rolling. */
  stop() {
    const rolling = this.frame > 0;
    cancelAnimationFrame(this.frame);
    this.frame = 0;
    return rolling;
  }
}
