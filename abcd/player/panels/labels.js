// The names, values and bounds beside a variable's track.

import { clamp, short } from "../data/numbers.js";
import { sideOf } from "../data/slice.js";
import { variableText } from "../data/space.js";
import { clipped } from "../draw/scales.js";

/** The characters that a label has, within limits. @param {Scene} scene */
export function labelLength({ variables }) {
  return clamp(Math.max(...variables.map(({ length }) => length)), 6, 12);
}

/** @param {View} view */
export function labelRoom({ scene, theme }) {
  return (11 + 7.5 * labelLength(scene)) * theme.scale;
}

/** The two bounds as text, if these variables share them. @param {Scene} scene @param {number[]} axes */
export function sharedBounds(scene, axes) {
  const mappings = new Set(axes.map((axis) => String(Object.values(scene.mappings[axis]))));
  return mappings.size === 1 ? boundsOf(scene, axes[0]) : null;
}

/** @param {Scene} scene @param {number} axis */
export function boundsOf(scene, axis) {
  const [low, high] = [scene.low, scene.high].map((ends) => clipped(variableText(scene, axis, ends[axis], 3), 10));
  return [low, scene.mappings[axis].scale === "log" ? `${high} (log)` : high];
}

/** To about a ten-thousandth of the variable's range, so that 1e-9 reads as 0. @param {Scene} scene @param {number} axis @param {number} value */
export function trackValue(scene, axis, value, digits = 4) {
  if (scene.mappings[axis].whole || scene.mappings[axis].scale === "log")
    return variableText(scene, axis, value, digits - 1);
  const [low, high] = sideOf(scene, axis);
  const grain = 10 ** (Math.ceil(Math.log10(high / 2 - low / 2)) - digits);
  const rounded = Math.round(value / grain) * grain;
  return short(rounded, clamp(Math.floor(Math.log10(Math.abs(rounded) / grain) + 1e-9) + 1, 1, 15));
}

/** The bounds under a track, or each option of a choice where they fit. @param {Pen} pen @param {View} view @param {number} axis @param {import("../draw/axes.js").Frame} frame @param {string[]} ends */
export function drawTrackScale(pen, { scene, theme }, axis, frame, ends) {
  const { x, y, w, h } = frame.area;
  const [type, line] = [{ fill: theme.faint, size: 0.9 * frame.size }, y + h + 0.75 * frame.size];
  const { labels = [] } = scene.mappings[axis];
  const room = Math.floor(w / labels.length / (0.62 * type.size));
  if (labels.length && room >= 3 && ends[0] !== "low") {
    for (const [k, label] of labels.entries())
      pen.text(clipped(label, room), frame.x(k), line, { ...type, align: "center" });
    return;
  }
  pen.text(ends[0], x, line, type);
  pen.text(ends[1], x + w, line, { ...type, align: "right" });
}
