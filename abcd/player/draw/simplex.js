// Nelder-Mead's simplex, with the move that it is trying or has just taken.

import { clamp, range, spanOf } from "../data/numbers.js";
import { rowOf } from "../data/scene.js";
import { fromUnit } from "../data/space.js";
import { drawLabel, drawMark, labelWidth } from "./marks.js";
import { drawArrow } from "./trace.js";

/** With more vertices than this, the edges would hide the map, so only the outline is drawn. */
const MOST_JOINED = 5;

/** The convex hull of some pixels, as a closed line. @param {Span[]} corners */
function outline(corners) {
  /** @param {Span} a @param {Span} b @param {Span} c */
  const turnsLeft = (a, b, c) => (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0]);
  const sorted = corners.toSorted((a, b) => a[0] - b[0] || a[1] - b[1]);
  return [sorted, sorted.toReversed()].flatMap((side) => {
    /** @type {Span[]} */
    const kept = [];
    for (const corner of side) {
      while (kept.length > 1 && !turnsLeft(kept[kept.length - 2], kept[kept.length - 1], corner)) kept.pop();
      kept.push(corner);
    }
    return kept.flat();
  });
}

/** @param {Span[]} corners */
function edges(corners) {
  if (corners.length > MOST_JOINED) return outline(corners);
  return corners.flatMap((a, k) => corners.slice(0, k).flatMap((b) => [...a, ...b, NaN, NaN]));
}

/** @param {Span} from @param {Span} to @param {number} t @returns {Span} */
function between(from, to, t) {
  return [from[0] + t * (to[0] - from[0]), from[1] + t * (to[1] - from[1])];
}

/** Clear of all the corners, on the side that the last of them is nearer to. @param {Pen} pen @param {import("./axes.js").Frame} frame @param {string} move @param {Span[]} corners */
function nameMove(pen, { area, theme }, move, corners) {
  const [to, [top, bottom]] = [corners[corners.length - 1], spanOf(corners.map(([, y]) => y))];
  const [text, size] = [move.replace("-", " "), 14 * theme.scale];
  const half = labelWidth(text, size) / 2 + 2;
  const x = clamp(to[0], area.x + half, area.x + area.w - half);
  const sides = [top - 1.4 * size, bottom + 1.4 * size].sort((a, b) => Math.abs(a - to[1]) - Math.abs(b - to[1]));
  const y = sides.find((one) => area.y + size / 2 < one && one < area.y + area.h - size / 2) ?? sides[0];
  drawLabel(pen, theme, text, x, y, { size, bold: true, align: "center" });
}

/** @param {Pen} pen @param {View} view @param {import("./axes.js").Frame} frame @param {(x: number[], f: number) => Span} pixel f is NaN for a trial point. */
export function drawSimplex(pen, view, frame, pixel) {
  const { scene, at, motion, theme } = view;
  const simplex = scene.clouds[scene.steps.cloud[at]]?.simplex;
  if (!simplex) return;
  const ofSample = (/** @type {number} */ row) => pixel(rowOf(scene, scene.samples.x, row), scene.samples.f[row]);
  const t = motion && scene.steps.cloud[motion.from] !== scene.steps.cloud[at] ? motion.t : 1;
  const [before, taken] = [simplex.vertices.map(ofSample), simplex.after.length > 0];
  const corners = taken ? simplex.after.map((row, k) => between(before[k], ofSample(row), t)) : before;
  pen.line(outline(corners), { fill: scene.colours.phases.local, alpha: 0.3 });
  if (taken) drawMark(pen, view, "former", edges(before));
  drawMark(pen, view, "simplex", edges(corners));
  pen.dots(corners.flat(), 3 * theme.scale, { fill: theme.ink });
  if (taken) return nameMove(pen, frame, simplex.move, [...before, ...corners]);
  const staying = before.length - simplex.trials.length / scene.n;
  const trials = range(staying, before.length).map((k) => {
    const x = rowOf(scene, simplex.trials, k - staying).map((u, axis) => fromUnit(scene, axis, u));
    return between(before[k], pixel(x, NaN), t);
  });
  const tried = [...before.slice(0, staying), ...trials];
  drawMark(pen, view, "tried", edges(tried));
  for (const [k, trial] of trials.entries()) {
    const from = before[staying + k];
    // The arrow ends at the rim of the dot.
    const share = 1 - (7 * theme.scale) / Math.hypot(trial[0] - from[0], trial[1] - from[1]);
    if (share > 0) drawArrow(pen, [...from, ...between(from, trial, share)], scene.colours.marks.picked, theme);
  }
  drawMark(pen, view, "worst", before[before.length - 1]);
  drawMark(pen, view, "trial", trials.flat());
  nameMove(pen, frame, simplex.move, [...before, ...trials]);
}
