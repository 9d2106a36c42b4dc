// Many runs over two factors, as a coloured grid. Over starts it is the map itself.

import { range } from "../data/numbers.js";
import { sliceThrough } from "../data/slice.js";
import { Frame } from "../draw/axes.js";
import { contourLines } from "../draw/backdrop.js";
import { drawNumbered } from "../draw/marks.js";
import { planeFrame } from "../panels/plane.js";

/** It marks the cells that have been run, for as long as others only borrow their colour. */
export const RUN_DOT = { fill: "#111", stroke: "#fff", width: 0.8, alpha: 0.8 };

/** An axis with a place for each value, and the shortest labels that fit. @param {string[]} labels @returns {import("../draw/axes.js").Scale} */
export function cellScale(labels) {
  /** @param {number} stride */
  const every = (stride) => range(0, labels.length).filter((k) => k % stride === 0);
  const longest = (/** @type {number} */ stride) => Math.max(...every(stride).map((k) => labels[k].length));
  return {
    span: [-0.5, labels.length - 0.5],
    warp: (place) => place,
    ticks: (most) => {
      const least = Math.ceil(labels.length / (1.4 * most));
      const [stride] = range(least, least > 1 ? 2 * least : 2).sort((a, b) => longest(a) - longest(b));
      return every(stride).map((k) => [k, labels[k]]);
    },
  };
}

/** For each cell, the place among the measure's runs of its own run, or else of the nearest. @param {ManyData} data @param {Measure} measure */
export function nearestRuns({ axes, runs }, measure) {
  const [columns, rows] = axes.map(({ labels }) => labels.length);
  const nearest = new Int32Array(columns * rows).fill(-1);
  const queue = measure.runs.map((run) => runs[run].cell);
  for (const [k, cell] of queue.entries()) nearest[cell] = k;
  for (const cell of queue)
    for (const step of range(0, 9)) {
      const [column, row] = [(cell % columns) + (step % 3) - 1, Math.floor(cell / columns) + Math.floor(step / 3) - 1];
      const next = row * columns + column;
      if (column < 0 || column >= columns || nearest[next] !== -1) continue;
      nearest[next] = nearest[cell];
      queue.push(next);
    }
  return nearest;
}

/** @param {ManyData} data @param {Area} area @param {Theme} theme @param {View | null} view */
function gridFrame({ axes, plane }, area, theme, view) {
  if (plane && view) return planeFrame(view, area, sliceThrough(plane.axes, plane.anchor), plane.spans, false).frame;
  return new Frame(area, cellScale(axes[0].labels), cellScale(axes[1].labels), theme);
}

/**
 * @param {Pen} pen @param {Area} area @param {Theme} theme @param {ManyData} data @param {Measure} measure
 * @param {View | null} view Of the run beside it, whose function gives a map its contours.
 * @returns {import("./many.js").Drawn}
 */
export function drawCells(pen, area, theme, data, measure, view) {
  const { axes, plane, runs } = data;
  const frame = gridFrame(data, area, theme, view);
  const { x, y, w, h } = frame.area;
  const [columns, rows] = axes.map(({ labels }) => labels.length);
  const nearest = nearestRuns(data, measure);
  /** On whole pixels, so that no seam shows. @param {number[]} place @returns {[number, number, number, number]} */
  const boxAt = ([column, row]) => {
    const [left, right] = [column, column + 1].map((edge) => x + Math.round((w * edge) / columns));
    const [bottom, top] = [row, row + 1].map((edge) => y + h - Math.round((h * edge) / rows));
    return [left, top, right - left, bottom - top];
  };
  const placeOf = (/** @type {number} */ cell) => [cell % columns, Math.floor(cell / columns)];
  frame.draw(pen, axes[0].title, axes[1].title);
  for (const [cell, k] of nearest.entries())
    pen.rect(...boxAt(placeOf(cell)), { fill: measure.keys[measure.colours[k]].colour });
  for (const run of measure.runs.length < nearest.length ? measure.runs : []) {
    const [left, top, width, height] = boxAt(placeOf(runs[run].cell));
    pen.dots([left + width / 2, top + height / 2], Math.min(2 * theme.scale, width / 5), RUN_DOT);
  }
  if (plane && view) {
    const lines = contourLines(view, sliceThrough(plane.axes, plane.anchor), plane.spans, frame.area);
    if (lines) pen.image(lines, frame.area);
    for (const [k, { x: end }] of [...measure.keys.entries()].reverse()) {
      const [across, up] = end ? [frame.x(end[plane.axes[0]]), frame.y(end[plane.axes[1]])] : [NaN, NaN];
      if (frame.holds(across, up)) drawNumbered(pen, theme, across, up, k + 1);
    }
  }
  return {
    frame,
    boxAt,
    boxOf: (run) => boxAt(placeOf(runs[run].cell)),
    runAt: (across, up) => {
      const [column, row] = [((across - x) / w) * columns, ((y + h - up) / h) * rows].map(Math.floor);
      return column >= 0 && column < columns ? (measure.runs[nearest[row * columns + column]] ?? -1) : -1;
    },
  };
}
