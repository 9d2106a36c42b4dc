// "Why not here?": what happened, iteration by iteration, to the rectangle that holds a point.

import { countUpTo, range, short, whole } from "../data/numbers.js";
import { valuesOn } from "../data/program.js";
import { ancestry, cellAt, positionOf } from "../data/scene.js";
import { inSense, NOT_CALLED, sampleText, valueText } from "../data/sense.js";
import { toUnit, variableText } from "../data/space.js";
import { button, div, el } from "../dom.js";
import { grid } from "./tables.js";
import { placeText, verdictOn } from "./why.js";

const MOST_ROWS = 200;

/** @param {View} view @param {number[]} point */
function surroundings({ scene, at }, point) {
  const { samples, n, free } = scene;
  let [nearest, least] = [-1, Infinity];
  for (let sample = 0; sample < scene.steps.kept[at]; sample++) {
    let squared = 0;
    for (const axis of free)
      squared += (toUnit(scene, axis, samples.x[sample * n + axis]) - toUnit(scene, axis, point[axis])) ** 2;
    if (squared < least) [nearest, least] = [sample, squared];
  }
  const value = scene.program && valuesOn(scene, point, new Map([[0, Float64Array.of(point[0])]]))[0];
  const opening = `At ${placeText(scene, point, free)}${value === null ? "" : ` the formula gives f = ${valueText(scene, value)}, and`}`;
  if (nearest < 0) return `${opening} nothing has been evaluated yet.`;
  const error = scene.errors[samples.error[nearest]];
  const fault = error === NOT_CALLED ? `where ${error}` : `which failed with “${error}”`;
  const outcome = error ? fault : `with f = ${sampleText(scene, nearest, scene.digits)}`;
  const found = `number ${whole(samples.number[nearest] + 1)}, ${outcome}`;
  return `${opening} the nearest evaluation so far is ${found}, ${short(100 * Math.sqrt(least), 2)}% of the box's width away.`;
}

/** A sub-problem cannot reach a point that differs in the coordinates it holds still. @param {Scene} scene @param {Tiling} tiling @param {number[]} point */
function outOfReach(scene, { axes, base }, point) {
  const held = scene.free.filter((axis) => base && !axes.includes(axis) && base[axis] !== point[axis]);
  if (!base || !held.length) return "";
  const where = held
    .slice(0, 3)
    .map((axis) => `${scene.variables[axis]} at ${variableText(scene, axis, base[axis], 5)}`);
  return `This sub-problem holds ${where.join(", ")}${held.length > 3 ? ", …" : ""}, so it cannot reach the point. These rectangles match it in the other coordinates.`;
}

/** One row for each stretch of iterations with the same verdict. @param {View} view @param {Tiling} tiling @param {number} cell */
function stretches({ scene, at }, tiling, cell) {
  const { selections, cells, steps } = scene;
  const chain = ancestry(scene, tiling, cell);
  /** @type {({first: number, last: number} & ReturnType<typeof verdictOn>)[]} */
  const rows = [];
  for (const selection of range(0, countUpTo(selections.step, steps.number[at]))) {
    if (selections.tiling[selection] !== steps.tiling[at]) continue;
    const holder = chain.find((one) => cells.born[one] <= selections.step[selection]) ?? cell;
    const verdict = verdictOn(scene, selection, holder);
    if (tiling.rule === "levels" && verdict.key.endsWith("absent")) continue;
    const first = rows.at(-1)?.key === verdict.key ? rows.pop()?.first : selection;
    rows.push({ ...verdict, first: first ?? selection, last: selection });
  }
  return rows;
}

/** @param {Session} session */
export function pointHistory(session) {
  const { scene, pinned } = session.view;
  if (!pinned)
    return div("abcd-hint", "Click any point of the map, or press N, to see why the search did or did not go there.");
  let { at } = session.view;
  while (at > 0 && scene.steps.tiling[at] < 0) at--;
  const view = { ...session.view, at };
  const [tiling, cell] = [scene.tilings[scene.steps.tiling[at]], cellAt(view, pinned)];
  const lines = [surroundings(session.view, pinned)];
  if (cell < 0) return el("p", {}, `${lines} No rectangle holds it at this step.`);
  if (at < session.view.at) lines.push("There is no partition at this step; this is the history in the latest one.");
  lines.push(outOfReach(scene, tiling, pinned));
  const { iteration, step } = scene.selections;
  const all = stretches(view, tiling, cell);
  if (all.length > MOST_ROWS) lines.push(`The latest ${MOST_ROWS} of ${whole(all.length)} rows are shown.`);
  const rows = all
    .slice(-MOST_ROWS)
    .reverse()
    .map(({ first, last, text, gap, picked }) => {
      const label = first === last ? whole(iteration[last]) : `${whole(iteration[first])}–${whole(iteration[last])}`;
      const jump = () => session.jump(positionOf(scene, step[last]));
      const link = button(label, jump, `Go to iteration ${iteration[last]}`);
      return [link, `It ${text}`, picked || Number.isNaN(gap) ? "" : short(gap, 3)];
    });
  return div(
    "",
    el("p", {}, lines.join(" ")),
    grid(["Iterations", "The rectangle that held the point", `f too ${inSense(scene, "high")} by`], rows),
  );
}
