// How long Play stays at each step.

/** The speed at which each new kind of step stays until its sentence can be read, and repeats go by quickly. */
export const READING = 0;
const WORDS_PER_SECOND = 4.5;
/** At the reading pace, the repeats of a whole run take about this long. */
const SECONDS_OF_REPEATS = 30;
/** So many switches, and as many stalls, are held in one stretch of Play. A long run has hundreds. */
const MOST_HELD = 8;
/** Play slows over this many steps before a switch. */
const APPROACH = 4;

/** @param {string} sentence */
export function secondsToRead(sentence) {
  return 0.5 + sentence.split(" ").length / WORDS_PER_SECOND;
}

/** One stretch of Play. */
export class Pace {
  /** @param {Scene["steps"]} steps @param {number} stops How many steps of the run Play stops at. */
  constructor(steps, stops) {
    this.steps = steps;
    this.quick = Math.min(0.25, SECONDS_OF_REPEATS / stops);
    /** @type {Map<string, number>} */
    this.seen = new Map();
    this.told = false;
  }

  /** @param {number} at */
  kindOf(at) {
    const { kind, phase, line } = this.steps;
    return `${phase[at]} ${kind[at]} ${line[at]}`;
  }

  /** Whether a kind of step has come no more than `most` times, this one included. @param {string} kind @param {number} most */
  isNew(kind, most) {
    const times = (this.seen.get(kind) ?? 0) + 1;
    this.seen.set(kind, times);
    return times <= most;
  }

  /** A switch from the start to the first phase is no event. @param {number} at */
  isSwitch(at) {
    const { kind, phase } = this.steps;
    return kind[at] === "Departed" || (kind[at] === "Switched" && phase[at - 1] !== 0);
  }

  /**
   * Call it once on arriving at each step. `skimmed` means that there is no time for its sentence.
   * @param {number} at @param {number} speed Steps a second, or READING.
   */
  stay(at, speed) {
    const { kind, stalls, sentence } = this.steps;
    const usual = speed === READING ? this.quick : 1 / speed;
    if (speed > 60) return { seconds: usual, skimmed: false };
    if (this.isSwitch(at) && this.isNew("switch", MOST_HELD))
      return { seconds: speed === READING ? 2 + secondsToRead(sentence[at]) : 3, skimmed: false };
    const stalled = kind[at] === "SubproblemEnded" && stalls[at] > 0 && this.isNew("stall", MOST_HELD);
    // A gap of a step or two between told ones is told too, since fast-forwarding it would only flash.
    const bridging =
      this.told && [at + 1, at + 2].some((next) => next < kind.length && !this.seen.has(this.kindOf(next)));
    this.told = speed === READING && (this.isNew(this.kindOf(at), 1) || stalled || bridging);
    if (this.told) return { seconds: secondsToRead(sentence[at]), skimmed: false };
    let ahead = 1;
    while (ahead <= APPROACH && !this.isSwitch(at + ahead)) ahead++;
    const slowed = ahead <= APPROACH && (this.seen.get("switch") ?? 0) < MOST_HELD ? 0.6 / ahead : 0;
    return { seconds: Math.max(usual, slowed, stalled ? 0.8 : 0), skimmed: speed === READING };
  }
}
