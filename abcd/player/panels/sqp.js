// SQP's arithmetic: the probes that measure the slope, and each trial along the model's step against its test.

import { countUpTo, padded, range, short, spanOf } from "../data/numbers.js";
import { rowOf } from "../data/scene.js";
import { inSense, valueText } from "../data/sense.js";
import { toUnit } from "../data/space.js";
import { Frame, linear } from "../draw/axes.js";
import { drawFresh, drawLabel, drawMark, drawOffScale, labelWidth } from "../draw/marks.js";
import { clipped, facing } from "../draw/scales.js";
import { drawEmpty } from "./panel.js";

/** Earlier trials stay in view up to this many times the latest's length, and the depth of the dip. */
const IN_VIEW = 4;

/** @param {Pen} pen @param {View} view @param {Area} area */
export function drawSqpWork(pen, view, area) {
  const { scene, at, theme } = view;
  const probes = scene.sqpProbes?.[scene.steps.number[at]];
  if (probes) return drawProbes(pen, view, area, probes);
  if (scene.steps.model[at] >= 0) return drawLineSearch(pen, view, area, scene.steps.model[at]);
  drawEmpty(pen, area, theme, "First the slope is measured");
  return "SQP's model along its step";
}

/** Each variable has a slot, with the point at its middle and a scale of offsets of its own. @param {Pen} pen @param {View} view @param {Area} area @param {SqpProbes} probes */
function drawProbes(pen, view, area, { axes, offsets, changes, slopes }) {
  const { scene, theme } = view;
  const names = axes.map((axis) => clipped(scene.variables[axis], 10));
  /** @type {import("../draw/axes.js").Scale["ticks"]} */
  const ticks = (most) =>
    range(0, axes.length)
      .filter((k) => k % Math.ceil(axes.length / (2 * most)) === 0)
      .map((k) => [k, names[k]]);
  const tangents = offsets.map((offset, probe) => offset * slopes[probe % axes.length]);
  const heights = facing(scene, linear(padded(spanOf([0, ...changes, ...tangents]), 0.15, 0.6)));
  const frame = new Frame(area, { ...linear([-0.5, axes.length - 0.5]), ticks }, heights, theme);
  frame.draw(pen, "a tiny move in each variable, magnified", "change in f");
  const [slot, zero] = [frame.x(1) - frame.x(0), frame.y(0)];
  pen.line([frame.area.x, zero, frame.area.x + frame.area.w, zero], { stroke: theme.line });
  for (const k of axes.keys()) {
    const own = [k, k + axes.length].filter((probe) => probe < offsets.length);
    const reach = Math.abs(offsets[k]);
    const x = (/** @type {number} */ offset) => frame.x(k + (0.38 * offset) / reach);
    const ends = own.length > 1 ? [offsets[own[1]], 0, offsets[k]] : [0, offsets[k]];
    drawMark(
      pen,
      view,
      "slope",
      ends.flatMap((offset) => [x(offset), frame.y(slopes[k] * offset)]),
    );
    if (slot > 14 * theme.scale) pen.dots([x(0), zero], 3 * theme.scale, { fill: theme.ink });
    for (const probe of own) {
      const [px, py] = [x(offsets[probe]), frame.yWithin(changes[probe])];
      pen.line([px, zero, px, py], { stroke: theme.faint, dash: [2, 3] });
      drawMark(pen, view, Number.isFinite(changes[probe]) ? "fresh" : "failed", [px, py]);
    }
    const lines = [`slope ${valueText(scene, slopes[k], 3)}`, `over ${short(offsets[k], 2)}`];
    const size = Math.min(frame.size, slot / labelWidth("slope −1.23e−10", 0.85));
    for (const [line, text] of size > 0.6 * frame.size ? lines.entries() : []) {
      const y = frame.worstEdge + 1.6 * size * frame.worse + (line - 0.5) * 1.2 * size;
      drawLabel(pen, theme, text, x(0), y, { size, align: "center", bold: !line });
    }
  }
  return `The probes: ${offsets.length > axes.length ? "two" : "one"} for each variable. Their slopes make the gradient`;
}

/** The trials so far. Those with no verdict, as under constraints, are placed by their samples. @param {View} view @param {number} model @returns {SqpTrial[]} */
function trialsOf({ scene, at }, model) {
  const { models, samples, steps } = scene;
  const first = countUpTo(steps.number, models.step[model]) - 1;
  const later = range(first + 1, at + 1);
  const judged = later.map((k) => scene.sqpTrials?.[steps.number[k]]).filter((trial) => trial !== undefined);
  if (judged.length)
    return judged.map(([length, change, needed, after, accepted]) => ({ length, change, needed, after, accepted }));
  const [u, step] = [0, 2].map((row) => rowOf(scene, models.vectors, 5 * model + row));
  const axis = step.reduce((most, _, k) => (Math.abs(step[k]) > Math.abs(step[most]) ? k : most), 0);
  const end = later.find((k) => steps.kind[k] !== "Sampled" || scene.sqpProbes?.[steps.number[k]]) ?? at + 1;
  const taken =
    steps.kind[end] === "Stepped" && end <= at ? scene.moves.f[scene.moves.step.indexOf(steps.number[end])] : NaN;
  return range(steps.kept[first], steps.kept[end - 1]).map((sample) => ({
    length: (toUnit(scene, axis, samples.x[sample * scene.n + axis]) - u[axis]) / step[axis],
    change: samples.f[sample] - models.f[model],
    infeasible: samples.violation[sample] > 0,
    accepted: samples.f[sample] === taken ? 1 : undefined,
  }));
}

/** @param {Pen} pen @param {View} view @param {Area} area @param {number} model */
function drawLineSearch(pen, view, area, model) {
  const { scene, theme } = view;
  const [trials, slope, predicted] = [trialsOf(view, model), scene.models.slope[model], scene.models.predicted[model]];
  const latest = trials.at(-1);
  const near = trials.filter(({ length }) => length <= IN_VIEW * (latest?.length ?? 1));
  const longest = Math.max(0, ...near.map(({ length }) => length)) || 1;
  const reach = longest < 1 / IN_VIEW ? 1.5 * longest : Math.max(1.5, 1.2 * longest);
  const modelAt = (/** @type {number} */ length) => slope * length - (predicted + slope) * length * length;
  const dip = modelAt(Math.min(1, reach));
  const depth = Math.max(Math.abs(dip), -spanOf([0, ...near.map(({ change }) => change)])[0]);
  const heights = spanOf([0, dip, ...near.map(({ change }) => Math.min(change, IN_VIEW * depth))]);
  const frame = new Frame(area, linear([0, reach]), facing(scene, linear(padded(heights, 0.2, 0.3))), theme);
  const atEdge = scene.stepsToEdge[model];
  const best = scene.constrained ? "the constraints' best is" : `the model is ${inSense(scene, "lowest")}`;
  frame.draw(pen, `step length (${atEdge ? "the box ends" : best} at 1)`, "change in f");
  const [left, right] = [frame.x(0), frame.x(reach)];
  /** @param {string} text @param {number} from @param {number} to The heights of its ends. @param {number} side 1 for a label on the better side. */
  const drawTest = (text, from, to, side) => {
    drawMark(pen, view, "test", [left, frame.y(from), right, frame.y(to)]);
    drawLabel(pen, theme, text, right - 6, frame.y(to) + 0.8 * side * frame.size * frame.worse, { align: "right" });
  };
  pen.clip(frame.area, () => {
    if (atEdge) pen.rect(frame.x(1), frame.area.y, frame.area.w, frame.area.h, { fill: theme.line, alpha: 0.4 });
    pen.line([left, frame.y(0), right, frame.y(0)], { stroke: theme.line });
    const parabola = range(0, 61).flatMap((k) => [frame.x((reach * k) / 60), frame.y(modelAt((reach * k) / 60))]);
    drawMark(pen, view, "model", parabola, { width: 2.5 });
    const [{ needed, length } = { needed: undefined, length: 1 }] = trials;
    if (needed !== undefined) drawTest("Armijo's line", 0, (needed / length) * reach, -1);
    if (latest?.after) drawTest("to beat", latest.needed ?? 0, latest.needed ?? 0, 1);
  });
  for (const [k, trial] of trials.entries())
    if (trial.length <= reach) drawTrial(pen, view, frame, trial, k + 1, trial === latest);
  if (scene.constrained) return "The trials along SQP's step. Its test also weighs the constraints";
  const beyond = trials.filter(({ length }) => length > reach).length;
  const hidden = beyond ? ` (${beyond} more ${beyond > 1 ? "lie" : "lies"} off to the right)` : "";
  return trials.length ? `The trials along SQP's step, in order${hidden}` : "SQP's model along its step";
}

/** @param {Pen} pen @param {View} view @param {Frame} frame @param {SqpTrial} trial @param {number} number @param {boolean} isLatest */
function drawTrial(pen, view, frame, { length, change, infeasible, accepted }, number, isLatest) {
  const { scene, theme } = view;
  const [x, y] = [frame.x(length), frame.yWithin(change)];
  const offScale = y === frame.worstEdge;
  if (offScale) drawOffScale(pen, x, y + 2 * frame.worse, theme.ink, 1.6 * theme.scale * frame.worse);
  else if (accepted !== undefined) drawMark(pen, view, accepted ? "accepted" : "refused", [x, y]);
  else if (infeasible) drawMark(pen, view, "infeasible", [x, y]);
  else drawFresh(pen, view, [x, y]);
  const verdict = isLatest && accepted !== undefined ? ` ${accepted ? "accepted" : "rejected"}` : "";
  const text = `${number}${verdict}${offScale && isLatest ? `: ${valueText(scene, change, 3)}` : ""}`;
  drawLabel(pen, theme, text, x, y + 1.4 * frame.size * frame.worse, { align: "center", bold: true });
}
