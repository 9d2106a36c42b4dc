// The clock of the motion that leads into a step. Panels draw themselves from `view.motion`.

export const MOTION_SECONDS = 0.9;
/** A motion shorter than this is only a flicker. */
const SHORTEST_SECONDS = 0.2;

/** Slow at both ends. @param {number} share */
export function eased(share) {
  return share * share * (3 - 2 * share);
}

export function prefersStillness() {
  return matchMedia("(prefers-reduced-motion: reduce)").matches;
}

export class Motion {
  /** @param {Session} session */
  constructor(session) {
    this.session = session;
    this.frame = 0;
  }

  /** Returns the first frame, for the caller to show. @param {number} from @param {number} seconds @returns {View["motion"]} */
  start(from, seconds) {
    this.stop();
    if (seconds < SHORTEST_SECONDS || prefersStillness()) return null;
    const began = performance.now();
    const onFrame = () => {
      const share = (performance.now() - began) / (1000 * seconds);
      if (share < 1) this.frame = requestAnimationFrame(onFrame);
      this.session.setView({ motion: share < 1 ? { from, t: eased(share) } : null });
    };
    this.frame = requestAnimationFrame(onFrame);
    return { from, t: 0 };
  }

  stop() {
    cancelAnimationFrame(this.frame);
  }

  /** Shows the end of the motion at once. */
  finish() {
    this.stop();
    if (this.session.view.motion) this.session.setView({ motion: null });
  }
}
