// What the plot of f against size keeps in view, and how its axes glide from one step to the next.

import { clamp, countUpTo, padded, spanOf } from "../data/numbers.js";
import { picksOf, sweptLine, valueOfCell } from "../data/scene.js";
import { linear, logAbove, logarithmic } from "../draw/axes.js";
import { facing } from "../draw/scales.js";
import { censusAt } from "./columns.js";

const FEW_DOTS = 30;
/** The sweep looks this many times as far as the size that it touches. */
const SWEEP_REACH = 4;

/** Depths and levels are counted, not measured. @param {Tiling} tiling */
export function isCounted({ measure }) {
  return measure === "depth" || measure === "level";
}

/** A staircase is the same on any rising scale, so it takes the one that spreads it best. @param {View} view @param {Tiling | undefined} tiling */
export function isLogarithmic(view, tiling) {
  return view.log || tiling?.rule === "staircases";
}

/** The largest size in view. A zoom always leaves two sizes. @param {View} view @param {number[]} sizes */
export function reachOf(view, sizes) {
  const largest = sizes[sizes.length - 1];
  const wanted = view.hullZoom ? largest / 3 ** view.hullZoom : SWEEP_REACH * (sweptLine(view)?.size ?? largest);
  return clamp(wanted, sizes[1] ?? largest, largest);
}

/** The height up to which the columns' feet matter, within `reach`. @param {import("./columns.js").Foot[]} feet @param {number} reach */
function heightsWithin(feet, reach) {
  const within = feet.filter(({ size }) => size <= reach);
  const [last, next] = [within.at(-1), feet[within.length]];
  if (!last) return spanOf(feet.map(({ value }) => value));
  const values = within.map(({ value }) => value).sort((a, b) => a - b);
  const edge = last.value + (next ? ((next.value - last.value) * (reach - last.size)) / (next.size - last.size) : 0);
  const usual = Math.max(edge, values[values.length >> 1]);
  // One foot far above the others would flatten them, so it leaves by the top.
  return [values[0], Math.max(usual, Math.min(values[values.length - 1], usual + 2 * (usual - values[0])))];
}

/** Of a column's rising values, all that a log scale needs: the first above `low`, and the last finite one. @param {number[]} values @param {number} low */
function telltales(values, low) {
  return [values[countUpTo(values, low)], values[countUpTo(values, Number.MAX_VALUE) - 1]];
}

/** The ends of both axes, as numbers that can be mixed. @param {View} view @param {Tiling} tiling @param {number} at */
function limitsAt(view, tiling, at) {
  const { scene } = view;
  const { columns, count, sizes, feet } = censusAt(view, at);
  const whole = isLogarithmic(view, tiling) || isCounted(tiling);
  const right = whole ? sizes[sizes.length - 1] : reachOf(view, sizes);
  let [low, high] = whole ? spanOf(feet.map(({ value }) => value)) : heightsWithin(feet, right);
  const few = count < FEW_DOTS && right === sizes[sizes.length - 1];
  const values =
    few || isLogarithmic(view, tiling) ? columns.flatMap(({ values }) => (few ? values : telltales(values, low))) : [];
  const ceiling = isLogarithmic(view, tiling) || high === low ? Infinity : low + 5 * (high - low);
  high = spanOf([high, ...values.filter((f) => f <= ceiling)])[1];
  if (tiling.rule === "own" && !view.blind)
    high = spanOf([high, ...picksOf(scene, scene.steps.selection[at]).map((cell) => valueOfCell(scene, cell))])[1];
  const threshold = scene.selections.threshold[scene.steps.selection[at]];
  const bottom = Number.isFinite(threshold) ? Math.min(threshold, low) : low;
  const unit = Math.max(spanOf(values.map((f) => (f > low ? f - low : NaN)))[0], (high - low) * 1e-15) || 1;
  return { left: sizes[0], right, bottom, low, high, unit };
}

/** The position whose partition a motion starts from, or -1 if it has none in common with this step's. @param {View} view */
export function movingFrom({ scene, at, motion }) {
  if (!motion || scene.steps.tiling[motion.from] !== scene.steps.tiling[at]) return -1;
  const { first, end } = scene.tilings[scene.steps.tiling[at]];
  return first < end && scene.cells.born[first] <= scene.steps.number[motion.from] ? motion.from : -1;
}

/** @param {View} view @param {Tiling} tiling @param {number} height Of the plot, in pixels. */
export function hullScales(view, tiling, height) {
  const from = movingFrom(view);
  const limits = limitsAt(view, tiling, view.at);
  if (view.motion && from >= 0) {
    const [before, { t }] = [limitsAt(view, tiling, from), view.motion];
    for (const end of /** @type {(keyof typeof limits)[]} */ (Object.keys(limits)))
      limits[end] = before[end] * (1 - t) + limits[end] * t;
  }
  const { left, right, bottom, low, high, unit } = limits;
  const across = isCounted(tiling)
    ? linear([left - 1, right + 1], 1)
    : isLogarithmic(view, tiling)
      ? logarithmic([left / 2, right * 1.5])
      : linear([0, 1.1 * right]);
  // Below the dots there is room for the lines to reach the axis, and for their labels.
  const under = view.sweep || height < 230 * view.theme.scale ? 0.7 : 0.3;
  if (!isLogarithmic(view, tiling)) return [across, facing(view.scene, linear(padded([bottom, high], under, 0.2)))];
  const heights = logAbove(low, unit, [low - 3 * Math.max(unit, low - bottom), low + 3 * Math.max(unit, high - low)]);
  return [across, facing(view.scene, heights, true)];
}
