// The rectangles at a step, as the plot of f against size sees them: a column for each size, sorted by value.

import { lastResult, range } from "../data/numbers.js";
import { tieOf, valueOfCell } from "../data/scene.js";

/** @typedef {{size: number, cells: number[], values: number[]}} Column By rising value; bad values come last, as ∞. */
/** @typedef {{size: number, cell: number, value: number}} Foot The lowest dot of a column, if that is finite. */
/** @typedef {{columns: Column[], sizes: number[], feet: Foot[], count: number}} Census By rising size. */

/** Every cell that a tiling ever has is sorted once, so that a step only has to filter. @type {ReturnType<typeof lastResult<Column[]>>} */
const sortedTilings = lastResult(2);
/** A motion draws both its ends in every frame. @type {ReturnType<typeof lastResult<Census>>} */
const censuses = lastResult(2);

/** @param {Scene} scene @param {Tiling} tiling @returns {Column[]} */
function sortIntoColumns(scene, { first, end }) {
  const ranks = Float64Array.from(range(first, end), (cell) => valueOfCell(scene, cell));
  for (let row = 0; row < ranks.length; row++) if (!Number.isFinite(ranks[row])) ranks[row] = Infinity;
  /** @type {Map<number, number[]>} */
  const bySize = new Map();
  for (let cell = first; cell < end; cell++) {
    const size = scene.cells.size[cell];
    if (!bySize.get(size)?.push(cell)) bySize.set(size, [cell]);
  }
  return [...bySize]
    .sort(([a], [b]) => a - b)
    .map(([size, cells]) => {
      cells.sort((a, b) => ranks[a - first] - ranks[b - first] || a - b);
      return { size, cells, values: cells.map((cell) => ranks[cell - first]) };
    });
}

/** @param {Scene} scene @param {number} at @returns {Census} */
function takeCensus(scene, at) {
  const [number, step] = [scene.steps.tiling[at], scene.steps.number[at]];
  const sorted =
    number < 0 ? [] : sortedTilings(scene, `${number}`, () => sortIntoColumns(scene, scene.tilings[number]));
  const { born, died } = scene.cells;
  /** @type {Column[]} */
  const columns = [];
  for (const all of sorted) {
    /** @type {Column} */
    const column = { size: all.size, cells: [], values: [] };
    for (let k = 0; k < all.cells.length; k++) {
      const cell = all.cells[k];
      if (born[cell] > step || died[cell] <= step) continue;
      column.cells.push(cell);
      column.values.push(all.values[k]);
    }
    if (column.cells.length) columns.push(column);
  }
  const feet = columns.map(({ size, cells, values }) => ({ size, cell: cells[0], value: values[0] }));
  const count = columns.reduce((sum, { cells }) => sum + cells.length, 0);
  return { columns, count, sizes: columns.map(({ size }) => size), feet: feet.filter(({ value }) => value < Infinity) };
}

/** @param {View} view @param {number} at @returns {Census} */
export function censusAt({ scene }, at) {
  return censuses(scene, String(at), () => takeCensus(scene, at));
}

/** Rectangles with the same key share a dot: one size, values that the scene lists as tied, and one violation. @param {Scene} scene @param {number} cell */
export function dotOf(scene, cell) {
  return `${scene.cells.size[cell]}|${tieOf(scene, cell)}|${scene.samples.violation[scene.cells.sample[cell]]}`;
}

/** @param {Scene} scene @param {Iterable<number>} cells @returns {Map<string, number[]>} */
export function byDot(scene, cells) {
  const dots = new Map();
  for (const cell of cells) {
    const key = dotOf(scene, cell);
    if (!dots.get(key)?.push(cell)) dots.set(key, [cell]);
  }
  return dots;
}
