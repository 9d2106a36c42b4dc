// The scales of the variables, and those for functions whose walls would flatten their dips.

import { digitsBetween, padded, range, short } from "../data/numbers.js";
import { spreadOf } from "../data/samples.js";
import { linear, logarithmic } from "./axes.js";

/** A curve is squeezed when its lowest quarter spans less than this share of its height. */
const FLAT_SHARE = 0.01;

/** Linear near zero and logarithmic far from it, so that a high ridge and a shallow dip both show. @param {number} unit @param {Span} span */
export function signedLog(unit, span) {
  const power = 10 ** Math.floor(Math.log10(unit));
  const warp = (/** @type {number} */ value) => Math.asinh(value / power);
  /** @type {import("./axes.js").Scale["ticks"]} */
  const ticks = (most) => {
    const gap = (warp(span[1]) - warp(span[0])) / (most + 1);
    const kept = [0];
    for (const value of range(0, 40).flatMap((k) => [-power * 10 ** k, power * 10 ** k])) {
      const clear = kept.every((tick) => Math.abs(warp(value) - warp(tick)) > gap);
      if (clear && span[0] <= value && value <= span[1]) kept.push(value);
    }
    return kept.map((value) => [value, short(value, 1)]);
  };
  return { span, warp, ticks };
}

/**
 * Linear near the least of the values and logarithmic far above it; null if a linear scale would do.
 * @param {number[]} values @param {number} below @param {number} above Margins, as shares of the height.
 * @returns {import("./axes.js").Scale | null}
 */
export function squeezedScale(values, below, above) {
  const sorted = Float64Array.from(values.filter(Number.isFinite)).sort();
  const [least, quartile, most] = [0, 0.25, 1].map((share) => sorted[Math.round(share * (sorted.length - 1))]);
  if (!(quartile > least && quartile - least < FLAT_SHARE * (most - least) && most - least < 1e300)) return null;
  return steepScale(least, most, Math.max((quartile - least) / 4, (most - least) * 1e-12), below, above);
}

/** The one scale of f on which a run's samples are drawn side by side. @param {Scene} scene @param {number} below @param {number} above */
export function sampleScale(scene, below, above) {
  const { low, high, unit } = spreadOf(scene);
  const even = unit >= high - low;
  return facing(scene, even ? linear(padded([low, high], below, above)) : steepScale(low, high, unit, below, above));
}

/** A scale of what the solver minimises, turned round if that is −f. One of distances keeps its labels. @param {{sign: number}} scene @param {import("./axes.js").Scale} scale @returns {import("./axes.js").Scale} */
export function facing({ sign }, scale, ofDistances = false) {
  if (sign > 0) return scale;
  const turned = (/** @type {string} */ text) => (text === "0" || ofDistances ? text : `−${text}`.replace("−−", ""));
  return { ...scale, reversed: true, ticks: (most) => scale.ticks(most).map(([value, text]) => [value, turned(text)]) };
}

/** @param {number} least @param {number} most @param {number} unit @param {number} below @param {number} above @returns {import("./axes.js").Scale} */
function steepScale(least, most, unit, below, above) {
  const warp = (/** @type {number} */ f) => Math.asinh((f - least) / unit);
  const at = (/** @type {number} */ share) => least + unit * Math.sinh(share * warp(most));
  /** @type {import("./axes.js").Scale["ticks"]} */
  const ticks = (count) =>
    range(0, Math.floor(count)).map((k) => {
      const [low, high] = [k, k + 0.5].map((place) => at(place / (Math.floor(count) - 0.5)));
      // The roundest number in the lower half of each stretch.
      const coarse = 10 ** Math.ceil(Math.log10(high - low));
      const rounded = [1, 2, 5, 10].map((part) => Math.ceil((low * part) / coarse) * (coarse / part));
      const tick = rounded.find((value) => value <= high) ?? low;
      return [tick, short(tick, digitsBetween(low, high))];
    });
  return { span: [at(-below), at(1 + above)], warp, unwarp: (warped) => least + unit * Math.sinh(warped), ticks };
}

/** Ticks at values that an integer with a step can take. @param {Scene} scene @param {number} axis @param {Span} span @param {number} step @returns {import("./axes.js").Scale["ticks"]} */
function steppedTicks(scene, axis, [from, to], step) {
  const first = scene.low[axis] % step;
  const counted = linear([(from - first) / step, (to - first) / step], 1);
  return (most) => counted.ticks(most).map(([k]) => [first + k * step, short(first + k * step, 13)]);
}

/** A variable's own scale: logarithmic, or with ticks at its whole numbers or labels. @param {Scene} scene @param {number} axis @param {Span} span @returns {import("./axes.js").Scale} */
export function axisScale(scene, axis, span) {
  const { scale, whole, labels, step } = scene.mappings[axis];
  const even = linear(span, whole ? 1 : 0);
  if (scale === "log") {
    const { ticks, ...warped } = logarithmic(span);
    if (span[1] <= 10 * span[0]) return { ...warped, ticks: even.ticks };
    return { ...warped, ticks: (most) => ticks(most).filter(([value]) => !whole || value >= 1) };
  }
  if (step) return { ...even, ticks: steppedTicks(scene, axis, span, step) };
  if (!labels) return even;
  return { ...even, ticks: (most) => even.ticks(2 * most).map(([value]) => [value, clipped(labels[value] ?? "", 9)]) };
}

/** @param {string} text @param {number} most Characters. */
export function clipped(text, most) {
  return text.length > most ? `${text.slice(0, most - 1)}…` : text;
}

/** @param {string} text @param {number} width In characters. @param {number} most Lines. */
export function inLines(text, width, most) {
  const lines = text.replace(/\s+/g, " ").match(new RegExp(`\\S.{0,${width - 1}}(?= |$)|\\S{${width}}`, "g")) ?? [];
  return [...lines.slice(0, most - 1), clipped(lines.slice(most - 1).join(" "), width)].filter(Boolean);
}
