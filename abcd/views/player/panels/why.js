// Why a rectangle was or was not picked, worded from the verdicts that Python recorded.
import { digitsBetween, short } from "../data/numbers.js";
import { ABOVE, leadersOf, NOTED, OPTIMAL, picksOf, REJECTED, rowOf, valueOfCell } from "../data/scene.js";

/** @param {Scene} scene @param {number[]} point @param {number[]} axes */
export function placeText(scene, point, axes) {
  const shown = axes.slice(0, 4).map((axis) => short(point[axis], 5));
  return axes.length === 1
    ? `${scene.variables[axes[0]]} = ${shown}`
    : `(${shown.join(", ")}${axes.length > 4 ? ", …" : ""})`;
}

/** @param {Scene} scene @param {Tiling} tiling @param {number} cell */
export function placeOfCell(scene, tiling, cell) {
  return placeText(scene, rowOf(scene, scene.samples.x, scene.cells.sample[cell]), tiling.axes);
}

/** @param {Scene} scene @param {Tiling} tiling @param {number} cell */
function nameOfCell(scene, tiling, cell, digits = scene.digits) {
  const size = scene.cells.size[cell];
  const measured =
    tiling.measure === "depth" || tiling.measure === "level" ? `${tiling.measure} ${size}` : `d = ${short(size, 3)}`;
  return `The ${tiling.axes.length === 1 ? "interval" : "rectangle"} at ${placeOfCell(scene, tiling, cell)}, with ${measured} and f = ${short(valueOfCell(scene, cell), digits)},`;
}

/** @param {Scene} scene @param {number} selection @param {ReturnType<typeof leadersOf>[0]} leader */
function standing(scene, selection, { verdict, kLow, kHigh, gap, size, value }) {
  const ks = kHigh === Infinity ? `every K above ${short(kLow, 3)}` : `K from ${short(kLow, 3)} to ${short(kHigh, 3)}`;
  if (verdict === OPTIMAL) return `it is on the hull, with the lowest f − K·d of all for ${ks}`;
  if (verdict === ABOVE)
    return `it is the best of its size but lies ${short(gap, 3)} above the hull, so for every K another has a lower f − K·d`;
  if (verdict !== REJECTED)
    return "it is the best of its size, but a larger one is at least as good, so no K > 0 favours it";
  const [promise, threshold] = [value - kHigh * size, scene.selections.threshold[selection]];
  const digits = digitsBetween(promise, threshold);
  return `it is on the hull for ${ks} but fails the ε test: at best f − K·d = ${short(promise, digits)}, not below fmin − ε|fmin| = ${short(threshold, digits)}`;
}

/**
 * The end of a sentence about a rectangle, and how far its value must fall to be picked (NaN if that has no meaning).
 * Verdicts with the same `key` say the same thing but for their numbers.
 * @param {Scene} scene @param {number} selection @param {number} cell
 */
export function verdictOn(scene, selection, cell) {
  const tiling = scene.tilings[scene.selections.tiling[selection]];
  const [size, f] = [scene.cells.size[cell], valueOfCell(scene, cell)];
  const picked = picksOf(scene, selection).includes(cell);
  const leaders = leadersOf(scene, selection);
  const leader = leaders.find((one) => one.size === size);
  const kin = tiling.measure === "depth" || tiling.measure === "level" ? tiling.measure : "size";
  const opening = picked ? "is picked" : "is not picked";
  /** @param {string} text @param {string | number} key */
  const said = (text, key, gap = NaN, digits = scene.digits) => ({
    text,
    picked,
    gap,
    digits,
    key: `${cell}|${picked}|${key}`,
  });

  if (!leader && kin === "level") return said(`is not judged now: MCS is at level ${leaders[0].size}.`, "waits");
  if (!leader && kin === "depth") return said("is not picked: the sweep does not go this deep.", "deep");
  if (!leader || (leader.cell !== cell && !picked && f < leader.value)) {
    return said(
      scene.method === "log" ? "is no longer a candidate in this log." : "is too small for floating point to divide.",
      "tiny",
    );
  }
  const gap = leader.verdict === NOTED ? NaN : Math.max(0, leader.gap);
  if (leader.cell === cell) {
    if (leader.verdict === NOTED) return said(leader.note, "noted");
    const link = picked === (leader.verdict === OPTIMAL) ? ":" : ", although";
    const bad = Number.isFinite(f)
      ? ""
      : ` Having no finite value, it is ranked as ${short(leader.value, scene.digits)}.`;
    return said(`${opening}${link} ${standing(scene, selection, leader)}.${bad}`, leader.verdict, gap);
  }
  const rival = `the one of its ${kin} at ${placeOfCell(scene, tiling, leader.cell)}`;
  const rivalF = valueOfCell(scene, leader.cell);
  // DIRECT's tolerance for a tie lies between these two, so neither calls a win a tie, or a tie a win.
  const tie = 1e-13 * (picked ? Math.max(1, Math.abs(f)) : Math.min(1, Math.abs(f)));
  if (Math.abs(f - rivalF) <= tie || !Number.isFinite(rivalF)) {
    const reason =
      leader.verdict === NOTED || (!picked && leader.verdict === OPTIMAL)
        ? "only one of them is taken"
        : standing(scene, selection, leader);
    return said(`${opening}: it ties with ${rival}, and ${reason}.`, `tie${leader.verdict}`, gap);
  }
  const digits = Math.max(scene.digits, digitsBetween(f, rivalF));
  const beaten = `${rival} beats it, with f = ${short(rivalF, digits)}`;
  return said(`${opening}${picked ? ", although" : ":"} ${beaten}.`, leader.cell, gap + (f - leader.value), digits);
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
  const when = steps.judged[at] ? "" : `In iteration ${selections.iteration[selection]}, just ended: `;
  return when + judgement(scene, selection, cell);
}
