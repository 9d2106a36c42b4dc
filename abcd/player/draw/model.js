// SQP's quadratic model: its level curves on the map, and its parabola along the step.

import { countUpTo, padded, range, spanOf } from "../data/numbers.js";
import { rowOf } from "../data/scene.js";
import { inSense } from "../data/sense.js";
import { modelPoint } from "../data/slice.js";
import { fromUnit, toUnit } from "../data/space.js";
import { drawEmpty } from "../panels/panel.js";
import { Frame, linear } from "./axes.js";
import { drawFresh, drawMark, drawOffScale } from "./marks.js";
import { facing } from "./scales.js";

/** Entry (i, j) of B, summed from its recorded changes. @param {Scene} scene @param {number} model @param {number} i @param {number} j */
function curvature({ models, diagonals, n }, model, i, j) {
  const { kept, reset, vectors } = models;
  let entry = 0;
  for (let m = Math.max(0, kept.lastIndexOf(0, model)); m <= model; m++) {
    const [added, removed] = [(5 * m + 3) * n, (5 * m + 4) * n];
    entry = kept[m] * entry + (i === j ? (diagonals[m]?.[i] ?? reset[m]) : 0);
    entry += vectors[added + i] * vectors[added + j] - vectors[removed + i] * vectors[removed + j];
  }
  return entry;
}

/** @param {Pen} pen @param {View} view @param {Slice} slice @param {Frame} frame */
export function drawModel(pen, view, { axes }, frame) {
  const { scene, at, theme } = view;
  const model = scene.steps.model[at];
  if (model < 0) return;
  const [a, b] = axes;
  const [from, to] = [0, 1].map((length) => modelPoint(scene, model, length));
  const g = rowOf(scene, scene.models.vectors, 5 * model + 1);
  const u = rowOf(scene, scene.models.vectors, 5 * model);
  const baa = curvature(scene, model, a, a);
  if (axes.length === 1) {
    const parabola = range(0, 121).flatMap((k) => {
      const [x] = frame.valuesAt(frame.area.x + (k / 120) * frame.area.w, 0);
      const p = toUnit(scene, a, x) - u[a];
      return [frame.x(x), frame.y(scene.models.f[model] + g[a] * p + (baa * p * p) / 2)];
    });
    return drawMark(pen, view, "model", parabola);
  }
  // With B = L Lᵀ, a level curve is the centre plus L⁻ᵀ times a circle.
  const l11 = Math.sqrt(baa);
  const l21 = curvature(scene, model, a, b) / l11;
  const l22 = Math.sqrt(curvature(scene, model, b, b) - l21 * l21);
  const centre = [-g[a] / l11, (-g[b] + (l21 * g[a]) / l11) / l22];
  /** @param {number} radius */
  const ellipse = (radius) =>
    range(0, 73).flatMap((k) => {
      const pb = (centre[1] + radius * Math.sin((k * Math.PI) / 36)) / l22;
      const pa = (centre[0] + radius * Math.cos((k * Math.PI) / 36) - l21 * pb) / l11;
      return [frame.x(fromUnit(scene, a, u[a] + pa)), frame.y(fromUnit(scene, b, u[b] + pb))];
    });
  const through = Math.hypot(...centre);
  const pixels = Math.max(
    ...[0, 1].map((k) => spanOf(ellipse(through).filter((_, i) => i % 2 === k)).reduce((low, high) => high - low)),
  );
  // The curve through the iterate may be a speck, so wider ones of the same model go round it.
  const outer = through * Math.max(1, (150 * theme.scale) / pixels);
  for (const share of [1 / 3, 2 / 3, 1]) drawMark(pen, view, "model", ellipse(share * outer), { width: 1.4 });
  const [x, y] = [frame.x(to[a]), frame.y(to[b])];
  pen.line([frame.x(from[a]), frame.y(from[b]), x, y], { stroke: theme.ink, width: 1.2 });
  drawMark(pen, view, "modelStep", [x, y]);
}

/** @param {Pen} pen @param {View} view @param {Area} area */
export function drawLineSearch(pen, view, area) {
  const { scene, at, theme } = view;
  const { models, samples, steps } = scene;
  const model = steps.model[at];
  if (model < 0) {
    drawEmpty(pen, area, theme, "First the slope is measured");
    return "SQP's model along its step";
  }
  const u = rowOf(scene, models.vectors, 5 * model);
  const step = rowOf(scene, models.vectors, 5 * model + 2);
  // Trials beyond the box are moved back onto it, so the length is read from the coordinate that went furthest.
  const moving = scene.free.filter((axis) => Math.abs(step[axis]) > 1e-3 * Math.max(...step.map(Math.abs)));
  /** @param {number} sample */
  const lengthOf = (sample) =>
    Math.max(...moving.map((axis) => (toUnit(scene, axis, samples.x[sample * scene.n + axis]) - u[axis]) / step[axis]));
  const first = countUpTo(steps.number, models.step[model]) - 1;
  let last = first;
  while (last < at && steps.kind[last + 1] === "Sampled") last++;
  const trials = range(steps.kept[first], steps.kept[last])
    .map((sample) => [lengthOf(sample), samples.f[sample] - models.f[model], samples.violation[sample]])
    .filter(() => steps.kind[last + 1] !== "Modelled");
  const [slope, predicted] = [models.slope[model], models.predicted[model]];
  const reach = Math.max(2, ...trials.map(([length]) => 1.1 * length).filter(Number.isFinite));
  const heights = spanOf([0, -predicted, ...trials.map(([, change]) => Math.min(change, 3 * Math.abs(predicted)))]);
  const frame = new Frame(area, linear([0, reach]), facing(scene, linear(padded(heights, 0.15))), theme);
  const atEdge = scene.stepsToEdge[model];
  const best = scene.constrained ? "the constraints' best is" : `the model is ${inSense(scene, "lowest")}`;
  frame.draw(pen, `step length (${atEdge ? "the box ends" : best} at 1)`, "change in f");
  pen.clip(frame.area, () => {
    if (atEdge) pen.rect(frame.x(1), frame.area.y, frame.area.w, frame.area.h, { fill: theme.line, alpha: 0.4 });
    const parabola = range(0, 61)
      .map((k) => (reach * k) / 60)
      .flatMap((t) => [frame.x(t), frame.y(slope * t - (predicted + slope) * t * t)]);
    pen.line([frame.x(0), frame.y(0), frame.x(reach), frame.y(0)], { stroke: theme.line });
    drawMark(pen, view, "model", parabola, { width: 2.5 });
    for (const [length, change, violation] of trials) {
      const [x, y] = [frame.x(length), frame.y(change)];
      const onScale = Number.isFinite(change) && change <= frame.up.span[1];
      if (onScale && violation) drawMark(pen, view, "infeasible", [x, y]);
      else if (onScale) drawFresh(pen, view, [x, y]);
      else drawOffScale(pen, x, frame.worstEdge + 2 * frame.worse, theme.ink, 1.6 * theme.scale * frame.worse);
    }
  });
  return "SQP's model along its step, and the trials";
}
