// The map in one dimension: the curve, its intervals, and the lower bounds that a slope K gives.

import { padded, range, spanOf } from "../data/numbers.js";
import { evaluate } from "../data/program.js";
import { liveCells, sweptLine, tilingOf, valueOfCell } from "../data/scene.js";
import { liesOn, project } from "../data/slice.js";
import { Frame, linear } from "../draw/axes.js";
import { drawBest, drawCross, drawFresh, drawMinimum, drawRectangle, highlights } from "../draw/marks.js";
import { drawModel } from "../draw/model.js";

/** The samples on this line, as [x, f] by rising x. @param {Scene} scene @param {Slice} slice @param {number} first @param {number} end */
function samplesAlong(scene, slice, first, end) {
  const { x, f } = scene.samples;
  const rows = range(first, end).filter((row) => liesOn(scene, slice, x, row));
  return rows.map((row) => [x[row * scene.n + slice.axes[0]], f[row]]).sort((a, b) => a[0] - b[0]);
}

/** @param {Scene} scene @param {Slice} slice @param {Span} span @param {number} count */
function formulaAlong(scene, { axes, anchor }, [low, high], count) {
  const xs = new Float64Array(count + 1).map((_, k) => low * (1 - k / count) + (high * k) / count);
  const values = evaluate(scene.program ?? [], anchor, new Map([[axes[0], xs]]));
  return Array.from(xs, (x, k) => [x, values[k]]);
}

/** Shubert's bound: two lines of slope K from each pair of neighbours. @param {number[][]} points @param {number} K */
function sawTooth(points, K) {
  return points.flatMap(([a, fa], k) => {
    const [b, fb] = points[k + 1] ?? [];
    const meeting = (a + b) / 2 + (fa - fb) / (2 * K);
    return a < meeting && meeting < b
      ? [
          [a, fa],
          [meeting, fa - K * (meeting - a)],
        ]
      : [
          [a, fa],
          [NaN, NaN],
        ];
  });
}

/** @param {Pen} pen @param {View} view @param {Slice} slice @param {Frame} frame */
function drawIntervals(pen, view, slice, frame) {
  const { scene, theme } = view;
  const tiling = tilingOf(view);
  if (!tiling) return;
  const { edges } = project(scene, tiling, slice);
  const { y, h } = frame.area;
  const ends = (/** @type {number} */ cell) => [0, 1].map((k) => frame.x(edges[4 * (cell - tiling.first) + k]));
  const [live, swept] = [liveCells(view), sweptLine(view)];
  for (const x of new Set(live.flatMap(ends).map(Math.round)))
    if (frame.holds(x, y)) pen.rect(x, y, 1, h, { fill: theme.line });
  for (const [cell, role] of highlights(view))
    drawRectangle(pen, view, frame.area, [...ends(cell), y - 4, y + h + 4], role);
  if (!swept) return;
  const tents = live.flatMap((cell) => {
    const [[left, right], f] = [ends(cell), valueOfCell(scene, cell)];
    const foot = frame.y(f - swept.K * scene.cells.size[cell]);
    return [left, foot, (left + right) / 2, frame.y(f), right, foot, NaN, NaN];
  });
  pen.line(tents, { stroke: theme.ink, dash: [5, 3] });
}

/** @param {Pen} pen @param {View} view @param {Area} area @param {Slice} slice @param {Span[]} spans */
export function drawCurve(pen, view, area, slice, [span]) {
  const { scene, at, theme } = view;
  const { steps, samples } = scene;
  const [axis] = slice.axes;
  const tiling = tilingOf(view);
  const first = tiling?.base && tiling.end > tiling.first ? scene.cells.sample[tiling.first] : 0;
  const seen = samplesAlong(scene, slice, first, steps.kept[at]);
  const curve = scene.program ? formulaAlong(scene, slice, span, Math.ceil(area.w)) : seen;
  const heights = spanOf(curve.filter(([x]) => span[0] <= x && x <= span[1]).map(([, f]) => f));
  const bounded = scene.method === "shubert" || view.sweep > 0;
  const frame = new Frame(area, linear(span), linear(padded(heights, bounded ? 0.6 : 0.08, 0.08)), theme);
  /** @param {number[][]} points */
  const pixels = (points) => points.flatMap(([x, f]) => [frame.x(x), Number.isFinite(f) ? frame.y(f) : NaN]);
  const colour = Object.values(scene.colours.phases)[steps.phase[at]];
  frame.draw(pen, scene.variables[axis], "f");
  pen.clip(frame.area, () => {
    drawIntervals(pen, view, slice, frame);
    if (steps.K[at] > 0)
      pen.line(pixels(sawTooth(seen, steps.K[at])), { stroke: scene.colours.marks.picked, width: 2 * theme.scale });
    pen.line(pixels(curve), { stroke: colour, width: 2.4 * theme.scale, dash: scene.program ? [] : [4, 4] });
    drawModel(pen, view, slice, frame);
    const spaced = seen.filter(([x], k) => !k || Math.round(frame.x(x)) !== Math.round(frame.x(seen[k - 1][0])));
    pen.dots(pixels(spaced), 2.4 * theme.scale, { fill: theme.ink });
    for (const [x, f] of spaced)
      if (!Number.isFinite(f))
        drawCross(pen, frame.x(x), frame.area.y + 8, 3, { stroke: scene.colours.marks.rejected });
    drawFresh(pen, view, pixels(samplesAlong(scene, slice, Math.max(first, steps.batch[at]), steps.kept[at])));
    for (const row of range(0, scene.minimisers.length / scene.n)) {
      if (liesOn(scene, slice, scene.minimisers, row))
        drawMinimum(pen, frame.x(scene.minimisers[row * scene.n + axis]), frame.y(scene.fMin[0]), theme);
    }
    const best = steps.best[at];
    if (best >= 0 && liesOn(scene, slice, samples.x, best))
      drawBest(pen, frame.x(samples.x[best * scene.n + axis]), frame.y(samples.f[best]), view);
  });
  return frame;
}
