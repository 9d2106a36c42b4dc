// The one map between the user's variables and the unit cube, as the scene sends it for each axis.
import { clamp, short, whole } from "./numbers.js";

/** A value in the units in which its axis is evenly spaced. @param {Scene} scene @param {number} axis @param {number} value */
export function evenly(scene, axis, value) {
  return scene.mappings[axis].scale === "log" ? Math.log(value) : value;
}

/** The inverse of `evenly`. @param {Scene} scene @param {number} axis @param {number} place */
export function unevenly(scene, axis, place) {
  return scene.mappings[axis].scale === "log" ? Math.exp(place) : place;
}

/** The value that lies a share of the way from `a` to `b` on its axis. @param {Scene} scene @param {number} axis @param {number} a @param {number} b @param {number} share */
export function valueBetween(scene, axis, a, b, share) {
  if (share === 0 || share === 1) return share ? b : a;
  return unevenly(scene, axis, evenly(scene, axis, a) * (1 - share) + evenly(scene, axis, b) * share);
}

/** Nothing is rounded: an integer's side runs half a step past each bound. @param {Scene} scene @param {number} axis @param {number} place In the unit cube. */
export function fromUnit(scene, axis, place) {
  const { low, high } = scene.mappings[axis];
  return valueBetween(scene, axis, low, high, place);
}

/** A fixed variable lies in the middle. @param {Scene} scene @param {number} axis @param {number} value */
export function toUnit(scene, axis, value) {
  const mapping = scene.mappings[axis];
  const [low, high] = [evenly(scene, axis, mapping.low), evenly(scene, axis, mapping.high)];
  // Halved, since a box may be wider than the largest float.
  return low < high ? (evenly(scene, axis, value) / 2 - low / 2) / (high / 2 - low / 2) : 0.5;
}

/** The nearest value that the variable can take. @param {Scene} scene @param {number} axis @param {number} value */
export function snap(scene, axis, value) {
  const [{ whole, step = 1 }, low] = [scene.mappings[axis], scene.low[axis]];
  return clamp(whole ? low + step * Math.round((value - low) / step) : value, low, scene.high[axis]) + 0;
}

/** A choice's label, an integer in full, or a number to these digits. @param {Scene} scene @param {number} axis @param {number} value */
export function variableText(scene, axis, value, digits = 4) {
  const mapping = scene.mappings[axis];
  if (!mapping.whole) return short(value, digits);
  const nearest = snap(scene, axis, value);
  return mapping.labels?.[nearest] ?? whole(nearest);
}
