// The pairs of variables at one step: the point that their planes go through, and the blocks that drew them.

import { range } from "./numbers.js";
import { blockPhaseAt, currentPoint, isInBlock, movesDone } from "./path.js";
import { surveyThrough } from "./planes.js";
import { rowOf } from "./scene.js";
import { fromUnit } from "./space.js";

/** The blocks so far. The last has no gain while it runs, nor if the run stopped in it. @param {View} view @returns {Block[]} */
export function blocksSoFar(view) {
  const { scene, at } = view;
  const { moves, gains, steps } = scene;
  const ended = range(blockPhaseAt(view)?.before[1] ?? Infinity, movesDone(view)).filter((move) => gains.count[move]);
  const blocks = ended.map((move) => ({
    axes: moves.axes[move] ?? [],
    gain: gains.gain[move],
    stalled: gains.stalls[move] > 0,
  }));
  const isRunning = isInBlock(view) && steps.kind[at] !== "SubproblemEnded";
  // Beyond the detailed part of a long run, only a block's end says which it was.
  const axes = isRunning && (scene.tilings[steps.tiling[at]]?.axes ?? moves.axes[movesDone(view)]);
  if (axes) blocks.push({ axes, gain: NaN, stalled: false });
  return blocks.map((block, k) => ({ ...block, number: k + 1 }));
}

/** A block's planes go through the point that it began from, even at its end. @param {View} view */
export function pointOfPlanes(view) {
  const { scene, at } = view;
  if (!blockPhaseAt(view))
    return currentPoint(view) ?? { x: range(0, scene.n).map((axis) => fromUnit(scene, axis, 0.5)), f: NaN };
  const move = movesDone(view) - (scene.steps.kind[at] === "SubproblemEnded" ? 2 : 1);
  return { x: rowOf(scene, scene.moves.x, move), f: scene.moves.f[move] };
}

/** @param {View} view */
export function surveyOf(view) {
  return surveyThrough(view.scene, pointOfPlanes(view));
}

/** All that is known of each pair at this step. @param {View} view @returns {Pair[]} */
export function pairsAt(view) {
  const [survey, blocks] = [surveyOf(view), blocksSoFar(view)];
  const current = isInBlock(view) ? blocks.at(-1) : undefined;
  const sinceGain = blocks.findLastIndex((block) => block !== current && !block.stalled) + 1;
  const negligible = blockPhaseAt(view)?.negligible ?? 0;
  const latest = new Map(
    blocks.flatMap((block) => block.axes.flatMap((a) => block.axes.map((b) => [String([a, b]), block]))),
  );
  return survey.pairs.map((axes) => {
    const [plane, block] = [survey.planes.get(String(axes)), latest.get(String(axes))];
    const recent = block !== undefined && block.number > sinceGain;
    // What a block found in its own plane is certain, though the grid may have missed it.
    const found = recent && block.axes.length === 2 ? block.gain : NaN;
    const known = [plane?.gain ?? NaN, found].filter((gain) => !Number.isNaN(gain));
    const gain = known.length ? Math.max(...known) : NaN;
    return { axes, plane, block, recent, current: recent && block === current, gain, leads: gain > negligible };
  });
}

/** The pair that the map shows in place of a block's own: the viewer's, or else the most telling one. @param {View} view */
export function pairOnMap(view) {
  if (view.pair) return view.pair;
  const interacting = view.picture === "interaction";
  /** @param {Pair} pair */
  const merit = ({ plane, gain, leads, current }) => {
    if (interacting) return plane?.shift ?? 0;
    return leads && (current || !isInBlock(view)) ? gain : 0;
  };
  const best = surveyOf(view).waiting.length ? null : pairsAt(view).reduce((a, b) => (merit(b) > merit(a) ? b : a));
  return best && merit(best) ? best.axes : (blocksSoFar(view).at(-1)?.axes ?? view.scene.free).slice(0, 2);
}
