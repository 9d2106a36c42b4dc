// Where the constraints are broken: hatching on the map, and along a line. An equality is a curve.

import { lastResult, range } from "../data/numbers.js";
import { valuesOn } from "../data/program.js";
import { valueBetween } from "../data/space.js";
import { gridOf, nearestSamples, spreadOver } from "./grid.js";
import { marksOn } from "./marks.js";
import { contextOf, newCanvas } from "./pens.js";

const HATCH_RGB = [213, 94, 0];
const HATCH_GAP = 9;

/** Positive where an inequality is broken. Each counts in its own usual size, so that the edge can be interpolated. @param {Scene} scene @param {number[]} anchor @param {Map<number, Float64Array>} varied */
function worstExcess(scene, anchor, varied) {
  const [{ length }] = varied.values();
  const worst = new Float64Array(length).fill(-1e9);
  for (const program of scene.inequalities) {
    const values = valuesOn(scene, anchor, varied, program);
    const sizes = values.filter((g, i) => i % 13 === 0 && Number.isFinite(g)).map(Math.abs);
    const usual = sizes.sort()[sizes.length >> 1] || 1;
    for (let i = 0; i < length; i++) worst[i] = Math.max(worst[i], values[i] < Infinity ? values[i] / usual : 1);
  }
  return worst;
}

/** @param {Scene} scene */
function hasFormulas({ inequalities, equalities }) {
  return inequalities.length + equalities.length > 0;
}

/** @param {View} view @param {Slice} slice @param {Span[]} spans @param {Area} area */
function hatchImage({ scene, theme }, slice, spans, area) {
  const { w, h } = area;
  const [columns, rows] = [w, h].map((pixels) => Math.ceil(pixels / (2 * Math.max(1, h / 500))) + 1);
  const varied = gridOf(scene, slice, spans, columns, rows);
  /** @param {Float64Array} values */
  const positive = (values) => Uint8Array.from(spreadOver(values, columns, area), (value) => Number(value > 0));
  const broken = positive(
    hasFormulas(scene)
      ? worstExcess(scene, slice.anchor, varied)
      : Float64Array.from(nearestSamples(scene, slice, spans, columns, rows), (sample) =>
          scene.samples.violation[sample] ? 1 : -1,
        ),
  );
  const sides = scene.equalities.map((program) => positive(valuesOn(scene, slice.anchor, varied, program)));
  const [image, line] = [new ImageData(w, h), Math.round(theme.scale) || 1];
  /** @param {Uint8Array} mask @param {number} i @param {number} reach */
  const onEdge = (mask, i, reach) =>
    ((i % w) + reach < w && mask[i + reach] !== mask[i]) || (i + reach * w < w * h && mask[i + reach * w] !== mask[i]);
  for (let i = 0; i < broken.length; i++) {
    const hatch = ((i % w) + h - Math.floor(i / w)) % (HATCH_GAP * line) < line;
    let alpha = onEdge(broken, i, line) && hasFormulas(scene) ? 230 : broken[i] ? (hatch ? 150 : 22) : 0;
    for (const side of sides) if (onEdge(side, i, 2 * line)) alpha = 255;
    if (alpha) image.data.set([...HATCH_RGB, alpha], 4 * i);
  }
  const canvas = newCanvas(w, h);
  contextOf(canvas).putImageData(image, 0, 0);
  return canvas;
}

/** A glide draws two. @type {ReturnType<typeof lastResult<HTMLCanvasElement>>} */
const hatchImages = lastResult(2);

/** Without formulas, each place of a box of two variables goes by its nearest sample. @param {Scene} scene */
export function canHatch(scene) {
  return hasFormulas(scene) || (scene.constrained && scene.free.length === 2);
}

/** @param {View} view @param {Slice} slice @param {Span[]} spans @param {Area} area */
export function hatching(view, slice, spans, area) {
  const key = [slice.key, spans, area.w, area.h, view.theme.scale].join("|");
  return hatchImages(view.scene, key, () => hatchImage(view, slice, spans, area));
}

/** @param {Pen} pen @param {Scene} scene */
export function noteHatching(pen, { inequalities, equalities }) {
  if (inequalities.length || !equalities.length) marksOn(pen).add("hatched");
  if (equalities.length) marksOn(pen).add("equality");
}

/** @param {Pen} pen @param {Area} area @param {Theme} theme */
export function drawHatch(pen, area, { scale }) {
  const { x, y, w, h } = area;
  const [gap, stroke] = [HATCH_GAP * scale, `rgb(${HATCH_RGB})`];
  const starts = range(Math.floor((x - h) / gap), (x + w) / gap + 1).map((k) => k * gap);
  pen.rect(x, y, w, h, { fill: stroke, alpha: 0.08 });
  const lines = starts.flatMap((start) => [start, y, start + h, y + h, NaN, NaN]);
  pen.clip(area, () => pen.line(lines, { stroke, width: 0.8 * scale, alpha: 0.55 }));
}

/** The stretches of a line that are infeasible, and the places where an equality holds. @param {Pen} pen @param {View} view @param {Slice} slice @param {import("./axes.js").Frame} frame */
export function drawConstraintsAlong(pen, { scene, theme }, { axes: [axis], anchor }, frame) {
  if (!hasFormulas(scene)) return;
  const { x, y, w, h } = frame.area;
  const count = Math.ceil(w / 2);
  const xs = new Float64Array(count).map((_, k) => valueBetween(scene, axis, ...frame.across.span, (k + 0.5) / count));
  const varied = new Map([[axis, xs]]);
  /** @param {Float64Array} values */
  const changes = (values) => range(1, count).filter((k) => values[k] > 0 !== values[k - 1] > 0);
  const excess = worstExcess(scene, anchor, varied);
  const edges = [0, ...changes(excess), count];
  for (const [k, from] of edges.slice(0, -1).entries())
    if (excess[from] > 0)
      drawHatch(pen, { x: x + (w * from) / count, y, w: (w * (edges[k + 1] - from)) / count, h }, theme);
  for (const k of scene.equalities.flatMap((program) => changes(valuesOn(scene, anchor, varied, program))))
    pen.rect(x + (w * k) / count - theme.scale, y, 2 * theme.scale, h, { fill: `rgb(${HATCH_RGB})` });
  noteHatching(pen, scene);
}
