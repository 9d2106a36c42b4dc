// The map in one dimension: the curve, its intervals, and the lower bounds that a slope K gives.

import { layerOn } from "../data/layers.js";
import { countUpTo, lastResult, padded, range, spanOf } from "../data/numbers.js";
import { bestPoint, gliding, hasStart, showsSearch } from "../data/path.js";
import { valuesOn } from "../data/program.js";
import { probedCurve, probedOn, showsOverview } from "../data/samples.js";
import { liveCells, phaseColour, sweptLine, tilingOf, valueOfCell } from "../data/scene.js";
import { liesOn, project, windowNow } from "../data/slice.js";
import { valueBetween } from "../data/space.js";
import { Frame, linear } from "../draw/axes.js";
import { drawCloudAlong } from "../draw/cloud.js";
import { drawConstraintsAlong } from "../draw/feasible.js";
import { drawFresh, drawMark, drawMinimum, drawRectangle, drawReused, marksOn } from "../draw/marks.js";
import { drawModel } from "../draw/model.js";
import { firstOfSearch, freshSamples, markedRectangles, progressOf, reusedSamples } from "../draw/partition.js";
import { axisScale, facing, squeezedScale } from "../draw/scales.js";
import { drawSimplex } from "../draw/simplex.js";
import { drawStarts } from "../draw/starts.js";
import { drawWell } from "../draw/well.js";

/** The samples on this line, as [x, f, violation] by rising x. @param {Scene} scene @param {Slice} slice @param {number} first @param {number} end */
function samplesAlong(scene, slice, first, end) {
  const { x, f, violation } = scene.samples;
  const rows = range(first, end).filter((row) => liesOn(scene, slice, x, row));
  return rows.map((row) => [x[row * scene.n + slice.axes[0]], f[row], violation[row]]).sort((a, b) => a[0] - b[0]);
}

/** @param {Scene} scene @param {Slice} slice @param {Span} span @param {number} count */
export function formulaAlong(scene, { axes: [axis], anchor }, [low, high], count) {
  const xs = new Float64Array(count + 1).map((_, k) => valueBetween(scene, axis, low, high, k / count));
  const values = valuesOn(scene, anchor, new Map([[axis, xs]]));
  return Array.from(xs, (x, k) => [x, values[k]]);
}

/** @type {ReturnType<typeof lastResult<number[][]>>} */
const lineCurves = lastResult();

/** The height of a curve at x, between its points. @param {number[][]} curve @param {number} x */
export function curveHeight(curve, x) {
  const next = curve.findIndex(([place]) => place >= x);
  if (next <= 0) return curve.at(next)?.[1] ?? NaN;
  const [[x0, f0], [x1, f1]] = [curve[next - 1], curve[next]];
  return f0 + ((f1 - f0) * (x - x0)) / (x1 - x0);
}

/** Heights at even spacing, since samples crowd round the lowest dip. @param {Scene} scene @param {number} axis @param {number[][]} curve */
function evenHeights(scene, axis, curve) {
  const heights = curve.map(([, f]) => f);
  if (scene.program || curve.length < 2) return heights;
  const [first, last] = [curve[0][0], curve[curve.length - 1][0]];
  return [
    ...spanOf(heights),
    ...range(0, 61).map((k) => curveHeight(curve, valueBetween(scene, axis, first, last, k / 60))),
  ];
}

/** Shubert's bound: two lines of slope K from each pair of neighbours. @param {number[][]} points @param {number} K */
function sawTooth(points, K) {
  return points.flatMap(([a, fa], k) => {
    const [b, fb] = points[k + 1] ?? [];
    const meeting = (a + b) / 2 + (fa - fb) / (2 * K);
    const tooth = a < meeting && meeting < b ? [meeting, fa - K * (meeting - a)] : [NaN, NaN];
    return [[a, fa], tooth];
  });
}

/** The cuts and the marked intervals, across the frame's height. @param {Pen} pen @param {View} view @param {Slice} slice @param {Frame} frame */
export function drawIntervals(pen, view, slice, frame) {
  const { scene, at, theme } = view;
  const tiling = tilingOf(view);
  if (!tiling) return;
  const { edges } = project(scene, tiling, slice);
  const { y, h } = frame.area;
  const ends = (/** @type {number} */ cell) => [0, 1].map((k) => frame.x(edges[2 * (cell - tiling.first) + k]));
  const { settled, cuts } = progressOf(view);
  const born = scene.cells.born.subarray(tiling.first, tiling.end);
  const drawn = new Set();
  for (const row of layerOn(view, "rectangles") ? range(1, countUpTo(born, scene.steps.number[at])) : []) {
    const [x, growing] = [Math.round(frame.x(edges[2 * row])), born[row] > settled && cuts < 1];
    if (drawn.has(x) || !frame.holds(x, y)) continue;
    drawn.add(x);
    const weight = Math.round(theme.scale) || 1;
    pen.rect(x, y, weight, growing ? h * cuts : h, { fill: theme.faint, alpha: growing ? 1 : weight > 1 ? 0.6 : 0.4 });
  }
  if (drawn.size) marksOn(pen).add("partition");
  for (const [cell, role] of markedRectangles(view))
    drawRectangle(pen, view, frame.area, [...ends(cell), y - 4, y + h + 4], role);
  const swept = sweptLine(view);
  if (!swept) return;
  const tents = liveCells(view).flatMap((cell) => {
    const [[left, right], f] = [ends(cell), valueOfCell(scene, cell)];
    const foot = frame.y(f - swept.K * scene.cells.size[cell]);
    return [left, foot, (left + right) / 2, frame.y(f), right, foot, NaN, NaN];
  });
  drawMark(pen, view, "tents", tents);
}

/** @param {Frame} frame @param {number[][]} points Each as [x, f]. */
export function curvePixels(frame, points) {
  const pixels = [];
  for (const [x, f] of points) pixels.push(frame.x(x), Number.isFinite(f) ? frame.y(f) : NaN);
  return pixels;
}

/** @param {Pen} pen @param {View} view @param {Slice} slice @param {Frame} frame @param {number[][]} seen */
function drawCurveSamples(pen, view, slice, frame, seen) {
  const { scene } = view;
  const spaced = seen.filter(([x], k) => !k || Math.round(frame.x(x)) !== Math.round(frame.x(seen[k - 1][0])));
  for (const [x, f, violation] of spaced) {
    if (Number.isFinite(f)) drawMark(pen, view, violation ? "infeasible" : "sample", [frame.x(x), frame.y(f)]);
    else drawMark(pen, view, "failed", [frame.x(x), frame.worstEdge + 8 * frame.worse]);
  }
  const fresh = freshSamples(view).filter(({ x }) => liesOn(scene, slice, x, 0));
  const points = fresh.map(({ x, f }) => [x[slice.axes[0]], f]);
  drawFresh(pen, view, curvePixels(frame, points));
  const { x, f } = scene.samples;
  const reused = reusedSamples(view).map((row) => [x[row * scene.n + slice.axes[0]], f[row]]);
  drawReused(pen, view, curvePixels(frame, reused));
}

/** The moves of a run in one variable, joined by chords. @param {Pen} pen @param {View} view @param {number} axis @param {Frame} frame */
function drawHops(pen, view, axis, frame) {
  const { scene, at, theme } = view;
  const { moves, n } = scene;
  const pixel = (/** @type {number} */ move) => [frame.x(moves.x[move * n + axis]), frame.y(moves.f[move])];
  const done = countUpTo(moves.step, scene.steps.number[at]);
  for (const move of view.picture === "trace" ? range(1, moves.f.length) : []) {
    if (moves.jump[move]) continue;
    const [phase, alpha] = [moves.phase[move], move < done ? 1 : 0.5];
    drawMark(pen, view, `path ${phase}`, [...pixel(move - 1), ...pixel(move)], { alpha });
    pen.dots(pixel(move), 3 * theme.scale, { fill: phaseColour(scene, phase), alpha });
  }
  const [x, y] = pixel(0);
  if ((view.picture === "trace" || (done && hasStart(scene))) && frame.holds(x, y))
    drawMark(pen, view, "start", [x, y]);
}

/** @param {Pen} pen @param {View} view @param {Area} area @param {Slice} slice @param {Span[][]} windows */
export function drawCurve(pen, view, area, slice, windows) {
  const { scene, at, theme } = view;
  const { steps } = scene;
  const [[axis], [span]] = [slice.axes, windowNow(view, slice, windows)];
  const searching = showsSearch(view);
  const first = searching && scene.free.length > 1 && !layerOn(view, "all-samples") ? firstOfSearch(view) : 0;
  const seen = samplesAlong(scene, slice, first, progressOf(view).firstNew);
  const probed = probedOn(scene, slice);
  const curve = scene.program
    ? lineCurves(scene, `${slice.key}|${span}|${area.w}`, () => formulaAlong(scene, slice, span, Math.ceil(area.w)))
    : [...samplesAlong(scene, slice, first, steps.kept[at]), ...(probed ? probedCurve(probed) : [])].sort(
        (a, b) => a[0] - b[0],
      );
  const inView = curve.filter(([x]) => span[0] <= x && x <= span[1]);
  const heights = evenHeights(scene, axis, inView);
  const best = gliding(view, bestPoint);
  if (!scene.program && best && liesOn(scene, slice, best.x, 0)) heights.push(best.f);
  const bounded = steps.K[steps.K.length - 1] > 0 || view.sweep > 0;
  // Bounds are straight lines, and a function of one variable is shown as it is.
  const squeezed = bounded || scene.free.length === 1 ? null : squeezedScale(heights, 0.08, 0.06);
  const up = squeezed ?? linear(padded(spanOf(heights), bounded ? 0.6 : 0.1, 0.08));
  const frame = new Frame(area, axisScale(scene, axis, span), facing(scene, up), theme);
  if (view.bare) frame.area = area;
  else frame.draw(pen, scene.variables[axis], squeezed ? "f (log-like)" : "f");
  /** The height of a point that has no value, or none yet. @param {number} x */
  const standIn = (x) => [curveHeight(curve, x), best?.f].find(Number.isFinite) ?? 0;
  pen.clip(frame.area, () => {
    if (layerOn(view, "constraints")) drawConstraintsAlong(pen, view, slice, frame);
    if (searching) drawCloudAlong(pen, view, axis, frame);
    if (searching) drawIntervals(pen, view, slice, frame);
    if (searching && steps.K[at] > 0) drawMark(pen, view, "bound", curvePixels(frame, sawTooth(seen, steps.K[at])));
    const look = { stroke: searching ? "phase" : "faint", dash: scene.program ? [] : [4, 4] };
    // A line through single draws would show only their noise.
    if (scene.program || !scene.estimates) drawMark(pen, view, "curve", curvePixels(frame, curve), look);
    if (searching && layerOn(view, "model")) drawModel(pen, view, slice, frame);
    if (layerOn(view, "all-samples") || showsOverview(view) || (searching && layerOn(view, "samples")))
      drawCurveSamples(pen, view, slice, frame, seen);
    if (scene.free.length === 1 && layerOn(view, "path")) drawHops(pen, view, axis, frame);
    if (scene.free.length === 1) drawWell(pen, view, slice, frame);
    if (searching && scene.free.length === 1)
      drawSimplex(pen, view, frame, (x, f) => [frame.x(x[axis]), frame.y(Number.isFinite(f) ? f : standIn(x[axis]))]);
    for (const row of layerOn(view, "minimum") ? range(0, scene.minimisers.length / scene.n) : []) {
      if (liesOn(scene, slice, scene.minimisers, row))
        drawMinimum(pen, frame.x(scene.minimisers[row * scene.n + axis]), frame.y(scene.fMin[0]), theme);
    }
    if (scene.free.length === 1) drawStarts(pen, view, frame, (x, f) => [frame.x(x[axis]), frame.y(f)]);
    if (best && liesOn(scene, slice, best.x, 0)) drawMark(pen, view, "best", [frame.x(best.x[axis]), frame.y(best.f)]);
  });
  return frame;
}
