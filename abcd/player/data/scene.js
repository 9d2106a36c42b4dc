// Looking things up in a recorded run. Nothing here decides anything.

import { unzipped } from "./gzip.js";
import { clamp, countUpTo, lastResult, range } from "./numbers.js";
import { bestValueText } from "./sense.js";

export const [OPTIMAL, BETWEEN, REJECTED, ABOVE, OUTSIZED, STEP, NOTED] = [0, 1, 2, 3, 4, 5, 6];

/** The inverse of `packing.pack`. @template [Packed=Scene] @param {string} text @returns {Promise<Packed>} */
export async function unpack(text) {
  const buffer = await unzipped(text);
  const length = new DataView(buffer).getUint32(0, true);
  return JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 8, length)), (_, value) =>
    value?.$doubles ? new Float64Array(buffer, 8 + length + 8 * value.$doubles[0], value.$doubles[1]) : value,
  );
}

/** @param {Scene} scene @param {Theme} theme @returns {View} */
export function newView(scene, theme) {
  const axes = (scene.free.length ? scene.free : [0]).slice(0, 2);
  const moment = { at: 0, motion: null, unit: null, speed: null };
  const pictures = { picture: "", layers: new Set(), bySubproblem: false, opened: -1, surface: false, angle: null };
  const map = { axes, pair: null, zooms: new Map(), follow: false };
  const hull = { sweep: 0, log: false, hullZoom: 0 };
  const marks = { hovered: -1, pinned: null, region: null, brush: new Map(), sketch: null };
  return {
    scene,
    theme,
    ...moment,
    ...pictures,
    ...map,
    ...hull,
    ...marks,
    blind: false,
    between: false,
    guesses: null,
  };
}

/** @param {Scene} scene */
export function findingsOf(scene) {
  return (scene.tested ?? scene).findings;
}

/** @param {Scene} scene */
export function lastPosition(scene) {
  return scene.steps.number.length - 1;
}

/** Where a step is shown. With none, the scene's opening, or an early one with a hull. @param {Scene} scene @param {Shown["step"]} step */
export function positionOf(scene, step) {
  if (step === "end") return lastPosition(scene);
  const { selections, models, steps } = scene;
  const early = selections.step[Math.min(3, selections.step.length - 1)] ?? models.step[0] ?? 2;
  return clamp(countUpTo(steps.number, (step ?? scene.opening ?? early) - 1), 0, lastPosition(scene));
}

/** Row `index` of a table with one column per variable. @param {Scene} scene @param {Float64Array} table @param {number} index */
export function rowOf(scene, table, index) {
  return Array.from(table.subarray(index * scene.n, (index + 1) * scene.n));
}

/** @param {View} view @returns {Tiling | undefined} */
export function tilingOf({ scene, at }) {
  return scene.tilings[scene.steps.tiling[at]];
}

/** The rows of `scene.cells` that make up the partition at this step. @param {View} view */
export function liveCells(view) {
  const { first = 0, end = 0 } = tilingOf(view) ?? {};
  const { born, died } = view.scene.cells;
  const step = view.scene.steps.number[view.at];
  const live = [];
  for (let cell = first; cell < end && born[cell] <= step; cell++) if (step < died[cell]) live.push(cell);
  return live;
}

/** @param {Scene} scene @param {number} cell */
export function valueOfCell(scene, cell) {
  return scene.samples.f[scene.cells.sample[cell]];
}

/** Rectangles whose values the scene lists as tied have the same number. @param {Scene} scene @param {number} cell */
export function tieOf(scene, cell) {
  return scene.samples.tie[scene.cells.sample[cell]];
}

/** The selection that describes this step's rectangles, or -1. @param {View} view */
export function selectionOf({ scene, at }) {
  return scene.steps.judged[at] ? scene.steps.selection[at] : -1;
}

/** The lowest rectangle of each size or, by `nearness`, the nearest to the best point. @param {Scene} scene @param {number} selection */
export function leadersOf(scene, selection, nearness = false) {
  if (selection < 0) return [];
  const { first } = scene.tilings[scene.selections.tiling[selection]];
  const { cell, value, verdict, kLow, kHigh, gap, rival, note } = nearness ? scene.nearest : scene.leaders;
  const { firstLeader, endLeader, firstNear, endNear } = scene.selections;
  const [from, to] = nearness ? [firstNear, endNear] : [firstLeader, endLeader];
  return range(from[selection], to[selection]).map((row) => ({
    cell: first + cell[row],
    size: scene.cells.size[first + cell[row]],
    value: value[row],
    verdict: verdict[row],
    kLow: kLow[row],
    kHigh: kHigh[row],
    gap: gap[row],
    rival: first + rival[row],
    note: note[row],
  }));
}

/** @param {Scene} scene @param {number} selection */
export function hullOf(scene, selection) {
  return leadersOf(scene, selection).filter(({ verdict }) => verdict <= REJECTED);
}

/** @param {Scene} scene @param {number} selection */
export function picksOf(scene, selection) {
  if (selection < 0) return [];
  const { tiling, firstPick, endPick } = scene.selections;
  const { first } = scene.tilings[tiling[selection]];
  return Array.from(scene.picks.subarray(firstPick[selection], endPick[selection]), (cell) => first + cell);
}

/** A cell, its parent, and so on up to the whole window. @param {Scene} scene @param {Tiling} tiling @param {number} cell */
export function ancestry(scene, tiling, cell) {
  const chain = [];
  for (let at = cell; at >= tiling.first; at = tiling.first + scene.cells.parent[at]) chain.push(at);
  return chain;
}

/** @param {Scene} scene @param {Tiling} tiling @param {number} cell @param {number} axis @returns {Span} */
export function extentOf(scene, tiling, cell, axis) {
  const cut = ancestry(scene, tiling, cell).find((at) => scene.cells.axis[at] === axis);
  if (cut !== undefined) return [scene.cells.low[cut], scene.cells.high[cut]];
  const k = tiling.axes.indexOf(axis);
  const fixed = (tiling.base ?? scene.low)[axis];
  return k < 0 ? [fixed, fixed] : [tiling.low[k], tiling.high[k]];
}

/** @param {Scene} scene @param {Tiling} tiling @param {number} cell */
export function middleOf(scene, tiling, cell) {
  return range(0, scene.n).map((axis) => extentOf(scene, tiling, cell, axis).reduce((a, b) => a / 2 + b / 2));
}

/** The rectangle that holds a point, judging by the axes being searched; -1 if none. @param {View} view @param {number[] | null} point */
export function cellAt(view, point) {
  const tiling = tilingOf(view);
  if (!tiling || !point) return -1;
  if (tiling.axes.some((axis, k) => point[axis] < tiling.low[k] || point[axis] > tiling.high[k])) return -1;
  const { parent, axis, low, high, born } = view.scene.cells;
  const step = view.scene.steps.number[view.at];
  let found = tiling.first - 1;
  for (let cell = tiling.first; cell < tiling.end && born[cell] <= step; cell++) {
    if (tiling.first + parent[cell] !== found) continue;
    if (axis[cell] < 0 || (low[cell] <= point[axis[cell]] && point[axis[cell]] <= high[cell])) found = cell;
  }
  return found < tiling.first ? -1 : found;
}

/** The rectangle under the pointer, or else the one clicked, or else the one that the step is about. @param {View} view */
export function markedCell(view) {
  if (view.hovered >= 0) return view.hovered;
  const subject = view.scene.steps.subject[view.at];
  return subject < 0 || view.pinned ? cellAt(view, view.pinned) : subject + (tilingOf(view)?.first ?? 0);
}

/** The slider's K, spread over the hull's slopes, and the leader whose recorded range holds it. @param {View} view */
export function sweptLine(view) {
  const hull = view.sweep > 0 ? hullOf(view.scene, selectionOf(view)) : [];
  if (!hull.length) return null;
  const lone = (Math.abs(hull[0].value) || 1) / hull[0].size / 10;
  const slopes = hull.length > 1 ? hull.slice(1).map(({ kLow }) => kLow) : [lone];
  // Equal shares of the slider for each hull point, however narrow its range of K.
  const stops = [slopes[0] / 10, ...slopes, slopes[slopes.length - 1] * 4];
  const place = Math.min(view.sweep * (stops.length - 1), stops.length - 1 - 1e-9);
  const k = Math.floor(place);
  const K = stops[k] * (stops[k + 1] / stops[k]) ** (place - k);
  // `size` goes smoothly from one corner's to the next, for a picture that follows the line.
  const between = clamp(place - 0.5, 0, hull.length - 1);
  const [near, far] = [hull[Math.floor(between)].size, hull[Math.ceil(between)].size];
  return { K, leader: hull.find(({ kHigh }) => K <= kHigh) ?? hull[0], size: near * (far / near) ** (between % 1) };
}

/** The best value at a step, as text; "" if there is none. @param {Scene} scene @param {number} at */
export function bestText(scene, at) {
  return scene.steps.best[at] < 0 ? "" : bestValueText(scene, scene.steps.best[at]);
}

/** @param {Scene} scene @param {number} phase */
export function phaseName(scene, phase) {
  return Object.keys(scene.colours.phases)[phase];
}

/** @param {Scene} scene @param {number} phase */
export function phaseTitle(scene, phase) {
  const name = phaseName(scene, phase);
  return { sqp: "SQP", global: "global search", local: "local search", log: "logged" }[name] ?? name;
}

/** @param {Scene} scene @param {number} phase */
export function phaseColour(scene, phase) {
  return scene.colours.phases[phaseName(scene, phase)];
}

/** @type {ReturnType<typeof lastResult<number>>} */
const versions = lastResult();
let versionsMade = 0;

/** For the key of a kept drawing: a live run gets a new scene whenever it grows. @param {Scene} scene */
export function versionOf(scene) {
  return versions(scene, "", () => ++versionsMade);
}
