// f against d: a dot per rectangle, the lower-right hull, the ε line and the supporting line of slope K.

import { clamp, padded, range, short, spanOf } from "../data/numbers.js";
import {
  hullOf,
  leadersOf,
  liveCells,
  middleOf,
  OPTIMAL,
  selectionOf,
  sweptLine,
  tilingOf,
  valueOfCell,
} from "../data/scene.js";
import { el, slider, toggle } from "../dom.js";
import { Frame, linear, logAbove, logarithmic } from "../draw/axes.js";
import { drawCross, drawOffScale, highlights } from "../draw/marks.js";
import { drawLineSearch } from "../draw/model.js";
import { drawEmpty, Panel } from "./panel.js";

const SIZE_TITLES = {
  diagonal: "d, centre to corner",
  side: "d, half the longest side",
  depth: "depth",
  level: "level",
};

/** Scales that keep the best of each size in view; worse dots may leave by the top. @param {View} view @param {Tiling} tiling @param {number[]} live @param {number} height */
function scalesFor(view, tiling, live, height) {
  const { scene, at } = view;
  const selection = scene.steps.selection[at];
  /** @type {Map<number, number>} */
  const lowest = new Map();
  for (const cell of live) {
    const [size, f] = [scene.cells.size[cell], valueOfCell(scene, cell)];
    if (!((lowest.get(size) ?? Infinity) <= f))
      lowest.set(size, Number.isFinite(f) ? f : (lowest.get(size) ?? Infinity));
  }
  const leaders = leadersOf(scene, selection);
  const sizes = spanOf([...lowest.keys(), ...leaders.map(({ size }) => size)]);
  const values = [...lowest.values(), ...leaders.map(({ value }) => value)];
  if (live.length < 30 || view.log) for (const cell of live) values.push(valueOfCell(scene, cell));
  const [low, high] = spanOf(values);
  const threshold = scene.selections.threshold[selection];
  const counted = tiling.measure === "depth" || tiling.measure === "level";
  const across = counted
    ? linear([sizes[0] - 1, sizes[1] + 1], 1)
    : view.log
      ? logarithmic([sizes[0] / 2, sizes[1] * 1.5])
      : linear([0, 1.08 * sizes[1]]);
  const bottom = Number.isFinite(threshold) ? Math.min(threshold, low) : low;
  // Below the dots goes a line of text.
  const below = clamp(34 / (height / view.theme.scale - 65), view.sweep ? 0.45 : 0.1, 1);
  if (!view.log) return [across, linear(padded([bottom, high], below, 0.25))];
  const unit = Math.max(spanOf(values.map((f) => (f > low ? f - low : NaN)))[0], (high - low) * 1e-15) || 1;
  return [across, logAbove(low, unit, [low - 3 * Math.max(unit, low - bottom), low + 3 * Math.max(unit, high - low)])];
}

/** A straight line in f and d, which log axes bend. @param {Frame} frame @param {number[]} from @param {number[]} to */
function straight(frame, [d0, f0], [d1, f1]) {
  const start = Math.max(d0, frame.across.span[0], d1 * 1e-9);
  const along = range(0, 33).map((k) => start * (d1 / start) ** (k / 32));
  return along.flatMap((d) => [frame.x(d), frame.y(f0 + ((f1 - f0) * (d - d0)) / (d1 - d0))]);
}

/** The hull with its own tools and pointer. @param {Session} session */
export function hullPanel(session) {
  const { view } = session;
  const sweep = slider(
    "K, the slope of the supporting line",
    200,
    (value) => session.sweep(value / 200),
    200 * view.sweep,
  );
  const hasHull = view.scene.tilings.some(({ measure }) => measure === "diagonal" || measure === "side");
  const log = toggle("Log axes", (on) => session.setView({ log: on }), view.log);
  const hull = new HullPanel(view, ...(hasHull ? [el("label", {}, "K", sweep)] : []), log);
  hull.listen({
    leave: () => session.hover(-1),
    hover: (x, y) => session.hover(hull.cellNear(x, y)),
    click: (x, y) => {
      const [tiling, cell] = [tilingOf(view), hull.cellNear(x, y)];
      session.choose(tiling && cell >= 0 ? middleOf(view.scene, tiling, cell) : null);
    },
  });
  return hull;
}

export class HullPanel extends Panel {
  /** @param {View} view @param {HTMLElement[]} tools */
  constructor(view, ...tools) {
    super("hull", (pen, area) => this.paint(pen, area), ...tools);
    this.view = view;
    /** @type {Frame | null} */
    this.frame = null;
  }

  /** Values off the scale, bad ones too, sit on the top edge. @param {Frame} frame @param {number} cell @returns {Span} */
  pixel(frame, cell) {
    const { scene } = this.view;
    const f = valueOfCell(scene, cell);
    return [frame.x(scene.cells.size[cell]), Number.isFinite(f) ? Math.max(frame.area.y, frame.y(f)) : frame.area.y];
  }

  /** The dot nearest to a pixel, or -1. Of dots in one place, the lowest. @param {number} x @param {number} y */
  cellNear(x, y) {
    const { frame, view } = this;
    let [found, least] = [-1, 14];
    if (!frame) return found;
    for (const cell of liveCells(view)) {
      const [px, py] = this.pixel(frame, cell);
      const distance = Math.round(Math.hypot(px - x, py - y) / 2) * 2;
      const lower = found >= 0 && valueOfCell(view.scene, cell) < valueOfCell(view.scene, found);
      if (distance < least || (distance === least && lower)) [found, least] = [cell, distance];
    }
    return found;
  }

  /** @param {Pen} pen @param {Area} area */
  paint(pen, area) {
    const { view } = this;
    const { scene, at, theme } = view;
    const [tiling, live] = [tilingOf(view), liveCells(view)];
    if (pen === this.pen) this.frame = null;
    if (scene.steps.model[at] >= 0) return drawLineSearch(pen, view, area);
    if (!tiling || !live.length) {
      drawEmpty(pen, area, theme, "No rectangles at this step");
      return "f against size d";
    }
    const [across, up] = scalesFor(view, tiling, live, area.h);
    const frame = new Frame(area, across, up, theme);
    if (pen === this.pen) this.frame = frame;
    const interval = tiling.axes.length === 1 && tiling.measure === "diagonal";
    frame.draw(pen, interval ? "d, centre to end" : SIZE_TITLES[tiling.measure], view.log ? "f − fmin" : "f");
    pen.clip(frame.area, () => this.drawLines(pen, frame));
    this.drawDots(pen, frame, live);
    return `f against ${tiling.measure === "depth" || tiling.measure === "level" ? tiling.measure : "size d"}`;
  }

  /** @param {Pen} pen @param {Frame} frame */
  drawLines(pen, frame) {
    const { view } = this;
    const { scene, at, theme } = view;
    const { picked, rejected } = scene.colours.marks;
    const [selection, current] = [scene.steps.selection[at], selectionOf(view) >= 0];
    const hull = view.blind && !current ? [] : hullOf(scene, selection);
    const corners = hull.map(({ size, value }) => [size, value]);
    const edges = corners.slice(1).flatMap((corner, k) => straight(frame, corners[k], corner));
    // After the division, the hull that chose it lingers faintly.
    pen.line(edges, { stroke: picked, width: 2.4 * theme.scale, alpha: current ? 1 : 0.35 });
    if (!current || !hull.length) return;
    const threshold = scene.selections.threshold[selection];
    const passing = corners[hull.findIndex(({ verdict }) => verdict === OPTIMAL)];
    const label = { size: frame.size, align: /** @type {const} */ ("right") };
    const right = frame.area.x + frame.area.w - 4;
    pen.line(straight(frame, [0, threshold], passing), { stroke: rejected, width: 1.5 * theme.scale, dash: [5, 3] });
    pen.dots([frame.area.x, frame.y(threshold)], 3.5 * theme.scale, { fill: rejected });
    const swept = sweptLine(view);
    const floor = frame.area.y + frame.area.h - 0.8 * frame.size;
    if (!swept)
      return pen.text(`ε line from ${short(threshold, scene.digits + 1)}`, right, floor, { ...label, fill: rejected });
    const { K, leader } = swept;
    const [reach, far] = [leader.value - K * leader.size, frame.across.span[1]];
    pen.line(straight(frame, [0, reach], [far, reach + K * far]), { stroke: theme.ink, width: 1.5 * theme.scale });
    pen.text(`K = ${short(K, 3)}: f − Kd = ${short(reach, scene.digits - 1)}`, right, floor, {
      ...label,
      fill: theme.ink,
    });
  }

  /** @param {Pen} pen @param {Frame} frame @param {number[]} live */
  drawDots(pen, frame, live) {
    const { scene, theme } = this.view;
    const { picked, rejected } = scene.colours.marks;
    // Dots that would cover each other are drawn once.
    const spots = new Map();
    for (const cell of live) {
      const pixel = this.pixel(frame, cell);
      spots.set((pixel[0] >> 1) * 4096 + (pixel[1] >> 2), pixel);
    }
    const all = [...spots.values()];
    const radius = (live.length < 60 ? 3.2 : 2.2) * theme.scale;
    pen.dots(all.filter(([, y]) => y > frame.area.y).flat(), radius, { fill: theme.faint });
    for (const [x, y] of all) if (y <= frame.area.y) drawOffScale(pen, x, y, theme.faint);
    const drawn = new Set();
    for (const [cell, role] of highlights(this.view)) {
      const [x, y] = this.pixel(frame, cell).map((value) => clamp(value, -99, 9999));
      if (drawn.size === drawn.add(`${role}${Math.round(x)},${Math.round(y)}`).size) continue;
      if (role === "picked") pen.dots([x, y], 4.8 * theme.scale, { fill: picked, stroke: theme.ink });
      else if (role === "rejected") drawCross(pen, x, y, 4.5 * theme.scale, { stroke: rejected, width: 2.2 });
      else pen.dots([x, y], 9 * theme.scale, { stroke: theme.ink, width: 2, dash: role === "guessed" ? [4, 2] : [] });
    }
  }
}
