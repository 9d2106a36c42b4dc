// The map in two dimensions: contours, partition, samples and the search trace.

import { clamp, countUpTo, range } from "../data/numbers.js";
import { phaseColour, phaseName, tilingOf } from "../data/scene.js";
import { liesOn, project } from "../data/slice.js";
import { Frame, linear } from "../draw/axes.js";
import { backdrop } from "../draw/backdrop.js";
import { drawBest, drawCross, drawFresh, drawMinimum, drawRectangle, highlights, PHASE_DASHES } from "../draw/marks.js";
import { drawModel } from "../draw/model.js";

/** Half the thickness, in pixels, given to the intervals of a search along one coordinate. */
export const STRIP = 11;

/** A cell's left, right, top and bottom in pixels. @param {Frame} frame @param {Float64Array} edges @param {number} row */
function pixelsOf(frame, edges, row) {
  const [i, strip] = [4 * row, STRIP * frame.theme.scale];
  const [across, up] = [edges[i] === edges[i + 1] ? strip : 0, edges[i + 2] === edges[i + 3] ? strip : 0];
  return [
    frame.x(edges[i]) - across,
    frame.x(edges[i + 1]) + across,
    frame.y(edges[i + 3]) - up,
    frame.y(edges[i + 2]) + up,
  ];
}

/** The cuts made after step `from`. @param {Pen} pen @param {View} view @param {Slice} slice @param {Frame} frame @param {number} from */
function drawCuts(pen, view, slice, frame, from) {
  const tiling = tilingOf(view);
  if (!tiling) return;
  const { cells, steps } = view.scene;
  const { edges, crossed } = project(view.scene, tiling, slice);
  const born = cells.born.subarray(tiling.first, tiling.end);
  const { x, y, w, h } = frame.area;
  const style = { fill: view.theme.dark ? "#aeb6c6" : "#454b58" };
  for (let row = countUpTo(born, from), end = countUpTo(born, steps.number[view.at]); row < end; row++) {
    if (!crossed[row]) continue;
    const [left, right, top, bottom] = pixelsOf(frame, edges, row);
    if (right < x || left > x + w || bottom < y || top > y + h || (right - left < 1 && bottom - top < 1)) continue;
    const [x0, x1] = [clamp(left, x - 2, x + w + 2), clamp(right, x - 2, x + w + 2)].map(Math.floor);
    const [y0, y1] = [clamp(top, y - 2, y + h + 2), clamp(bottom, y - 2, y + h + 2)].map(Math.floor);
    const axis = cells.axis[tiling.first + row];
    if (row === 0) pen.rect(x0 + 0.5, y0 + 0.5, x1 - x0, y1 - y0, { stroke: style.fill });
    else if (axis === slice.axes[0]) pen.rect(x0, y0, 1, y1 - y0, style);
    else if (axis === slice.axes[1]) pen.rect(x0, y1, x1 - x0, 1, style);
  }
}

/** @param {Pen} pen @param {View} view @param {Slice} slice @param {Frame} frame @param {number} first */
function drawSamples(pen, { scene, at, theme }, slice, frame, first) {
  const { x, f } = scene.samples;
  const [a, b] = slice.axes;
  const [size, sliced] = [2 * theme.scale, scene.free.length > 2];
  const [solid, faint] = [
    { fill: theme.ink, alpha: 0.7 },
    { fill: theme.ink, alpha: 0.2 },
  ];
  const taken = new Set();
  for (let sample = first; sample < scene.steps.kept[at]; sample++) {
    const [px, py] = [frame.x(x[sample * scene.n + a]), frame.y(x[sample * scene.n + b])];
    if (!frame.holds(px, py)) continue;
    const on = !sliced || liesOn(scene, slice, x, sample);
    const pixel = (Math.round(px) * 8192 + Math.round(py)) * 2 + Number(on);
    if (taken.has(pixel) || !(on || slice.chosen)) continue;
    taken.add(pixel);
    if (Number.isFinite(f[sample])) pen.rect(px - size / 2, py - size / 2, size, size, on ? solid : faint);
    else drawCross(pen, px, py, size, { stroke: scene.colours.marks.rejected });
  }
}

/** @param {Pen} pen @param {View} view @param {Slice} slice @param {Frame} frame */
function drawTrace(pen, { scene, at, theme, blind }, slice, frame) {
  const { moves, n } = scene;
  const done = countUpTo(moves.step, scene.steps.number[at]);
  /** @param {number} move */
  const pixel = (move) => [frame.x(moves.x[move * n + slice.axes[0]]), frame.y(moves.x[move * n + slice.axes[1]])];
  /** @param {number} first @param {number} end */
  const path = (first, end) =>
    range(first, end).flatMap((move) => (moves.jump[move] ? [NaN, NaN, ...pixel(move)] : pixel(move)));
  const flat = scene.free.length <= 2;
  if (flat && !blind)
    pen.line(path(Math.max(0, done - 1), Math.min(moves.f.length, done + 30)), {
      stroke: theme.ink,
      alpha: 0.22,
      width: 2,
    });
  // In a slice, only the present phase's moves mean much. Elsewhere the trace goes back to the last fresh start.
  let first = Math.max(0, done - 1);
  while (first > 0 && !moves.jump[first] && (flat || (slice.chosen && moves.phase[first] === scene.steps.phase[at])))
    first--;
  for (let start = first; start < done - 1; ) {
    const phase = moves.phase[start + 1];
    let end = start + 1;
    while (end < done && moves.phase[end] === phase) end++;
    const [points, colour] = [path(start, end), phaseColour(scene, phase)];
    pen.line(points, { stroke: theme.paper, width: 5 * theme.scale, alpha: 0.65 });
    pen.line(points, { stroke: colour, width: 2.8 * theme.scale, dash: PHASE_DASHES[phaseName(scene, phase)] });
    if (points.length < 200) pen.dots(points.slice(2), 2.8 * theme.scale, { fill: colour });
    start = end - 1;
  }
  if (done && moves.jump[first])
    pen.dots(pixel(first), 4.5 * theme.scale, { fill: scene.colours.phases.start, stroke: theme.ink });
}

/** @param {Pen} pen @param {View} view @param {Area} area @param {Slice} slice @param {Span[]} spans */
export function drawPlane(pen, view, area, slice, spans) {
  const { scene, at, theme } = view;
  const { steps, samples } = scene;
  const frame = new Frame(area, linear(spans[0]), linear(spans[1]), theme);
  /** @param {Numbers} table @param {number} row @returns {Span} */
  const pixel = (table, row) => [
    frame.x(table[row * scene.n + slice.axes[0]]),
    frame.y(table[row * scene.n + slice.axes[1]]),
  ];
  const tiling = tilingOf(view);
  frame.draw(pen, scene.variables[slice.axes[0]], scene.variables[slice.axes[1]]);
  pen.clip(frame.area, () => {
    const key = [slice.key, spans, steps.tiling[at], theme.ink, theme.scale].join("|");
    pen.layer(key, steps.number[at], (under, from) => {
      if (from < 0) under.image(backdrop(view, slice, spans, frame.area), frame.area);
      drawCuts(under, view, slice, frame, from);
      drawSamples(under, view, slice, frame, from < 0 ? 0 : steps.kept[countUpTo(steps.number, from) - 1]);
    });
    if (tiling) {
      const { edges, crossed } = project(scene, tiling, slice);
      for (const [cell, role] of highlights(view)) {
        const row = cell - tiling.first;
        drawRectangle(pen, view, frame.area, pixelsOf(frame, edges, row), role, !crossed[row]);
      }
    }
    drawModel(pen, view, slice, frame);
    drawTrace(pen, view, slice, frame);
    const fresh = range(steps.batch[at], Math.min(steps.kept[at], steps.batch[at] + 600));
    drawFresh(
      pen,
      view,
      fresh
        .filter((row) => slice.chosen || liesOn(scene, slice, samples.x, row))
        .flatMap((row) => pixel(samples.x, row)),
    );
    for (const row of range(0, scene.minimisers.length / scene.n))
      drawMinimum(pen, ...pixel(scene.minimisers, row), theme);
    if (steps.best[at] >= 0) drawBest(pen, ...pixel(samples.x, steps.best[at]), view);
    if (view.pinned) drawCross(pen, ...pixel(view.pinned, 0), 4, { stroke: theme.ink, width: 2 });
  });
  return frame;
}
