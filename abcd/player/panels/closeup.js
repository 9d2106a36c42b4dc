// A close-up of the latest moves, where a zigzag is too fine to see on the whole path.

import { clamp, countUpTo, lastResult, range } from "../data/numbers.js";
import { distanceBetween, movesDone, viewBefore } from "../data/path.js";
import { rowOf } from "../data/scene.js";
import { sliceOf, windowRound } from "../data/slice.js";
import { drawPlane } from "./plane.js";

const MOVES_IN_CLOSEUP = 8;
/** A move shorter than this share of the path's reach is hard to see. */
const FINE_MOVE = 0.02;

/** @type {ReturnType<typeof lastResult<number[]>>} */
const zigzags = lastResult();

/** The moves along one axis, if the run is one line in two variables and most of them are fine. @param {Scene} scene */
export function zigzagOf(scene) {
  return zigzags(scene, "", () => {
    const { moves, gains } = scene;
    if (scene.free.length !== 2 || moves.jump.includes(1, 1)) return [];
    /** @param {number} a @param {number} b */
    const apart = (a, b) => distanceBetween(scene, rowOf(scene, moves.x, a), rowOf(scene, moves.x, b));
    const all = range(1, moves.f.length);
    const rows = all.filter((move) => moves.axes[move]?.length === 1 && gains.gain[move] > 0);
    const reach = all.reduce((most, move) => Math.max(most, apart(0, move)), 0);
    const fine = rows.filter((move) => apart(move - 1, move) < FINE_MOVE * reach);
    return fine.length > Math.max(MOVES_IN_CLOSEUP, rows.length / 2) ? rows : [];
  });
}

/** @param {View} view */
export function closeupWindow(view) {
  const { scene } = view;
  const rows = zigzagOf(scene);
  const end = clamp(countUpTo(rows, movesDone(view) - 1), MOVES_IN_CLOSEUP + 1, rows.length);
  return windowRound(scene, view.axes, [[scene.moves.x, rows.slice(end - MOVES_IN_CLOSEUP - 1, end)]]);
}

/** @param {Pen} pen @param {View} view @param {Area} area */
export function drawCloseup(pen, view, area) {
  const [was, now] = [viewBefore(view), view].map(closeupWindow);
  if (was && now) drawPlane(pen, view, area, sliceOf(view), String(was) === String(now) ? [now] : [was, now]);
  return "Close-up of the boxed part";
}
