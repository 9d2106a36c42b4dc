// The samples as data in their own right, for a function that is known by nothing else.
import { clamp, lastResult, range } from "./numbers.js";
import { evenly, snap } from "./space.js";

const FEWEST_CELLS = 2.5;

/** Whether the picture is about all the samples so far, with no search drawn on them. @param {View} view */
export function showsOverview({ picture, blind }) {
  return picture === "overview" && !blind;
}

/** @type {ReturnType<typeof lastResult<{low: number, high: number, unit: number}>>} */
const spreads = lastResult();

/** The values that a scale has to hold, but for the worst few, and the height up to which it should be linear. @param {Scene} scene */
export function spreadOf(scene) {
  return spreads(scene, "", () => {
    const sorted = scene.samples.f.filter(Number.isFinite).sort();
    const [least = 0, median = 0, most = 0] = [0, 0.5, 0.99].map((share) => sorted[Math.floor(share * sorted.length)]);
    const probed = scene.probes.slices.flatMap(({ f }) => f.filter(Number.isFinite).sort()[0] ?? []);
    const low = Math.min(least, ...probed);
    const high = most > low ? most : Math.max(sorted.at(-1) ?? 0, low + (Math.abs(low) * 1e-3 || 1));
    const length = high - low;
    return { low, high, unit: clamp(median - low > 0.1 * length ? length : (median - low) / 4, 1e-7 * length, length) };
  });
}

/** From 0 for the best value to 1 for the worst. @param {Scene} scene @param {number} f */
export function badness(scene, f) {
  const { low, high, unit } = spreadOf(scene);
  return clamp(Math.asinh((f - low) / unit) / Math.asinh((high - low) / unit), 0, 1);
}

/** The axes of the function's other outputs. They follow axis n, which is f. @param {Scene} scene */
export function outputAxes({ n, outputs }) {
  return range(n + 1, n + 1 + (outputs?.names.length ?? 0));
}

/** @param {Scene} scene @param {number} axis */
export function axisName({ n, variables, outputs }, axis) {
  if (axis === n) return outputs?.objective || "f";
  return axis < n ? variables[axis] : (outputs?.names[axis - n - 1] ?? "");
}

/** A sample's variable, its f or its output. @param {Scene} scene @param {number} sample @param {number} axis */
export function valueOn({ n, samples, outputs }, sample, axis) {
  if (axis === n) return samples.f[sample];
  if (axis < n) return samples.x[sample * n + axis];
  return outputs?.values[(axis - n - 1) * samples.f.length + sample] ?? NaN;
}

/** Whether a sample lies in every brushed range. @param {View} view @param {number} sample */
export function isBrushed({ scene, brush }, sample) {
  for (const [axis, [low, high]] of brush) {
    const value = valueOn(scene, sample, axis);
    if (!(low <= value && value <= high)) return false;
  }
  return true;
}

/** About `most` of some rising rows: the same ones from step to step, with the latest and the best. @param {Scene} scene @param {number[]} rows @param {number} most */
export function someOf({ samples }, rows, most) {
  if (rows.length <= most) return rows;
  const [share, bests] = [2 ** Math.floor(Math.log2(most / rows.length)), new Set(samples.records.slice(-most / 10))];
  // Multiples of the golden ratio fall in step with no cycle of the solver's.
  return rows.filter((row, k) => (row * 0.6180339887) % 1 < share || k >= rows.length - most / 10 || bests.has(row));
}

/** @param {View} view */
export function samplesSoFar({ scene, at }) {
  return range(0, scene.steps.kept[at]);
}

/** The line or plane along these axes that was evaluated on request. @param {Scene} scene @param {number[]} axes */
export function probedAlong({ probes }, axes) {
  return probes.slices.find((one) => one.axes.length === axes.length && axes.every((axis) => one.axes.includes(axis)));
}

/** @param {Probed} probed @param {Numbers} point */
export function passesThrough({ axes, anchor }, point) {
  return anchor.every((value, axis) => axes.includes(axis) || value === point[axis]);
}

/**
 * The fewest of a plane's cells that lie across a window, along either axis; or 0 if it does not cover the window.
 * @param {Scene} scene @param {Probed} probed @param {number[]} axes @param {Span[]} spans
 */
function cellsAcross(scene, probed, axes, spans) {
  const counts = axes.map((axis, k) => {
    const places = probed.places[probed.axes.indexOf(axis)];
    const [low, high] = spans[k].map((x) => evenly(scene, axis, snap(scene, axis, x))).sort((a, b) => a - b);
    const [first, last] = [places[0], places[places.length - 1]].map((x) => evenly(scene, axis, x));
    const slack = 0.01 * (high - low);
    if (probed.spans && (low < first - slack || high > last + slack)) return 0;
    const holdsEveryInteger = places.length < probed.nodes;
    return holdsEveryInteger ? Infinity : ((places.length - 1) * (high - low)) / (last - first);
  });
  return Math.min(...counts);
}

/**
 * What was evaluated on request for the map's slice. A projection takes it wherever it lies.
 * In a window, it is the finest plane there. One whose points lie too far apart would only be guessed between them.
 * @param {Scene} scene @param {Slice} slice @param {Span[]} [spans]
 */
export function probedOn(scene, { axes, anchor, chosen }, spans) {
  const closeups = spans ? scene.probes.closeups.filter((one) => axes.every((axis) => one.axes.includes(axis))) : [];
  const found = [probedAlong(scene, axes) ?? [], closeups].flat().filter((one) => chosen || passesThrough(one, anchor));
  if (!spans || axes.length < 2) return found.at(0);
  const cells = found.map((one) => cellsAcross(scene, one, axes, spans));
  const most = Math.max(FEWEST_CELLS, ...cells);
  return found.find((_, k) => cells[k] === most);
}

/** A line as [x, f] by rising x. @param {Probed} probed */
export function probedCurve({ places, f }) {
  return Array.from(places[0], (x, k) => [x, f[k]]);
}
