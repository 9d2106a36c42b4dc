// Looking up the current point, its moves and the switches.

import { countUpTo, lastResult, range } from "./numbers.js";
import { showsOverview } from "./samples.js";
import { rowOf } from "./scene.js";
import { bestValue } from "./sense.js";
import { fromUnit, toUnit, valueBetween } from "./space.js";
import { mapsAllStarts } from "./starts.js";

/** @param {View} view */
export function movesDone({ scene, at }) {
  return countUpTo(scene.moves.step, scene.steps.number[at]);
}

/** @param {Scene} scene */
export function hasSubproblems({ moves }) {
  return moves.subproblem[moves.f.length - 1] > 0;
}

/** @type {ReturnType<typeof lastResult<number[]>>} */
const switchSteps = lastResult();

/** How many switches have happened, the one at this step included. @param {View} view */
export function switchesDone({ scene, at }) {
  const steps = switchSteps(scene, "", () => scene.switches.map(({ step }) => step));
  return countUpTo(steps, scene.steps.number[at]);
}

/** @param {View} view */
export function switchAt(view) {
  const latest = view.scene.switches[switchesDone(view) - 1];
  return latest?.step === view.scene.steps.number[view.at] ? latest : null;
}

/** The switch at this step, if it has a way on to show. The trace, the overview, the pairs and Predict keep their own pictures. @param {View} view */
export function leadAt(view) {
  const isOwn = view.picture === "trace" || view.picture === "overview" || view.blind || showsPairs(view);
  const shown = isOwn || mapsAllStarts(view) ? null : switchAt(view);
  return shown?.lead ? shown : null;
}

/** The most variables that the matrix of pairs takes. `scene/switches.py` has the same. */
const MOST_IN_MATRIX = 100;

/** @param {Scene} scene */
export function hasPairs({ free }) {
  return free.length > 2 && free.length <= MOST_IN_MATRIX;
}

/** The switch to blocks among many variables, from its own step to the end of the run. @param {View} view */
export function blockPhaseAt(view) {
  const latest = view.scene.switches[switchesDone(view) - 1];
  return latest?.negligible === undefined ? null : latest;
}

/** Whether this step belongs to one of those blocks. @param {View} view */
export function isInBlock(view) {
  return blockPhaseAt(view) !== null && !switchAt(view) && view.scene.steps.kind[view.at] !== "Stopped";
}

/** Whether the pictures are the matrix of pairs, and one pair's plane. @param {View} view */
export function showsPairs(view) {
  if (view.blind || !hasPairs(view.scene)) return false;
  if (view.picture) return view.picture === "interaction" || (view.picture === "pairs" && !view.scene.constrained);
  return !view.sweep && blockPhaseAt(view) !== null;
}

/** Whether the map is a plane from that matrix, and not a block's own with its rectangles. @param {View} view */
export function showsPlaneAlone(view) {
  return showsPairs(view) && (view.picture === "interaction" || !isInBlock(view) || blockPhaseAt(view)?.size !== 2);
}

/** Whether the map is about the path, so that it is fitted to it and hides the samples. @param {View} view */
export function showsPathAlone(view) {
  return !view.blind && (view.picture === "trace" || leadAt(view) !== null);
}

/** Whether the map draws what the solver is doing at this step. @param {View} view */
export function showsSearch(view) {
  return !showsPathAlone(view) && !showsOverview(view) && !showsPlaneAlone(view) && !mapsAllStarts(view);
}

/** The view at the step that a motion left, or else this one. @param {View} view @returns {View} */
export function viewBefore(view) {
  return view.motion ? { ...view, at: view.motion.from, motion: null } : view;
}

/** In widths of the box. @param {Scene} scene @param {Numbers} a @param {Numbers} b */
export function distanceBetween(scene, a, b) {
  return Math.hypot(...scene.free.map((axis) => toUnit(scene, axis, a[axis]) - toUnit(scene, axis, b[axis])));
}

/** @param {View} view */
export function bestPoint({ scene, at }) {
  const best = scene.steps.best[at];
  return best < 0 ? null : { x: rowOf(scene, scene.samples.x, best), f: bestValue(scene, best) };
}

/** Where the search stands: at its cloud's centre, its last move, or a best point found since. After a restart it is not the best. @param {View} view */
export function currentPoint(view) {
  const { scene, at } = view;
  const { moves, samples, steps } = scene;
  const [lead, cloud] = [leadAt(view), scene.clouds[steps.cloud[at]]];
  if (cloud?.random) return { x: Array.from(cloud.centre, (u, axis) => fromUnit(scene, axis, u)), f: NaN };
  const move = lead ? lead.way[0] : movesDone(view) - 1;
  const best = steps.best[at];
  if (move < 0 || (!lead && best >= 0 && steps.number[samples.position[best]] > moves.step[move]))
    return bestPoint(view);
  return { x: rowOf(scene, moves.x, move), f: moves.f[move] };
}

/** Whether the current point is the best, or as near to it as a probe for the slope. @param {View} view */
export function standsAtBest(view) {
  const [current, best] = [currentPoint(view), bestPoint(view)];
  return !best || !current || distanceBetween(view.scene, best.x, current.x) < 1e-4;
}

/** A point on its way from where it was before the motion. @param {View} view @param {(view: View) => {x: number[], f: number} | null} pointOf */
export function gliding(view, pointOf) {
  const [was, now, t] = [pointOf(viewBefore(view)), pointOf(view), view.motion?.t ?? 1];
  if (!was || !now || t === 1) return now;
  return {
    x: now.x.map((value, axis) => valueBetween(view.scene, axis, was.x[axis], value, t)),
    f: was.f * (1 - t) + now.f * t,
  };
}

/** The first move of the line that this move is on. @param {Scene} scene @param {number} move */
export function lineStart({ moves }, move) {
  return Math.max(0, moves.jump.lastIndexOf(1, Math.max(0, move)));
}

/** @type {ReturnType<typeof lastResult<Int32Array>>} */
const originSets = lastResult();

/** For each sample, the centre of the rectangle that was divided to make it, or -1. @param {Scene} scene */
export function sampleOrigins(scene) {
  return originSets(scene, "", () => {
    const { sample, parent } = scene.cells;
    const origins = new Int32Array(scene.samples.f.length).fill(-1);
    for (const { first, end } of scene.tilings) {
      for (const cell of range(first + 1, end)) {
        const centre = sample[first + parent[cell]];
        if (centre < sample[cell] && origins[sample[cell]] < 0) origins[sample[cell]] = centre;
      }
    }
    return origins;
  });
}

/** Whether the first move is a start that the solver chose or was given. @param {Scene} scene */
export function hasStart({ moves, steps }) {
  return steps.kind[countUpTo(steps.number, moves.step[0]) - 1] === "StartChosen";
}

/** @param {Cloud} cloud @param {number} i @param {number} j */
export function covarianceOf({ centre, covariance }, i, j) {
  return covariance.length > centre.length ? covariance[i * centre.length + j] : i === j ? covariance[i] : 0;
}

/** This step's cloud, on its way from the one before during a motion. @param {View} view @returns {Cloud | undefined} */
export function cloudOf({ scene: { clouds, steps }, at, motion }) {
  const [was, now] = [clouds[steps.cloud[motion?.from ?? at]], clouds[steps.cloud[at]]];
  if (!motion || !was || was.covariance.length !== now?.covariance.length) return now;
  const [centre, covariance] = /** @type {const} */ (["centre", "covariance"]).map((part) =>
    now[part].map((value, k) => was[part][k] * (1 - motion.t) + value * motion.t),
  );
  return { ...now, centre, covariance };
}
