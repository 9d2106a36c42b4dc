// Jones's lines under constraints: h(t) = (max(f − t, 0) + P) / d is the slope that a rectangle needs to reach t.
import { range } from "./numbers.js";
import { valueOfCell } from "./scene.js";

/** @typedef {{d: number, f: number, penalty: number}} BentLine */

/** @param {BentLine} line @param {number} t */
export function neededSlope({ d, f, penalty }, t) {
  return (Math.max(f - t, 0) + penalty) / d;
}

/** A rectangle's line, with the weights of a selection. @param {Scene} scene @param {number} selection @param {number} cell @returns {BentLine} */
export function lineOfCell(scene, selection, cell) {
  const { weights } = scene.envelopes[selection];
  const excess = scene.excesses[scene.cells.sample[cell]];
  const penalty = excess ? weights.reduce((sum, weight, k) => sum + weight * excess[k], 0) : 0;
  // The solver measures in the unit cube, and the scene measures an interval in its variable's units.
  const { tiling, firstPick } = scene.selections;
  const stretch = scene.cells.size[scene.tilings[tiling[selection]].first + scene.picks[firstPick[selection]]];
  const d = (scene.cells.size[cell] / stretch) * scene.envelopes[selection].lines[0];
  return { d, f: valueOfCell(scene, cell), penalty };
}

/** The picks' lines, in the order of the picks, each with the highest t at which it is the least. @param {Scene} scene @param {number} selection */
export function pickedLines(scene, selection) {
  const { lines } = scene.envelopes[selection];
  return range(0, lines.length / 4).map((k) => {
    const [d, f, penalty, highest] = lines.subarray(4 * k, 4 * k + 4);
    return { d, f, penalty, highest };
  });
}

/** @param {BentLine[]} lines @param {number} t */
export function envelopeAt(lines, t) {
  return Math.min(...lines.map((line) => neededSlope(line, t)));
}

/** Whether a line is clearly under the picks' envelope for some t that counts. Both are straight between these places. @param {Scene} scene @param {number} selection @param {BentLine} line */
export function dipsUnder(scene, selection, line) {
  const [lines, threshold] = [pickedLines(scene, selection), scene.selections.threshold[selection]];
  const places = [line.f, ...lines.flatMap(({ f, highest }) => [f, highest])].map((t) => Math.min(t, threshold));
  return places.some((t) => neededSlope(line, t) < (1 - 1e-9) * envelopeAt(lines, t));
}
