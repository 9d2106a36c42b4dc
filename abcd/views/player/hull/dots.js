// The dots of the plot of f against size: one per rectangle, with its ties, its verdict and its move to a new column.

import { clamp } from "../data/numbers.js";
import { leadersOf, STEP, selectionOf, tieOf, tilingOf, valueOfCell } from "../data/scene.js";
import { drawCross, drawOffScale, highlights } from "../draw/marks.js";
import { byDot, censusAt } from "./columns.js";
import { movingFrom } from "./scales.js";

/**
 * Axes with size across. A dot's height is f or, by `nearness`, the distance to the best point.
 * @typedef {{frame: import("../draw/axes.js").Frame, nearness: boolean, heightOf: (cell: number) => number}} Plot
 */

const MOST_COUNTED = 40;
const MOST_ARROWS = 40;

/** Values off the scale, bad ones too, sit on the top edge. @param {Scene} scene @param {Plot} plot @param {number} cell @returns {Span} */
export function dotPixel(scene, { frame, heightOf }, cell) {
  const f = heightOf(cell);
  return [frame.x(scene.cells.size[cell]), Number.isFinite(f) ? Math.max(frame.area.y, frame.y(f)) : frame.area.y];
}

/** @param {Pen} pen @param {View} view @param {Span} pixel @param {string} role */
export function drawRole(pen, { scene, theme }, [x, y], role) {
  const { picked, rejected } = scene.colours.marks;
  const { ink, scale } = theme;
  if (role === "picked") pen.dots([x, y], 5.5 * scale, { fill: picked, stroke: ink, width: scale });
  else if (role === "elsewhere") pen.dots([x, y], 4 * scale, { stroke: picked, width: 1.8 * scale });
  else if (role === "rejected") drawCross(pen, x, y, 5 * scale, { stroke: rejected, width: 2.4 * scale });
  else
    pen.dots([x, y], 10 * scale, {
      stroke: ink,
      width: 2 * scale,
      dash: role === "guessed" ? [4 * scale, 2 * scale] : [],
    });
}

/** Dots that would cover each other are drawn once. @param {Pen} pen @param {View} view @param {Plot} plot @param {number[]} cells @param {number} radius */
function drawPlain(pen, { scene, theme }, { frame, heightOf }, cells, radius, alpha = 1) {
  const { x: left, y: top, w, h } = frame.area;
  const [grain, spots] = [0.75 * radius, /** @type {number[]} */ ([])];
  const rows = Math.ceil(h / grain) + 2;
  const taken = new Uint8Array(rows * (Math.ceil(w / grain) + 2));
  for (const cell of cells) {
    const x = frame.x(scene.cells.size[cell]);
    const f = heightOf(cell);
    const y = Number.isFinite(f) ? Math.max(top, frame.y(f)) : top;
    const spot = Math.floor((x - left) / grain) * rows + Math.ceil((y - top) / grain);
    if (!frame.holds(x, y) || taken[spot]) continue;
    taken[spot] = 1;
    if (y > top) spots.push(x, y);
    else drawOffScale(pen, x, y, theme.faint, theme.scale);
  }
  pen.dots(spots, radius, { fill: theme.faint, alpha });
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
function drawMoves(pen, { scene, theme }, plot, moves, t) {
  const style = { stroke: scene.colours.marks.picked, width: 1.8 * theme.scale };
  const [radius, head] = [4.5 * theme.scale, 5 * theme.scale];
  for (const [old, cell] of moves.slice(0, MOST_ARROWS)) {
    const [[start, y], [end]] = [dotPixel(scene, plot, old), dotPixel(scene, plot, cell)];
    const [x, way] = [start * (1 - t) + end * t, Math.sign(start - end)];
    const tip = x + way * (radius + 2);
    pen.dots([start, y], radius, style);
    if (Math.abs(start - x) > 2 * radius + head) {
      const barb = tip + way * head;
      pen.line([start - way * radius, y, tip, y, NaN, NaN, barb, y - 0.7 * head, tip, y, barb, y + 0.7 * head], style);
    }
    pen.dots([x, y], radius, { fill: style.stroke });
  }
}

/** "×3" beside a dot that three rectangles share. Among many dots, only the lowest of each size is counted. @param {Pen} pen @param {View} view @param {Plot} plot */
function drawTies(pen, view, plot) {
  const { frame } = plot;
  const { scene, theme } = view;
  const { live, feet } = censusAt(view, view.at);
  const lowest = new Map(feet.map(({ size, cell }) => [size, tieOf(scene, cell)]));
  const counted =
    live.length <= MOST_COUNTED
      ? live
      : live.filter((cell) => lowest.get(scene.cells.size[cell]) === tieOf(scene, cell));
  const dots = [...byDot(scene, counted).values()].filter((cells) => cells.length > 1);
  dots.sort(([a], [b]) => scene.cells.size[b] - scene.cells.size[a] || valueOfCell(scene, a) - valueOfCell(scene, b));
  /** @type {Span[]} */
  const labelled = [];
  for (const cells of dots) {
    const [x, y] = dotPixel(scene, plot, cells[0]);
    const crowded = labelled.some(([a, b]) => Math.abs(a - x) < 2.2 * frame.size && Math.abs(b - y) < frame.size);
    if (crowded || !frame.holds(x, y - 1)) continue;
    labelled.push([x, y]);
    pen.text(`×${cells.length}`, x + 0.65 * frame.size, y + 0.75 * frame.size, {
      fill: theme.ink,
      size: frame.size,
      halo: theme.paper,
    });
  }
}

/** @param {Pen} pen @param {View} view @param {Plot} plot */
export function drawDots(pen, view, plot) {
  const { frame } = plot;
  const { scene, at, theme, motion } = view;
  const { steps, cells } = scene;
  const { live } = censusAt(view, at);
  const radius = (live.length < 60 ? 3.6 : 2.4) * theme.scale;
  const moving = movingFrom(view);
  // At rest, the step that divides still shows its own moves.
  const from = moving >= 0 ? moving : steps.judged[at] || steps.tiling[at - 1] !== steps.tiling[at] ? at : at - 1;
  const t = motion && moving >= 0 ? motion.t : 1;
  const isFresh = (/** @type {number} */ cell) => cells.born[cell] > steps.number[from];
  const firstFresh = live.findLastIndex((cell) => !isFresh(cell)) + 1;
  const moves = plot.nearness ? [] : shrunk(view, live.slice(firstFresh), from);
  const moved = new Set(moves.map(([, cell]) => cell));
  drawPlain(pen, view, plot, t < 1 ? live.slice(0, firstFresh) : live, radius);
  if (t < 1)
    drawPlain(
      pen,
      view,
      plot,
      live.slice(firstFresh).filter((cell) => !moved.has(cell)),
      radius,
      clamp(2 * t - 1, 0, 1),
    );
  // In Predict, orange would be taken for the answer.
  if (view.blind && !steps.judged[at]) drawPlain(pen, view, plot, [...moved], radius, t < 1 ? t : 0);
  else if (t < 1 || !steps.judged[at]) pen.clip(frame.area, () => drawMoves(pen, view, plot, moves, t));
  if (t < 1 && moves.length) return;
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
    if (frame.holds(...pixel) && !drawn.has(key)) drawRole(pen, view, pixel, role);
    drawn.add(key);
  }
  if (!plot.nearness) drawTies(pen, view, plot);
}
