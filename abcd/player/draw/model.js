// SQP's quadratic model: its level curves on the map, with the gradient and the model's step.

import { range, spanOf } from "../data/numbers.js";
import { rowOf } from "../data/scene.js";
import { modelPoint } from "../data/slice.js";
import { fromUnit, toUnit } from "../data/space.js";
import { drawLabel, drawMark, marksOn } from "./marks.js";
import { drawArrow } from "./trace.js";

/** @typedef {import("./axes.js").Frame} Frame */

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
  const probes = scene.sqpProbes?.[scene.steps.number[at]];
  if (probes && axes.length > 1) drawGradient(pen, view, axes, frame, probes.point, probes.gradient);
  if (probes || model < 0) return;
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
  const [startX, startY] = [frame.x(from[a]), frame.y(from[b])];
  drawGradient(pen, view, axes, frame, u, g);
  drawArrow(pen, [startX, startY, x, y], scene.colours.marks.picked, theme);
  drawMark(pen, view, "modelStep", [x, y]);
  marksOn(pen).add("stepArrow");
}

/**
 * The way in which f improves fastest: square to the contours as they are drawn, and always of one length.
 * @param {Pen} pen @param {View} view @param {number[]} axes @param {Frame} frame @param {Numbers} u @param {Numbers} gradient
 */
function drawGradient(pen, { scene, theme, bare }, axes, frame, u, gradient) {
  const pixel = (/** @type {number} */ k, /** @type {number} */ unit) =>
    frame[k ? "y" : "x"](fromUnit(scene, axes[k], unit));
  const [x, y] = axes.map((axis, k) => pixel(k, u[axis]));
  const [gx, gy] = axes.map((axis, k) => -gradient[axis] / (pixel(k, 1) - pixel(k, 0)));
  const angle = Math.atan2(gy, gx);
  if (bare || !(Math.hypot(gx, gy) > 0)) return;
  const [dx, dy] = [Math.cos(angle), Math.sin(angle)].map((share) => share * theme.scale);
  drawArrow(pen, [x, y, x + 46 * dx, y + 46 * dy], theme.ink, theme);
  drawLabel(pen, theme, scene.sign > 0 ? "−gradient" : "gradient", x + 52 * dx, y + 56 * dy, {
    align: dx < 0 ? "right" : "left",
    bold: true,
  });
}
