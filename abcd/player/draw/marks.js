// The marks that mean the same in every picture.
import { clamp, range } from "../data/numbers.js";
import { hullOf, markedCell, picksOf, REJECTED, selectionOf, sweptLine } from "../data/scene.js";

/** @type {WeakMap<Pen, Set<string>>} */
const marksDrawn = new WeakMap();

/** The names of the marks on a pen's picture, from which its legend is made. @param {Pen} pen */
export function marksOn(pen) {
  if (!marksDrawn.has(pen)) marksDrawn.set(pen, new Set());
  return /** @type {Set<string>} */ (marksDrawn.get(pen));
}

/** For what did not happen in this run: the run before, or this one had it not switched. @param {Theme} theme @returns {Style} */
export function ghostStyle({ faint, scale }) {
  return { stroke: faint, width: 2 * scale, dash: [5 * scale, 4 * scale] };
}

/** The wash over whatever is lower than the point of a switch. */
export const LOWER = { rgb: [0, 158, 115], fill: "#009E73", alpha: 0.3 };

/** @param {Pen} pen @param {number} x @param {number} y @param {View} view */
export function drawStart(pen, x, y, { scene, theme }) {
  marksOn(pen).add("start");
  pen.dots([x, y], 5 * theme.scale, { fill: scene.colours.phases.start, stroke: theme.ink, width: 1.2 });
}

/** The current point. It is yellow, like the star, while it is the best. @param {Pen} pen @param {number[]} points @param {View} view */
export function drawBeads(pen, points, { scene, theme }, best = true, radius = 5) {
  marksOn(pen).add(best ? "bead" : "current");
  const fill = best ? scene.colours.marks.best : scene.colours.phases.global;
  pen.dots(points, radius * theme.scale, { fill, stroke: "#111", width: radius < 3 ? 0.7 : 1.2 });
}

/** Text that stays legible over a picture. @param {Pen} pen @param {Theme} theme @param {string} text @param {number} x @param {number} y @param {Partial<TextStyle>} style */
export function drawLabel(pen, theme, text, x, y, style = {}) {
  pen.text(text, x, y, { fill: theme.ink, size: 12 * theme.scale, halo: theme.paper, ...style });
}

/** An estimate, since an SVG's type is only known where it is opened. @param {string} text @param {number} size */
export function labelWidth(text, size) {
  return 0.56 * size * text.length;
}

/** The star, which always stands for the best point so far. @param {Pen} pen @param {number} x @param {number} y @param {View} view */
export function drawBest(pen, x, y, { scene, theme }) {
  marksOn(pen).add("best");
  const corners = range(0, 11).flatMap((k) => {
    const radius = (k % 2 ? 3.6 : 8.5) * theme.scale;
    return [x + radius * Math.sin((k * Math.PI) / 5), y - radius * Math.cos((k * Math.PI) / 5)];
  });
  pen.line(corners, { fill: scene.colours.marks.best, stroke: "#111", width: 1.2 });
}

/** @param {Pen} pen @param {number} x @param {number} y @param {number} radius @param {Style} style */
export function drawCross(pen, x, y, radius, style) {
  pen.line(
    [x - radius, y - radius, x + radius, y + radius, NaN, NaN, x - radius, y + radius, x + radius, y - radius],
    style,
  );
}

/** A value that is bad or off the scale points off the edge, since a dot there would claim that height. @param {Pen} pen @param {number} x @param {number} edge @param {string} stroke @param {number} size Negative at the bottom. */
export function drawOffScale(pen, x, edge, stroke, size = 1) {
  pen.line([x - 3 * size, edge + 4 * size, x, edge, x + 3 * size, edge + 4 * size], { stroke, width: Math.abs(size) });
}

/** A sample that breaks a constraint. @param {Pen} pen @param {View} view @param {number} x @param {number} y @param {number} radius */
export function drawInfeasible(pen, { scene, theme }, x, y, radius) {
  marksOn(pen).add("infeasible");
  pen.dots([x, y], radius, { stroke: scene.colours.marks.rejected, width: theme.scale });
}

/** Samples that the step wanted, and that had been evaluated before. @param {Pen} pen @param {View} view @param {number[]} points */
export function drawReused(pen, { theme }, points) {
  if (points.length) marksOn(pen).add("reused");
  for (const radius of [3, 6]) pen.dots(points, radius * theme.scale, { stroke: theme.ink, width: 1.2 * theme.scale });
}

/** One of the distinct minima. @param {Pen} pen @param {Theme} theme @param {number} x @param {number} y @param {number} number */
export function drawNumbered(pen, { ink, paper, scale }, x, y, number) {
  pen.dots([x, y], 7.5 * scale, { fill: paper, stroke: ink, width: scale });
  pen.text(String(number), x, y + 0.5, { fill: ink, size: 10 * scale, align: "center", bold: true });
}

/** @param {Pen} pen @param {number} x @param {number} y @param {Theme} theme */
export function drawMinimum(pen, x, y, { ink, scale }) {
  marksOn(pen).add("minimum");
  const [arm, style] = [10 * scale, { stroke: ink, width: 1.3 * scale }];
  pen.dots([x, y], 6.5 * scale, style);
  pen.line([x - arm, y, x + arm, y, NaN, NaN, x, y - arm, x, y + arm], style);
}

/** The rectangles to mark at this step, in the order of painting. @param {View} view @returns {[number, string][]} */
export function highlights(view) {
  const selection = selectionOf(view);
  const rejected = hullOf(view.scene, selection).filter(({ verdict }) => verdict === REJECTED);
  const groups = {
    picked: picksOf(view.scene, selection),
    rejected: rejected.map(({ cell }) => cell),
    guessed: [...(view.guesses ?? [])],
    touched: [sweptLine(view)?.leader.cell ?? -1],
    marked: [markedCell(view)],
  };
  return Object.entries(groups).flatMap(([role, cells]) =>
    cells.filter((cell) => cell >= 0).map((cell) => /** @type {[number, string]} */ ([cell, role])),
  );
}

/** @param {Pen} pen @param {View} view @param {Area} limits @param {number[]} edges Left, right, top, bottom. @param {string} role */
export function drawRectangle(pen, { scene, theme }, limits, edges, role, projected = false) {
  const [left, right] = edges.slice(0, 2).map((x) => clamp(x, limits.x - 9, limits.x + limits.w + 9));
  const [top, bottom] = edges.slice(2).map((y) => clamp(y, limits.y - 9, limits.y + limits.h + 9));
  const [w, h] = [Math.max(right - left, 3), Math.max(bottom - top, 3)];
  const [x, y] = [(left + right - w) / 2, (top + bottom - h) / 2];
  const { picked, rejected } = scene.colours.marks;
  marksOn(pen).add(role);
  if (projected) return pen.rect(x, y, w, h, { stroke: role === "picked" ? picked : theme.ink, dash: [3, 3] });
  if (role === "picked") pen.rect(x, y, w, h, { fill: picked, alpha: 0.42 });
  else if (role !== "rejected") pen.rect(x, y, w, h, { fill: theme.ink, alpha: role === "marked" ? 0.08 : 0.25 });
  const stroke = { picked, rejected }[role] ?? theme.ink;
  const dash = role === "rejected" || role === "guessed" ? [5, 3] : [];
  pen.rect(x, y, w, h, { stroke, dash, width: (role === "picked" ? 1.5 : 2.2) * theme.scale });
  if (stroke === theme.ink && Math.max(w, h) < 8) pen.dots([x + w / 2, y + h / 2], 12, { stroke, width: 2 });
}

/** The latest batch. @param {Pen} pen @param {View} view @param {number[]} points */
export function drawFresh(pen, { theme }, points) {
  if (points.length) marksOn(pen).add("fresh");
  pen.dots(points.slice(0, 1200), (points.length > 200 ? 2 : 3.2) * theme.scale, {
    fill: theme.paper,
    stroke: theme.ink,
    width: 1.3 * theme.scale,
  });
}
