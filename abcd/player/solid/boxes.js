// The partition of three variables as the boxes that it is.

import { layerOn } from "../data/layers.js";
import { lastResult, range } from "../data/numbers.js";
import { extentOf, picksOf, selectionOf, tilingOf } from "../data/scene.js";
import { sliceThrough, windowOf } from "../data/slice.js";
import {
  clipLine,
  faceTrace,
  lineTrace,
  rowsMade,
  SHORTEST_CUT,
  shareAlong,
  sidesInPicture,
  variableAxis,
} from "./shapes.js";

/** @type {ReturnType<typeof lastResult<Span[][]>>} */
const boxSides = lastResult();

/** The three sides of each cell of a tiling. @param {Scene} scene @param {Tiling} tiling */
function sidesOfCells(scene, tiling) {
  return boxSides(scene, `${tiling.first}|${tiling.end}`, () => {
    const { parent, axis, low, high } = scene.cells;
    /** @type {Span[][]} */
    const sides = [];
    for (const cell of range(tiling.first, tiling.end)) {
      const outer = sides[parent[cell]] ?? scene.free.map((shown) => extentOf(scene, tiling, cell, shown));
      sides.push(outer.map((side, k) => (scene.free[k] === axis[cell] ? [low[cell], high[cell]] : side)));
    }
    return sides;
  });
}

/** The face at one end of a box's side `k`. @param {Span[]} sides @param {number} k @param {number} end 0 or 1. */
function faceOf(sides, k, end) {
  return [
    [0, 0],
    [1, 0],
    [1, 1],
    [0, 1],
  ].map((ends) => {
    const endOf = { [k]: end, [(k + 1) % 3]: ends[0], [(k + 2) % 3]: ends[1] };
    return /** @type {Place} */ (sides.map((side, axis) => side[endOf[axis]]));
  });
}

/** @param {Span[]} sides */
const facesOf = (sides) => range(0, 6).map((face) => faceOf(sides, face >> 1, face & 1));
/** @param {Place[]} face */
const closed = (face) => [...face, face[0]];

/** @param {View} view @param {((value: number) => number)[]} shares */
function boxPartition(view, shares) {
  const { scene, theme } = view;
  const tiling = tilingOf(view);
  if (!tiling) return [];
  const all = sidesOfCells(scene, tiling);
  /** @param {number} row @returns {Span[]} */
  const sidesOf = (row) => all[row].map(([low, high], k) => [shares[k](low), shares[k](high)]);
  const cuts = (layerOn(view, "rectangles") ? rowsMade(view) : []).flatMap((row) => {
    const whole = sidesOf(row);
    const [sides, k] = [sidesInPicture(whole), scene.free.indexOf(scene.cells.axis[tiling.first + row])];
    if (!sides || !row) return sides ? facesOf(sides) : [];
    const isNew = k >= 0 && whole[k][0] >= 0 && all[row][k][0] > all[scene.cells.parent[tiling.first + row]][k][0];
    return isNew && sides.some(([low, high]) => high - low >= SHORTEST_CUT) ? [faceOf(sides, k, 0)] : [];
  });
  const picks = picksOf(scene, selectionOf(view)).flatMap((cell) => {
    const sides = sidesInPicture(sidesOf(cell - tiling.first));
    return sides ? facesOf(sides) : [];
  });
  const { picked } = scene.colours.marks;
  return [
    lineTrace("partition", cuts.map(closed), theme.dark ? "#78808f" : "#8d94a1", 1.5 * theme.scale),
    faceTrace("picked faces", picks, picked, 0.25),
    lineTrace("picked", picks.map(closed), picked, 4 * theme.scale),
  ];
}

/** @param {View} view @returns {Solid} */
export function boxesOf(view) {
  const { scene } = view;
  const tiling = tilingOf(view);
  const spans = windowOf(view, sliceThrough(scene.free, Array.from(scene.low)));
  const shares = scene.free.map((axis, k) => shareAlong(scene, axis, spans[k]));
  const placeOf = (/** @type {Numbers} */ point) =>
    /** @type {Place} */ (shares.map((share, k) => share(point[scene.free[k]])));
  return {
    axes: scene.free.map((axis, k) => variableAxis(scene, axis, spans[k])),
    caption: tiling
      ? `${tiling.base ? "This sub-problem's" : "The"} partition, in the box of all three variables`
      : "The search, in the box of all three variables",
    traces: boxPartition(view, shares),
    place: (point) => (placeOf(point).every((share) => share >= 0 && share <= 1) ? placeOf(point) : null),
    line: (from, to) => /** @type {Place[]} */ (clipLine(placeOf(from), placeOf(to))),
  };
}
