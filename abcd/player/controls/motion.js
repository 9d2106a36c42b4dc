// The clock of the motion that leads into a step. Panels draw themselves from `view.motion`.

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
  /** @param {View} view @param {() => void} redraw */
  constructor(view, redraw) {
    this.view = view;
    this.redraw = redraw;
    this.frame = 0;
  }

  /** The caller paints the first frame. @param {number} from @param {number} seconds */
  start(from, seconds) {
    this.stop();
    if (seconds < SHORTEST_SECONDS || prefersStillness()) return;
    const began = performance.now();
    const onFrame = () => {
      const share = (performance.now() - began) / (1000 * seconds);
      this.view.motion = share < 1 ? { from, t: eased(share) } : null;
      if (this.view.motion) this.frame = requestAnimationFrame(onFrame);
      this.redraw();
    };
    this.view.motion = { from, t: 0 };
    this.frame = requestAnimationFrame(onFrame);
  }

  stop() {
    cancelAnimationFrame(this.frame);
    this.view.motion = null;
  }

  /** Shows the end of the motion at once. */
  finish() {
    if (!this.view.motion) return;
    this.stop();
    this.redraw();
  }
}
