// The dots of the plot of f against size: one per rectangle, with its ties, its verdict and its move to a new column.

import { clamp, countUpTo, range, whole } from "../data/numbers.js";
import { leadersOf, STEP, selectionOf, tieOf, tilingOf } from "../data/scene.js";
import { drawLabel, drawMark, drawOffScale, highlights } from "../draw/marks.js";
import { byDot, censusAt } from "./columns.js";
import { movingFrom } from "./scales.js";

/**
 * Axes with size across. A dot's height is f or, by `nearness`, the distance to the best point.
 * @typedef {{frame: import("../draw/axes.js").Frame, nearness: boolean, heightOf: (cell: number) => number,
 *   columnsAt: (at: number) => import("./columns.js").Column[]}} Plot
 */

const MOST_COUNTED = 40;
const MOST_ARROWS = 40;

/** Values off the scale, bad ones too, sit on its edge. @param {Scene} scene @param {Plot} plot @param {number} cell @returns {Span} */
export function dotPixel(scene, { frame, heightOf }, cell) {
  return [frame.x(scene.cells.size[cell]), frame.yWithin(heightOf(cell))];
}

/**
 * Dots that would cover each other are drawn once. Bisection passes over them, so the work does not grow with the run.
 * @param {Pen} pen @param {View} view @param {Plot} plot @param {import("./columns.js").Column[]} columns @param {number} radius
 */
function drawPlain(pen, view, { frame }, columns, radius, alpha = 1) {
  const { theme } = view;
  const { x: left, w } = frame.area;
  /** @type {number[]} */
  const spots = [];
  for (const { size, values } of columns) {
    const x = frame.x(size);
    for (let k = 0; k < values.length && x >= left && x <= left + w; ) {
      const y = frame.y(values[k]);
      if (!(values[k] < frame.up.span[1])) {
        drawOffScale(pen, x, frame.worstEdge, theme.faint, theme.scale * frame.worse);
        break;
      }
      if (frame.holds(x, y)) spots.push(x, y);
      k = Math.max(k + 1, countUpTo(values, frame.valueAtHeight(y - radius * theme.scale * frame.worse)));
    }
  }
  drawMark(pen, view, "dot", spots, { radius, alpha });
}

/** For each rectangle made since position `from` that kept its parent's centre: that parent, and itself. @param {View} view @param {number[]} fresh @param {number} from */
function shrunk({ scene, at }, fresh, from) {
  const { parent, born, sample } = scene.cells;
  const [{ first }, since] = [scene.tilings[scene.steps.tiling[at]], scene.steps.number[from]];
  return fresh.flatMap((cell) => {
    let old = cell;
    while (parent[old] >= 0 && born[old] > since) old = first + parent[old];
    return old !== cell && sample[old] === sample[cell] ? [[old, cell]] : [];
  });
}

/** A divided rectangle keeps its value and moves to a smaller column. @param {Pen} pen @param {View} view @param {Plot} plot @param {number[][]} moves @param {number} t */
function drawMoves(pen, view, plot, moves, t) {
  const { scene, theme } = view;
  const style = { stroke: scene.colours.marks.picked, width: 1.8 * theme.scale };
  const [radius, head] = [4.5 * theme.scale, 5 * theme.scale];
  for (const [old, cell] of moves.slice(0, MOST_ARROWS)) {
    const [[start, y], [end]] = [dotPixel(scene, plot, old), dotPixel(scene, plot, cell)];
    const [x, way] = [start * (1 - t) + end * t, Math.sign(start - end)];
    const tip = x + way * (radius + 2);
    drawMark(pen, view, "undivided", [start, y]);
    if (Math.abs(start - x) > 2 * radius + head) {
      const barb = tip + way * head;
      pen.line([start - way * radius, y, tip, y, NaN, NaN, barb, y - 0.7 * head, tip, y, barb, y + 0.7 * head], style);
    }
    drawMark(pen, view, "divided", [x, y]);
  }
}

/** "×3" beside a dot that three rectangles share. Among many dots, only the lowest of each size is counted. @param {Pen} pen @param {View} view @param {Plot} plot */
function drawTies(pen, view, plot) {
  const { frame } = plot;
  const { scene, theme } = view;
  const { columns, count } = censusAt(view, view.at);
  const dots = columns.toReversed().flatMap(({ cells }) => {
    if (count <= MOST_COUNTED) return [...byDot(scene, cells).values()];
    const untied = cells.findIndex((cell) => tieOf(scene, cell) !== tieOf(scene, cells[0]));
    return [untied < 0 ? cells : cells.slice(0, untied)];
  });
  /** @type {Span[]} */
  const labelled = [];
  for (const cells of dots.filter(({ length }) => length > 1)) {
    const [x, y] = dotPixel(scene, plot, cells[0]);
    const crowded = labelled.some(([a, b]) => Math.abs(a - x) < 2.2 * frame.size && Math.abs(b - y) < frame.size);
    if (crowded || !frame.holds(x, y - frame.worse)) continue;
    labelled.push([x, y]);
    drawLabel(pen, theme, `×${whole(cells.length)}`, x + 0.65 * frame.size, y + 0.75 * frame.size, {
      size: frame.size,
    });
  }
}

/** @param {Pen} pen @param {View} view @param {Plot} plot */
export function drawDots(pen, view, plot) {
  const { frame } = plot;
  const { scene, at, motion } = view;
  const { steps, cells } = scene;
  const radius = censusAt(view, at).count < 60 ? 3.6 : 2.4;
  const moving = movingFrom(view);
  // At rest, the step that divides still shows its own moves.
  const from = moving >= 0 ? moving : steps.judged[at] || steps.tiling[at - 1] !== steps.tiling[at] ? at : at - 1;
  const { first, end } = scene.tilings[steps.tiling[at]];
  const [since, until] = [from, at].map((k) => first + countUpTo(cells.born.subarray(first, end), steps.number[k]));
  const fresh = range(since, until).filter((cell) => cells.died[cell] > steps.number[at]);
  const t = motion && moving >= 0 && fresh.length ? motion.t : 1;
  // In Predict, orange would be taken for the answer.
  const moves = plot.nearness || view.blind ? [] : shrunk(view, fresh, from);
  if (t < 1) drawPlain(pen, view, plot, plot.columnsAt(from), radius, clamp(3 - 3 * t, 0, 1));
  drawPlain(pen, view, plot, plot.columnsAt(at), radius, clamp(3 * t - 1, 0, 1));
  if (t < 1 || !steps.judged[at]) pen.clip(frame.area, () => drawMoves(pen, view, plot, moves, t));
  if (t < 1) return;
  const drawn = new Set();
  // With two staircases, a pick is solid only on the one that chose it.
  const stairs = leadersOf(scene, selectionOf(view), plot.nearness).flatMap(({ cell, verdict }) =>
    verdict === STEP ? [cell] : [],
  );
  for (const [cell, mark] of highlights(view)) {
    const role =
      mark === "picked" && tilingOf(view)?.rule === "staircases" && !stairs.includes(cell) ? "elsewhere" : mark;
    const pixel = dotPixel(scene, plot, cell);
    const key = `${role}${pixel.map(Math.round)}`;
    if (frame.holds(...pixel) && !drawn.has(key)) drawMark(pen, view, `${role}Dot`, pixel);
    drawn.add(key);
  }
  if (!plot.nearness) drawTies(pen, view, plot);
}
