// Why a rectangle was or was not picked, worded from the verdicts that Python recorded.
import { dipsUnder, lineOfCell, pickedLines } from "../data/envelope.js";
import { digitsBetween, short, whole } from "../data/numbers.js";
import {
  ABOVE,
  BETWEEN,
  leadersOf,
  NOTED,
  OPTIMAL,
  picksOf,
  REJECTED,
  rowOf,
  STEP,
  tieOf,
  valueOfCell,
} from "../data/scene.js";
import { inSense, NOT_CALLED, valueText } from "../data/sense.js";
import { variableText } from "../data/space.js";
import { clipped } from "../draw/scales.js";

/** @typedef {ReturnType<typeof leadersOf>[0]} Leader */
/**
 * The end of a sentence about a rectangle. `gap` is how far its value must fall for it to be picked, where that has a
 * meaning, and `digits` are those that tell it from its rival. Sayings with one `key` differ only in their numbers.
 * @typedef {{text: string, key: string | number, gap?: number, digits?: number}} Saying
 */
/** @typedef {{scene: Scene, selection: number, tiling: Tiling, cell: number, picked: boolean, leader: Leader}} Case */

/** @param {Scene} scene @param {number[]} point @param {number[]} axes */
export function placeText(scene, point, axes) {
  const shown = axes.slice(0, 4).map((axis) => variableText(scene, axis, point[axis], 5));
  return axes.length === 1
    ? `${scene.variables[axes[0]]} = ${shown}`
    : `(${shown.join(", ")}${axes.length > 4 ? ", …" : ""})`;
}

/** @param {Scene} scene @param {Tiling} tiling @param {number} cell */
function placeOfCell(scene, tiling, cell) {
  return placeText(scene, rowOf(scene, scene.samples.x, scene.cells.sample[cell]), tiling.axes);
}

/** @param {Tiling} tiling */
function kinOf({ measure }) {
  return measure === "depth" || measure === "level" ? measure : "size";
}

/** @param {Scene} scene @param {Tiling} tiling @param {number} cell */
function nameOfCell(scene, tiling, cell, digits = scene.digits) {
  const size = scene.cells.size[cell];
  const measured = kinOf(tiling) === "size" ? `d = ${short(size, 3)}` : `${tiling.measure} ${size}`;
  const error = scene.errors[scene.samples.error[scene.cells.sample[cell]]];
  const fault = error === NOT_CALLED ? "no call of f" : `the error “${clipped(error ?? "", 60)}”`;
  const outcome = error ? fault : `f = ${valueText(scene, valueOfCell(scene, cell), digits)}`;
  return `The ${tiling.axes.length === 1 ? "interval" : "rectangle"} at ${placeOfCell(scene, tiling, cell)}, with ${measured} and ${outcome},`;
}

/** Where the best of a size stands towards the hull. @param {Case} subject */
function standing({ scene, selection, tiling, leader: { verdict, kLow, kHigh, gap, size, value } }) {
  const ks = kHigh === Infinity ? `every K above ${short(kLow, 3)}` : `K from ${short(kLow, 3)} to ${short(kHigh, 3)}`;
  const end = kHigh === Infinity ? "largest" : "smallest";
  const [bound, lowest, lower] = ["f − K·d", "lowest", "lower"].map((words) => inSense(scene, words));
  if (verdict === OPTIMAL) {
    const place = tiling.rule === "hull-ends" ? `the ${end} that is potentially optimal` : "on the hull";
    return `it is ${place}, with the ${lowest} ${bound} of all for ${ks}`;
  }
  if (verdict === BETWEEN)
    return `it is potentially optimal, for ${ks}, but only the smallest and the largest such are taken`;
  if (verdict === ABOVE)
    return `it is the best of its size but lies ${short(gap, 3)} ${inSense(scene, "above")} the hull, so for every K another has a ${lower} ${bound}`;
  if (verdict !== REJECTED)
    return "it is the best of its size, but a larger one is at least as good, so no K > 0 favours it";
  const [promise, threshold] = [value - kHigh * size, scene.selections.threshold[selection]];
  const [most, needed] = [promise, threshold].map((f) => valueText(scene, f, digitsBetween(promise, threshold)));
  return `it is on the hull for ${ks} but fails the ε test: at best ${bound} = ${most}, not ${inSense(scene, "below")} ${tiling.epsStart} = ${needed}`;
}

/** For the rules that look only at the best of each size, depth or level. @param {Case} subject @returns {Saying} */
function byLeader(subject) {
  const { scene, selection, tiling, cell, picked, leader } = subject;
  const [f, rivalF] = [valueOfCell(scene, cell), valueOfCell(scene, leader.cell)];
  const opening = picked ? "is picked" : "is not picked";
  const gap = leader.verdict === NOTED ? NaN : Math.max(0, leader.gap);
  if (leader.cell === cell) {
    if (leader.verdict === NOTED) return { text: leader.note, key: "noted" };
    const link = picked === (leader.verdict === OPTIMAL) ? ":" : ", although";
    const bad = Number.isFinite(f) ? "" : ` Having no finite value, it is ranked as ${valueText(scene, leader.value)}.`;
    const text = `${opening}${link} ${standing(subject)}.${bad}`;
    return { text, key: leader.verdict, gap: leader.verdict === BETWEEN ? NaN : gap };
  }
  const rival = `the one of its ${kinOf(tiling)} at ${placeOfCell(scene, tiling, leader.cell)}`;
  const taken = picksOf(scene, selection).filter((pick) => scene.cells.size[pick] === leader.size).length;
  const tied = tieOf(scene, cell) === tieOf(scene, leader.cell);
  if (picked ? tied || tiling.rule !== "logged" : tied && (taken < 2 || f === rivalF)) {
    const passedOver = leader.verdict === NOTED || (!picked && leader.verdict === OPTIMAL);
    const reason = passedOver ? (taken ? "not every tie is taken" : "none of them is taken") : standing(subject);
    return { text: `${opening}: it ties with ${rival}, and ${reason}.`, key: `tie${leader.verdict}`, gap };
  }
  const digits = Math.max(scene.digits, digitsBetween(f, rivalF));
  const text = `${opening}${picked ? ", although" : ":"} ${rival} beats it, with f = ${valueText(scene, rivalF, digits)}.`;
  return { text, key: leader.cell, gap: gap + (f - leader.value), digits };
}

/** A loser's verdict names, for each staircase, a rectangle that is as large and as good. @param {Case} subject @returns {Saying} */
function byStaircases({ scene, selection, tiling, cell, picked, leader }) {
  const near = leadersOf(scene, selection, true).find(({ size }) => size === leader.size) ?? leader;
  const [lowest, nearest] = [leader, near].map((one) => one.cell === cell && one.verdict === STEP);
  if (picked) {
    const reasons = [
      lowest && `has the ${inSense(scene, "lowest")} f`,
      nearest && `is the nearest to the best point, ${short(near.value, 3)} away`,
    ];
    const text = `is picked: of all that are at least as large, it ${reasons.filter(Boolean).join(" and ")}.`;
    return { text, key: `${lowest}${nearest}` };
  }
  const [low, close] = [leader, near].map((one) => (one.verdict === STEP ? one.cell : one.rival));
  const [f, rivalF] = [valueOfCell(scene, cell), valueOfCell(scene, low)];
  const digits = Math.max(scene.digits, digitsBetween(f, rivalF));
  const byValue = `the one at ${placeOfCell(scene, tiling, low)} is at least as large and as ${inSense(scene, "low")}, with f = ${valueText(scene, rivalF, digits)}`;
  const byDistance = `${low === close ? "it is also" : `the one at ${placeOfCell(scene, tiling, close)} is at least as large and`} as near to the best point`;
  return { text: `is not picked: ${byValue}; ${byDistance}.`, key: `${low}|${close}`, gap: f - rivalF, digits };
}

/** Under constraints a rectangle is judged by the slope that it needs, which its penalty raises. @param {Case} subject @returns {Saying} */
function byEnvelope({ scene, selection, tiling, cell, picked }) {
  const [line, picks] = [lineOfCell(scene, selection, cell), pickedLines(scene, selection)];
  const pick = picks[picksOf(scene, selection).indexOf(cell)];
  const violation = scene.samples.violation[scene.cells.sample[cell]];
  if (!Number.isFinite(line.f + line.penalty + violation)) {
    const worst = "a value is missing, so it counts as the worst point yet";
    return { text: picked ? `is picked for its size, although ${worst}.` : `is not picked: ${worst}.`, key: "bad" };
  }
  if (!Number.isFinite(scene.selections.threshold[selection])) {
    const [own, least] = [line, picks[0]].map(({ penalty, d }) => penalty / d);
    if (own < least * (1 - 1e-9)) return { text: tiling.absent, key: "absent" };
    const ratio = `no point is feasible yet, and its violation for its size, P / d = ${short(own, 3)}, is`;
    const text = picked
      ? `is picked: ${ratio} the least.`
      : `is not picked: ${ratio} no less than the pick's ${short(least, 3)}.`;
    return { text, key: "none feasible" };
  }
  if (picked) {
    const target = `a target just ${inSense(scene, "below")} t = ${valueText(scene, pick.highest)}`;
    const although = violation ? ", even with its penalty for being infeasible" : "";
    return { text: `is picked: it needs the gentlest slope of all to reach ${target}${although}.`, key: "envelope" };
  }
  if (dipsUnder(scene, selection, line)) return { text: tiling.absent, key: "absent" };
  if (line.penalty && dipsUnder(scene, selection, { ...line, penalty: 0 })) {
    const text = `loses for being infeasible: it breaks a constraint by ${short(violation, 3)}, and would be picked without that penalty.`;
    return { text, key: "infeasible" };
  }
  const anyway = violation ? " It is infeasible, but would lose without its penalty too." : "";
  const text = `is not picked: for every target t, a pick needs as gentle a slope or gentler.${anyway}`;
  return { text, key: "steeper" };
}

/** Of the caller's own rule nothing is known but its picks, and any reasons that it gave. @param {Case} subject @returns {Saying} */
function byOwnRule({ scene, selection, tiling, cell, picked }) {
  if (!picked) return { text: `is not picked by ${tiling.picker}.`, key: "" };
  const reason = scene.reasons[scene.selections.firstPick[selection] + picksOf(scene, selection).indexOf(cell)];
  return { text: `is picked by ${tiling.picker}${reason ? `: “${reason}”` : ", which gives no reason"}.`, key: reason };
}

/** @param {Scene} scene @param {number} selection @param {number} cell */
export function verdictOn(scene, selection, cell) {
  const tiling = scene.tilings[scene.selections.tiling[selection]];
  const picked = picksOf(scene, selection).includes(cell);
  const leader = leadersOf(scene, selection).find(({ size }) => size === scene.cells.size[cell]);
  // A candidate is never clearly lower than the leader of its size.
  const lower =
    leader &&
    tiling.rule !== "envelope" &&
    valueOfCell(scene, cell) < leader.value &&
    tieOf(scene, cell) !== tieOf(scene, leader.cell);
  const words = { own: byOwnRule, staircases: byStaircases, envelope: byEnvelope }[tiling.rule] ?? byLeader;
  /** @type {Saying} */
  const saying =
    !leader || (lower && !picked)
      ? { text: tiling.absent, key: "absent" }
      : words({ scene, selection, tiling, cell, picked, leader });
  const { text, key, gap = NaN, digits = scene.digits } = saying;
  return { text, picked, gap, digits, key: `${cell}|${picked}|${key}` };
}

/** A rectangle and its verdict, with its value to as many digits as its rival's. @param {Scene} scene @param {number} selection @param {number} cell */
export function judgement(scene, selection, cell) {
  const { text, digits } = verdictOn(scene, selection, cell);
  return `${nameOfCell(scene, scene.tilings[scene.selections.tiling[selection]], cell, digits)} ${text}`;
}

/** The whole sentence about a rectangle at this step. @param {View} view @param {number} cell */
export function explain({ scene, at, blind }, cell) {
  const { steps, selections } = scene;
  const selection = steps.selection[at];
  const name = nameOfCell(scene, scene.tilings[steps.tiling[at]], cell);
  const judged = selection >= 0 && scene.cells.born[cell] <= selections.step[selection];
  if (blind && !steps.judged[at]) return `${name} is still to be judged.`;
  if (!judged) return `${name} is new, and has not been judged yet.`;
  const when = steps.judged[at] ? "" : `In iteration ${whole(selections.iteration[selection])}, just ended: `;
  return when + judgement(scene, selection, cell);
}
