// A scene holds what the solver minimises. Here its values and words turn back into the caller's own sense.
import { short, telling } from "./numbers.js";

/** It stands among a scene's errors, but tells of no failure. `core/values.py` has the same. */
export const NOT_CALLED = "f was not called, to honour keep_feasible";

/** @type {Record<string, string>} */
const OPPOSITES = {
  "f − K·d": "f + K·d",
  "f − fmin": "fmax − f",
  lowest: "highest",
  lower: "higher",
  low: "high",
  high: "low",
  down: "up",
  below: "above",
  above: "below",
  minimum: "maximum",
  minima: "maxima",
  "minima, by rank": "maxima, by rank",
  "lower bound": "upper bound",
  "lower-right hull": "upper-right hull",
  "lower than this point": "higher than this point",
  "a pair that leads lower": "a pair that leads higher",
  "Contours: lighter is lower": "Contours: lighter is higher",
  "Two staircases: the lowest, and the nearest to the best": "Two staircases: the highest, and the nearest to the best",
};

/** The words as they are, or their opposite in a run that maximises. @param {Scene} scene @param {string} words */
export function inSense(scene, words) {
  return scene.sign > 0 ? words : (OPPOSITES[words] ?? words);
}

/** @param {Scene} scene @param {number} value */
export function valueText(scene, value, digits = scene.digits) {
  return short(scene.sign * value, digits);
}

/** The value of a sample that was the best: its mean, where one was estimated. @param {Scene} scene @param {number} sample */
export function bestValue({ estimates, samples }, sample) {
  return estimates?.[sample]?.mean ?? samples.f[sample];
}

/** The same as text, with its error. @param {Scene} scene @param {number} sample */
export function bestValueText(scene, sample, digits = scene.digits) {
  const { estimates } = scene;
  return estimates?.[sample]?.text ?? `${sampleText(scene, sample, digits)}${estimates ? " (one draw)" : ""}`;
}

/** A sample's value with the digits that matter, or that it failed. An infeasible one says so. @param {Scene} scene @param {number} sample */
export function sampleText({ samples, sign, errors }, sample, /** @type {number} */ digits) {
  if (samples.error[sample] >= 0) return errors[samples.error[sample]] === NOT_CALLED ? "not called" : "failed";
  return `${telling(sign * samples.f[sample], digits)}${samples.violation[sample] ? " (infeasible)" : ""}`;
}
