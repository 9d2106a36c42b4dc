// Looking up the starts of a run that restarts. Its last step shows them all, and any other step opens its own.

import { layerOn } from "./layers.js";
import { countUpTo, range } from "./numbers.js";
import { lastPosition } from "./scene.js";

/** The row that a position belongs to, or -1. @param {Scene} scene @param {number} at */
function rowAt({ starts, steps }, at) {
  if (!starts || steps.kind[at] === "Stopped") return -1;
  // What comes before the first turn leads up to it.
  return starts.turns.row[Math.max(0, countUpTo(starts.turns.step, steps.number[at]) - 1)] ?? -1;
}

/** The end of a live run counts too, unless the viewer is paying for it step by step. @param {View} view */
function isAtEnd({ scene, at, stepping }) {
  return scene.steps.kind[at] === "Stopped" || (at > 0 && at === lastPosition(scene) && !stepping);
}

/** The row whose steps are on screen, or -1. @param {View} view */
export function openStart(view) {
  return isAtEnd(view) ? -1 : rowAt(view.scene, view.at);
}

/** @param {Scene} scene @param {number} row */
export function positionsOfStart(scene, row) {
  return range(0, scene.steps.number.length).filter((at) => rowAt(scene, at) === row);
}

/** At such a step, the search and the window before it are another start's. @param {View} view */
export function beginsStart(view) {
  return view.scene.starts?.rows[openStart(view)]?.chosen === view.scene.steps.number[view.at];
}

/** Whether the pictures are the map and the list of every start. @param {View} view */
export function showsAllStarts(view) {
  return Boolean(view.scene.starts) && isAtEnd(view) && !view.picture && !view.blind;
}

/** Whether the map shows every start, in place of the last step's search. @param {View} view */
export function mapsAllStarts(view) {
  return showsAllStarts(view) && layerOn(view, "starts");
}

/** The row that the map picks out. @param {View} view @returns {StartRow | undefined} */
export function markedStart(view) {
  return view.scene.starts?.rows[view.pointedStart ?? openStart(view)];
}
