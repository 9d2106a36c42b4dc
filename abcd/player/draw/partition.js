// The rectangles and samples of the map, and how they arrive: samples slide out from their centre, then the cuts follow.

import { clamp, countUpTo, range } from "../data/numbers.js";
import { hasSubproblems, sampleOrigins, switchesDone, viewBefore } from "../data/path.js";
import { rowOf, tilingOf } from "../data/scene.js";
import { liesOn, modelPoint, project } from "../data/slice.js";
import { valueBetween } from "../data/space.js";
import { drawRectangle, highlights, marksOn } from "./marks.js";
import { drawShaded } from "./shades.js";

/** Half the thickness, in pixels, given to the intervals of a search along one coordinate. */
const STRIP = 7;
/** More new samples or rectangles than this appear at once. */
const MOST_ANIMATED = 600;

/** How far a motion has come with its samples and with its cuts, each from 0 to 1. @param {View} view */
export function progressOf(view) {
  const { scene, at, motion } = view;
  const { steps, cells } = scene;
  const tiling = tilingOf(view);
  const still = { samples: 1, cuts: 1, settled: steps.number[at], firstNew: steps.kept[at] };
  if (!motion || steps.tiling[motion.from] !== steps.tiling[at]) return still;
  const sampled = steps.kept[at] - steps.kept[motion.from];
  if (sampled > MOST_ANIMATED) return still;
  const born = tiling ? cells.born.subarray(tiling.first, tiling.end) : [];
  const cut = countUpTo(born, steps.number[at]) > countUpTo(born, steps.number[motion.from]);
  const split = !cut ? 1 : sampled ? 0.4 : 0;
  return {
    samples: sampled ? clamp(motion.t / split, 0, 1) : 1,
    cuts: cut ? clamp((motion.t - split) / (1 - split), 0, 1) : 1,
    settled: steps.number[motion.from],
    firstNew: steps.kept[motion.from],
  };
}

/** The picks that are being divided stay marked until their cuts are drawn. @param {View} view */
export function markedRectangles(view) {
  const { samples, cuts } = progressOf(view);
  if (samples === 1 && cuts === 1) return highlights(view);
  const { died } = view.scene.cells;
  const step = view.scene.steps.number[view.at];
  const earlier = highlights(viewBefore(view)).filter(([cell]) => died[cell] <= step);
  return earlier.length ? earlier : highlights(view);
}

/** The samples that this step's batch took from earlier ones. @param {View} view */
export function reusedSamples({ scene: { reused, steps }, at }) {
  return reused[steps.number[at]]?.filter((sample) => sample < steps.batch[at]) ?? [];
}

/** The latest batch, even if it is still being evaluated, or all that a motion brings, each where the motion has it now. @param {View} view */
export function freshSamples(view) {
  const { scene, at } = view;
  const { steps, samples } = scene;
  const { samples: t, firstNew } = progressOf(view);
  const isCurrent = ["Sampled", "Reused", "Divided", "Cut", "StartChosen"].includes(steps.kind[at]);
  const first = Math.min(firstNew, isCurrent ? steps.batch[at] : steps.kept[at]);
  return range(first, Math.min(steps.kept[at], first + MOST_ANIMATED)).map((row) => {
    const [x, f] = [samples.x.subarray(row * scene.n, (row + 1) * scene.n), samples.f[row]];
    if (t === 1 || row < firstNew) return { x, f };
    const [centre, model] = [sampleOrigins(scene)[row], steps.model[at]];
    if (centre < 0 && model < 0) return { x, f };
    const from = centre < 0 ? modelPoint(scene, model, 0) : rowOf(scene, samples.x, centre);
    const fromValue = centre < 0 ? scene.models.f[model] : samples.f[centre];
    return {
      x: x.map((value, axis) => valueBetween(scene, axis, from[axis], value, t)),
      f: fromValue * (1 - t) + f * t,
    };
  });
}

/** The first sample of the search that is going on: of its sub-problem, or else of its phase. @param {View} view */
export function firstOfSearch(view) {
  const { scene } = view;
  const tiling = tilingOf(view);
  // Its centre may be a point that was evaluated long before.
  const planted = tiling && tiling.end > tiling.first && countUpTo(scene.steps.number, scene.cells.born[tiling.first]);
  if (tiling?.base) return planted ? scene.steps.batch[planted - 1] : scene.steps.kept[view.at];
  const latest = hasSubproblems(scene) && scene.switches[switchesDone(view) - 1];
  return latest ? scene.steps.kept[Math.max(0, countUpTo(scene.steps.number, latest.step) - 1)] : 0;
}

/** A cell's left, right, top and bottom in pixels. @param {import("./axes.js").Frame} frame @param {Float64Array} edges @param {number} row */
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

/** How many of its rectangle's cuts came before the one that made this cell. @param {Scene} scene @param {Tiling} tiling @param {number} row */
function turnOf({ cells }, { first }, row) {
  const parent = cells.parent[first + row];
  let turn = 0;
  for (let at = parent; at >= 0 && cells.born[first + at] === cells.born[first + row]; at = cells.parent[first + at])
    turn++;
  return turn;
}

/**
 * The cuts made after step `from` and up to step `to`. With `progress` below 1 they are still being drawn, in their order.
 * @param {Pen} pen @param {View} view @param {Slice} slice @param {import("./axes.js").Frame} frame @param {number} from @param {number} to
 */
export function drawCuts(pen, view, slice, frame, from, to, progress = 1) {
  const { scene, theme } = view;
  const tiling = tilingOf(view);
  if (!tiling) return;
  const { edges, crossed } = project(scene, tiling, slice);
  const born = scene.cells.born.subarray(tiling.first, tiling.end);
  const [first, end] = [countUpTo(born, from), countUpTo(born, to)];
  const turns = progress < 1 ? range(first, end).map((row) => turnOf(scene, tiling, row)) : [];
  const lastTurn = Math.max(0, ...turns);
  const { x, y, w, h } = frame.area;
  const style = { fill: theme.dark ? "#aeb6c6" : "#454b58" };
  if (end > 1) marksOn(pen).add("partition");
  for (let row = first; row < end; row++) {
    const drawn = progress < 1 ? clamp(progress * (lastTurn + 1) - turns[row - first], 0, 1) : 1;
    if (!crossed[row] || !drawn) continue;
    const [left, right, top, bottom] = pixelsOf(frame, edges, row);
    if (right < x || left > x + w || bottom < y || top > y + h || (right - left < 1 && bottom - top < 1)) continue;
    const [x0, x1] = [clamp(left, x - 2, x + w + 2), clamp(right, x - 2, x + w + 2)].map(Math.floor);
    const [y0, y1] = [clamp(top, y - 2, y + h + 2), clamp(bottom, y - 2, y + h + 2)].map(Math.floor);
    const axis = scene.cells.axis[tiling.first + row];
    // Large rectangles get heavier lines on a projector.
    const weight = drawn < 1 ? 2 * theme.scale : Math.max(x1 - x0, y1 - y0) > 40 ? Math.round(theme.scale) || 1 : 1;
    if (row === 0) pen.rect(x0 + 0.5, y0 + 0.5, x1 - x0, y1 - y0, { stroke: style.fill });
    else if (axis === slice.axes[0]) pen.rect(x0, y0, weight, (y1 - y0) * drawn, style);
    else if (axis === slice.axes[1]) pen.rect(x0, y1, (x1 - x0) * drawn, weight, style);
  }
}

/** @param {Pen} pen @param {View} view @param {Slice} slice @param {import("./axes.js").Frame} frame */
export function drawMarkedRectangles(pen, view, slice, frame) {
  const tiling = tilingOf(view);
  if (!tiling) return;
  const { edges, crossed } = project(view.scene, tiling, slice);
  for (const [cell, role] of markedRectangles(view)) {
    const row = cell - tiling.first;
    drawRectangle(pen, view, frame.area, pixelsOf(frame, edges, row), role, !crossed[row]);
  }
}

/** @param {Pen} pen @param {View} view @param {Slice} slice @param {import("./axes.js").Frame} frame @param {number} first @param {number} end */
export function drawSamples(pen, view, slice, frame, first, end, shaded = false) {
  const { scene, theme } = view;
  const { x, f, violation } = scene.samples;
  const [a, b] = slice.axes;
  const [size, sliced] = [(view.crowded ? 1.3 : 2.4) * theme.scale, scene.free.length > 2];
  const [solid, faint] = [
    { fill: theme.ink, alpha: 0.7 },
    { fill: theme.ink, alpha: 0.2 },
  ];
  const taken = new Set();
  if (first < end && !shaded) marksOn(pen).add("sample");
  for (let sample = first; sample < end; sample++) {
    const [px, py] = [frame.x(x[sample * scene.n + a]), frame.y(x[sample * scene.n + b])];
    if (!frame.holds(px, py)) continue;
    const on = !sliced || liesOn(scene, slice, x, sample);
    const pixel = (Math.round(px) * 8192 + Math.round(py)) * 2 + Number(on);
    if ((taken.has(pixel) && !shaded) || !(on || slice.chosen)) continue;
    taken.add(pixel);
    if (shaded) drawShaded(pen, view, sample, px, py, 1.2 * size);
    else if (violation[sample] || !Number.isFinite(f[sample])) drawShaded(pen, view, sample, px, py, size);
    else pen.rect(px - size / 2, py - size / 2, size, size, on ? solid : faint);
  }
}
