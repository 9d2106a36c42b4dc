// The marks that mean the same in every picture.
import { clamp, range } from "../data/numbers.js";
import { hullOf, markedCell, picksOf, REJECTED, selectionOf, sweptLine } from "../data/scene.js";

/** Phases differ in dash as well as colour. @type {Record<string, number[]>} */
export const PHASE_DASHES = { sqp: [2, 3], local: [2, 3], blocks: [9, 5] };

/** @param {Pen} pen @param {number} x @param {number} y @param {View} view */
export function drawBest(pen, x, y, { scene, theme }) {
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

/** A value that is bad or above the scale points off the top edge, since a dot there would claim that height. @param {Pen} pen @param {number} x @param {number} top @param {string} stroke */
export function drawOffScale(pen, x, top, stroke, size = 1) {
  pen.line([x - 3 * size, top + 4 * size, x, top, x + 3 * size, top + 4 * size], { stroke, width: size });
}

/** @param {Pen} pen @param {number} x @param {number} y @param {Theme} theme */
export function drawMinimum(pen, x, y, { ink, scale }) {
  const [arm, style] = [10 * scale, { stroke: ink, width: 1.3 }];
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
  pen.dots(points.slice(0, 1200), (points.length > 200 ? 2 : 3.2) * theme.scale, {
    fill: theme.paper,
    stroke: theme.ink,
    width: 1.3,
  });
}
