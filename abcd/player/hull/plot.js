// f against size: a dot per rectangle, and the lines by which the method picks among them.

import { short } from "../data/numbers.js";
import { selectionOf, tilingOf, valueOfCell } from "../data/scene.js";
import { inSense } from "../data/sense.js";
import { Frame } from "../draw/axes.js";
import { figureKeys } from "../panels/legend.js";
import { drawEmpty, Panel } from "../panels/panel.js";
import { drawUnderConstraints, weighingOf } from "./bent.js";
import { censusAt } from "./columns.js";
import { drawCounter } from "./counter.js";
import { dotPixel, drawDots } from "./dots.js";
import { drawEnds, drawEpsLine, drawHull, drawSupport, footnote } from "./lines.js";
import { hullScales, isCounted, isLogarithmic } from "./scales.js";
import { drawStaircase, nearnessPlot } from "./staircase.js";

/** @param {Scene} scene @param {Tiling} tiling */
function sizeTitle(scene, { measure, axes }) {
  if (measure === "depth" || measure === "level") return measure;
  if (axes.length === 1) {
    const { scale, whole } = scene.mappings[axes[0]];
    if (whole) return "size d: a third as large with each cut";
    return `size d: half the interval's length in ${scale === "log" ? "the unit cube" : scene.variables[axes[0]]}`;
  }
  return `size d: ${measure === "side" ? "half the longest side" : "centre to corner"}, in the unit cube`;
}

/** The room for f against size, and for a second plot where the method has one. @param {View} view @param {Tiling} tiling @param {Area} area @returns {Area[]} */
function shareArea({ scene, theme }, tiling, area) {
  const { x, y, w, h } = area;
  const stairs = tiling.rule === "staircases";
  if (!stairs && !(scene.cutsOneSide && tiling.axes.length > 1)) return [area];
  if (w > 1.5 * h && (stairs || w > 620 * theme.scale)) {
    const left = Math.round(stairs ? w / 2 : 0.64 * w);
    return [
      { x, y, w: left - 6, h },
      { x: x + left, y, w: w - left, h },
    ];
  }
  const top = Math.round(stairs ? h / 2 : h - Math.min(105 * theme.scale, 0.38 * h));
  return [
    { x, y, w, h: top },
    { x, y: y + top, w, h: h - top },
  ];
}

export class HullPlot extends Panel {
  /** @param {View} view */
  constructor(view) {
    super("hull", (pen, area) => this.paint(pen, area));
    this.view = view;
    /** @type {import("./dots.js").Plot[]} */
    this.plots = [];
    /** Under constraints, the rectangle whose line passes near a pixel. @type {((x: number, y: number, radius: number) => number) | null} */
    this.lineNear = null;
    this.keys = (/** @type {Pen} */ pen) => figureKeys(view, pen);
    /** @type {import("./handle.js").EpsHandle | null} */
    this.handle = null;
  }

  /** The axes of f against size, while they are on screen. */
  get frame() {
    return this.plots.at(0)?.frame ?? null;
  }

  /** The dot nearest to a pixel, or -1. Of dots in one place, the lowest. @param {number} x @param {number} y */
  cellNear(x, y, radius = 14) {
    const { plots, view } = this;
    let [found, least] = [-1, radius * view.theme.scale];
    if (this.lineNear) return this.lineNear(x, y, least);
    const plot = plots.findLast(({ frame: { outer } }) => x >= outer.x && y >= outer.y);
    if (!plot) return found;
    const near = censusAt(view, view.at).columns.filter(({ size }) => Math.abs(plot.frame.x(size) - x) <= least);
    for (const cell of near.flatMap(({ cells }) => cells)) {
      const [px, py] = dotPixel(view.scene, plot, cell);
      const distance = Math.round(Math.hypot(px - x, py - y) / 2) * 2;
      const lower = found >= 0 && valueOfCell(view.scene, cell) < valueOfCell(view.scene, found);
      if (distance < least || (distance === least && lower)) [found, least] = [cell, distance];
    }
    return found;
  }

  /** @param {Pen} pen @param {Area} area */
  paint(pen, area) {
    const { view } = this;
    const { scene, theme } = view;
    const tiling = tilingOf(view);
    if (pen === this.pen) Object.assign(this, { plots: [], lineNear: null });
    if (!tiling || !censusAt(view, view.at).count) {
      drawEmpty(pen, area, theme, "No rectangles at this step");
      return "f against size";
    }
    const [first, second] = shareArea(view, tiling, area);
    const piece = tiling.axes.length === 1 ? "interval" : "rectangle";
    if (weighingOf(view) >= 0) {
      const { caption, ...pointable } = drawUnderConstraints(pen, view, first, sizeTitle(scene, tiling), piece);
      if (second) drawCounter(pen, view, tiling, second);
      if (pen === this.pen) Object.assign(this, pointable);
      return caption;
    }
    const [across, up] = hullScales(view, tiling, first.h);
    const frame = new Frame(first, across, up, theme);
    const centre = tiling.measure === "level" ? "f at the base point" : "f at the centre";
    const tried = this.handle?.trial();
    if (pen === this.pen)
      frame.upTicks = frame.upTicks.filter(([value]) => !this.handle?.covers(frame, frame.y(value)));
    const gap = tiling.logTitle || inSense(scene, "f − fmin");
    frame.draw(pen, sizeTitle(scene, tiling), isLogarithmic(view, tiling) ? gap : centre);
    /** @type {import("./dots.js").Plot[]} */
    const plots = [
      {
        frame,
        nearness: false,
        heightOf: (cell) => valueOfCell(scene, cell),
        columnsAt: (at) => censusAt(view, at).columns,
      },
    ];
    if (tiling.rule === "staircases" && second)
      plots.push(nearnessPlot(pen, view, second, across, sizeTitle(scene, tiling)));
    else if (second) drawCounter(pen, view, tiling, second);
    if (pen === this.pen) this.plots = plots;

    drawEpsLine(pen, view, frame, tried?.threshold ?? null);
    drawHull(pen, view, frame);
    drawSupport(pen, view, frame);
    for (const plot of plots) {
      drawStaircase(pen, view, plot);
      drawDots(pen, view, plot);
    }
    if (tiling.rule === "hull-ends") drawEnds(pen, view, frame);
    if (tiling.rule === "own" && selectionOf(view) >= 0)
      footnote(pen, frame, `orange: picked by ${tiling.picker}`, theme.ink);
    if (tried) footnote(pen, frame, `A new run, with ε = ${short(tried.eps, 2)}`, scene.colours.marks.rejected);
    else if (!isLogarithmic(view, tiling) && !isCounted(tiling)) this.noteHidden(pen, frame);
    if (tiling.rule === "staircases") return inSense(scene, "Two staircases: the lowest, and the nearest to the best");
    return `A dot for each ${piece}`;
  }

  /** Says how many columns lie beyond the right edge, or too close to the axis to tell apart. @param {Pen} pen @param {Frame} frame */
  noteHidden(pen, frame) {
    const { theme, at, sweep } = this.view;
    const { area, size } = frame;
    const places = censusAt(this.view, at).sizes.map((d) => frame.x(d) - area.x);
    const [crowded, beyond] = [
      places.filter((x) => x < 12 * theme.scale).length,
      places.filter((x) => x > area.w).length,
    ];
    const style = { fill: theme.faint, size, halo: theme.paper };
    const y = frame.worstEdge + 1.3 * size * frame.worse;
    if (crowded > 1 && !sweep && pen === this.pen && this.tools.childElementCount > 1)
      pen.text(`${crowded} sizes crowd at the left: zoom in (⋯ menu)`, area.x + 1.4 * size, y, style);
    const larger = `${beyond} larger size${beyond > 1 ? "s" : ""} →`;
    if (beyond) pen.text(larger, area.x + area.w - 0.5 * size, y, { ...style, align: "right" });
  }
}
