import { button, write } from "../dom.js";

/** Play and pause: calls `tick` once a frame until it returns false. */
export class Clock {
  /** @param {(seconds: number) => boolean} tick @param {() => void} toggle @param {() => void} paused */
  constructor(tick, toggle, paused) {
    this.tick = tick;
    this.paused = paused;
    this.playing = false;
    /** A live run goes on by itself, so the button still means Pause. */
    this.held = false;
    this.frame = 0;
    this.button = button("Play", toggle);
    this.button.className = "abcd-play";
    this.button.title = "Space";
  }

  play() {
    if (this.playing) return;
    this.show(true);
    let last = performance.now();
    /** @param {number} now */
    const onFrame = (now) => {
      // A hidden tab gets no frames; it must not leap ahead on its return.
      const seconds = Math.max(0, Math.min(0.1, (now - last) / 1000));
      last = now;
      if (!this.tick(seconds)) this.pause();
      else if (this.playing) this.frame = requestAnimationFrame(onFrame);
    };
    this.frame = requestAnimationFrame(onFrame);
  }

  pause() {
    if (!this.playing) return;
    cancelAnimationFrame(this.frame);
    this.show(false);
    this.paused();
  }

  /** @param {boolean} playing */
  show(playing) {
    this.playing = playing;
    this.button.classList.toggle("abcd-playing", playing || this.held);
    write(this.button, playing || this.held ? "Pause" : "Play");
  }

  /** @param {boolean} held */
  hold(held) {
    this.held = held;
    this.show(this.playing);
  }
}
