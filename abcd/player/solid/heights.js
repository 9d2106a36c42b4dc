// The surface's heights: f on a grid over the slice, and the scale that turns a value into a height.

import { clamp, lastResult, range, short, spanOf } from "../data/numbers.js";
import { linear } from "../draw/axes.js";
import { valuesAtNodes } from "../draw/grid.js";
import { facing } from "../draw/scales.js";

export const SURFACE_NODES = 73;
/** A surface whose median is lower than this share of its range would be a floor with walls. */
const SKEWED = 0.12;

/** In a run that maximises, the best values are the peaks. @param {Float64Array} values @param {number} digits */
function heightScale(values, digits, sign = 1) {
  const { height, axis, logarithmic } = risingScale(values, digits, sign);
  if (sign > 0) return { height, axis, logarithmic };
  const turned = { ...axis, ticks: axis.ticks.map((tick) => 1 - tick) };
  return { height: (/** @type {number} */ f) => 1 - height(f), axis: turned, logarithmic };
}

/** Linear, or logarithmic above the lowest value so that the median comes halfway up. @param {Float64Array} values @param {number} digits @param {number} sign */
function risingScale(values, digits, sign) {
  const sorted = values.filter(Number.isFinite).sort();
  const [low, high] = spanOf(sorted);
  const share = (/** @type {number} */ f) => (high > low ? (f / 2 - low / 2) / (high / 2 - low / 2) : 0.5);
  const median = share(sorted[sorted.length >> 1]);
  if (!(median > 1e-100 && median < SKEWED)) {
    const ticks = high > low ? facing({ sign }, linear([low, high])).ticks(4) : [[low, short(sign * low, digits)]];
    const axis = {
      title: "f",
      ticks: ticks.map(([f]) => share(Number(f))),
      labels: ticks.map(([, text]) => `${text}`),
    };
    return { height: share, axis, logarithmic: false };
  }
  const knee = median ** 2 / (1 - 2 * median);
  const height = (/** @type {number} */ f) => Math.log1p(Math.max(0, share(f)) / knee) / Math.log1p(1 / knee);
  const levels = [0.1, 0.4, 0.7, 1].map((level) => low + (high - low) * knee * ((1 + 1 / knee) ** level - 1));
  const places = Math.min(15, 2 + Math.max(0, Math.floor(Math.log10(Math.abs(low) / (levels[1] - low) || 1))));
  const rounded = levels.map((f) => Number(f.toPrecision(places)));
  const axis = { title: "f", ticks: rounded.map(height), labels: rounded.map((f) => short(sign * f, places)) };
  return { height, axis, logarithmic: true };
}

/** @type {ReturnType<typeof lastResult<ReturnType<typeof heightScale> & {grid: number[][]}>>} */
const surfaces = lastResult();

/** `grid` has a row for each node of the second axis, with NaN where f is not finite. @param {Scene} scene @param {Slice} slice @param {Span[]} spans */
export function heightsOf(scene, slice, spans) {
  return surfaces(scene, `${slice.key}|${spans}`, () => {
    // The surface's rows rise, where the map's go down.
    const [across, [near, far]] = spans;
    const values = valuesAtNodes(scene, slice, [across, [far, near]], SURFACE_NODES, SURFACE_NODES, NaN);
    const scale = heightScale(values, scene.digits, scene.sign);
    const heights = Array.from(values, (f) => (Number.isFinite(f) ? scale.height(f) : NaN));
    const grid = range(0, SURFACE_NODES).map((row) => heights.slice(row * SURFACE_NODES, (row + 1) * SURFACE_NODES));
    return { ...scale, grid };
  });
}

/** The surface's height between its nodes, and 0 in a hole. @param {number[][]} grid @param {number} x @param {number} y */
export function heightAt(grid, x, y) {
  const [across, up] = [x, y].map((share) => clamp(share * (SURFACE_NODES - 1), 0, SURFACE_NODES - 1.000001));
  const [column, row] = [Math.floor(across), Math.floor(up)];
  const along = (/** @type {number[]} */ line) => line[column] + (line[column + 1] - line[column]) * (across - column);
  return along(grid[row]) + (along(grid[row + 1]) - along(grid[row])) * (up - row) || 0;
}
