import { range } from "../data/numbers.js";
import { tilingOf } from "../data/scene.js";
import { sliceThrough, windowOf } from "../data/slice.js";
import { clipLine, faceTrace, lineTrace, partitionShown, shareAlong, variableAxis } from "./shapes.js";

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

/** @param {View} view @param {Slice} slice @param {((value: number) => number)[]} shares */
function boxPartition(view, slice, shares) {
  const { scene, theme } = view;
  const shown = partitionShown(view, slice, shares);
  const cuts = shown.cuts.flatMap(({ sides, k }) => (k < 0 ? facesOf(sides) : [faceOf(sides, k, 0)]));
  const picks = shown.picks.flatMap(facesOf);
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
  const slice = sliceThrough(scene.free, Array.from(scene.low));
  const spans = windowOf(view, slice);
  const shares = scene.free.map((axis, k) => shareAlong(scene, axis, spans[k]));
  const placeOf = (/** @type {Numbers} */ point) =>
    /** @type {Place} */ (shares.map((share, k) => share(point[scene.free[k]])));
  return {
    axes: scene.free.map((axis, k) => variableAxis(scene, axis, spans[k])),
    caption: tiling
      ? `${tiling.base ? "This sub-problem's" : "The"} partition, in the box of all three variables`
      : "The search, in the box of all three variables",
    traces: boxPartition(view, slice, shares),
    place: (point) => (placeOf(point).every((share) => share >= 0 && share <= 1) ? placeOf(point) : null),
    line: (from, to) => /** @type {Place[]} */ (clipLine(placeOf(from), placeOf(to))),
  };
}
