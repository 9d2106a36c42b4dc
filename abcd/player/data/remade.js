// A link names a step by its number. Where the steps turn on rounding or on the release, it also says what it saw there.
import { short, whole } from "./numbers.js";
import { bestValue } from "./sense.js";

/** Two best values are the same if they agree to this share, or to this amount near 0. */
const AGREEMENT = 1e-5;

/** The evaluations spent, and the best value or NaN. @param {Scene} scene @param {number} at */
function standingAt(scene, at) {
  return [scene.steps.spent[at], scene.sign * bestValue(scene, scene.steps.best[at])];
}

/** For a link's `seen`. It is empty at a step that is the same wherever the run is made. @param {Scene} scene @param {number} at */
export function seenAt(scene, at) {
  if (!scene.stepsMayChange && !(scene.steps.number[at] >= scene.models.step[0])) return "";
  const [spent, best] = standingAt(scene, at);
  return `${spent}_${Number(best.toPrecision(7))}`.replace("+", "");
}

/** @param {number[]} standing */
function inWords([spent, best]) {
  return `evaluation ${whole(spent)}${Number.isFinite(best) ? `, with best value ${short(best, 6)}` : ""}`;
}

/** A sentence, if the step is another moment than the link saw. @param {Scene} scene @param {number} at @param {string} seen */
export function differenceFrom(scene, at, seen) {
  const [then, now] = [seen.split("_").map(Number), standingAt(scene, at)];
  if (then.length !== 2 || !Number.isInteger(then[0])) return "";
  if (then[0] === now[0] && !(Math.abs(then[1] - now[1]) > AGREEMENT * Math.max(1, Math.abs(now[1])))) return "";
  return (
    `This run takes other steps here than where it was first made. This step was at ${inWords(then)}; ` +
    `here it is at ${inWords(now)}.`
  );
}
