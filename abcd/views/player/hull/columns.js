// The rectangles at a step, as the plot of f against size sees them: a column for each size.

import { liveCells, tieOf, valueOfCell } from "../data/scene.js";

/** @typedef {{size: number, cell: number, value: number}} Foot The lowest finite dot of a column. */
/** @typedef {{live: number[], sizes: number[], feet: Foot[]}} Census */

/** The latest two of each scene, since a motion draws both its ends in every frame. @type {WeakMap<Scene, [number, Census][]>} */
const recent = new WeakMap();

/** `sizes` and `feet` go by rising size. @param {View} view @param {number} at @returns {Census} */
export function censusAt(view, at) {
  const { scene } = view;
  const known = recent.get(scene) ?? [];
  const entry = known.find(([position]) => position === at) ?? [at, count({ ...view, at })];
  recent.set(scene, [entry, ...known.filter((other) => other !== entry)].slice(0, 2));
  return entry[1];
}

/** @param {View} view @returns {Census} */
function count(view) {
  const { scene } = view;
  const live = liveCells(view);
  /** @type {Map<number, Foot>} */
  const feet = new Map();
  for (const cell of live) {
    const size = scene.cells.size[cell];
    const f = valueOfCell(scene, cell);
    const value = Number.isFinite(f) ? f : Infinity;
    const foot = feet.get(size);
    if (!foot || value < foot.value) feet.set(size, { size, cell, value });
  }
  const rising = [...feet.values()].sort((a, b) => a.size - b.size);
  return { live, sizes: rising.map(({ size }) => size), feet: rising.filter(({ value }) => value < Infinity) };
}

/** Rectangles with the same key share a dot: one size, and values that the scene lists as tied. @param {Scene} scene @param {number} cell */
export function dotOf(scene, cell) {
  return `${scene.cells.size[cell]}|${tieOf(scene, cell)}`;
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
