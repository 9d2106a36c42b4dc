// A scene holds what the solver minimises. Here its values and words turn back into the caller's own sense.
import { short, telling } from "./numbers.js";

/** @type {Record<string, string>} */
const OPPOSITES = {
  "f − K·d": "f + K·d",
  "f − fmin": "fmax − f",
  "f − f*": "f* − f",
  Descent: "Ascent",
  lowest: "highest",
  lower: "higher",
  low: "high",
  high: "low",
  below: "above",
  above: "below",
  fall: "rise",
  down: "up",
  minimum: "maximum",
  minima: "maxima",
};
const TURNED = /f − (K·d|fmin|f\*)|\b(Descent|low(est|er)?|high|below|above|fall|down|minim(um|a))\b/g;

/** @param {Scene} scene @param {string} words Our own, never the user's. */
export function inSense(scene, words) {
  return scene.sign > 0 ? words : words.replace(TURNED, (word) => OPPOSITES[word]);
}

/** The same as a tag for a template, which leaves what is filled in alone. @param {Scene} scene */
export function said(scene) {
  /** @param {TemplateStringsArray} parts @param {unknown[]} values */
  return (parts, ...values) => String.raw({ raw: parts.map((part) => inSense(scene, part)) }, ...values);
}

/** @param {Scene} scene @param {number} value */
export function valueText(scene, value, digits = scene.digits) {
  return short(scene.sign * value, digits);
}

/** A sample's value with the digits that matter, or that it failed. An infeasible one says so. @param {Scene} scene @param {number} sample */
export function sampleText({ samples, sign }, sample, /** @type {number} */ digits) {
  if (samples.error[sample] >= 0) return "failed";
  return `${telling(sign * samples.f[sample], digits)}${samples.violation[sample] ? " (infeasible)" : ""}`;
}
