// Parallel coordinates: a line for each sample, across an axis for each variable, each other output, and f.
// Dragging along an axis brushes a range, and the other pictures then stress the same samples.

import { clamp, lastResult, padded, range, spanOf, whole } from "../data/numbers.js";
import { bestPoint } from "../data/path.js";
import { axisName, isBrushed, outputAxes, samplesSoFar, someOf, valueOn } from "../data/samples.js";
import { sideOf } from "../data/slice.js";
import { button } from "../dom.js";
import { Frame, linear } from "../draw/axes.js";
import { drawBeads, drawLabel, drawMark, marksOn } from "../draw/marks.js";
import { axisScale, clipped, sampleScale, squeezedScale } from "../draw/scales.js";
import { shadeOf, worstFirst } from "../draw/shades.js";
import { Panel } from "./panel.js";

/** Samples times axes. */
const MOST_SEGMENTS = 8000;

/** @type {ReturnType<typeof lastResult<import("../draw/axes.js").Scale[]>>} */
const outputScales = lastResult();

/** @param {Scene} scene @param {number} axis */
function outputScale(scene, axis) {
  const values = range(0, scene.samples.f.length).map((row) => valueOn(scene, row, axis));
  return squeezedScale(values, 0.02, 0.02) ?? linear(padded(spanOf(values), 0.02));
}

/** @param {Scene} scene @param {number} axis */
function scaleOf(scene, axis) {
  if (axis < scene.n) return axisScale(scene, axis, sideOf(scene, axis));
  if (axis === scene.n) return sampleScale(scene, 0.02, 0.06);
  return outputScales(scene, "", () => outputAxes(scene).map((one) => outputScale(scene, one)))[axis - scene.n - 1];
}

export class ParallelPanel extends Panel {
  /** @param {Session} session */
  constructor(session) {
    super("parallel", (pen, area) => this.paint(pen, area));
    const { view } = session;
    this.view = view;
    /** @type {{axis: number, x: number, frame: Frame}[]} */
    this.rails = [];
    this.clear = button("Clear", () => session.setView({ brush: new Map() }));
    const best = button("Best tenth", () => session.setView({ brush: this.bestTenth() }));
    best.title = "Brush the tenth of the samples with the best values";
    this.offer(best);
    this.tools.prepend(this.clear);
    this.canvas.style.touchAction = "pan-x";
    /** @param {number} x @param {number[]} heights None clears the axis. */
    const brushAt = (x, heights) => {
      const { axis, frame } = this.rails.reduce((a, b) => (Math.abs(b.x - x) < Math.abs(a.x - x) ? b : a));
      const brush = new Map(view.brush);
      const [low, high] = heights.map((y) => frame.valueAtHeight(y)).sort((a, b) => a - b);
      if (heights.length) brush.set(axis, [low, high]);
      else brush.delete(axis);
      session.setView({ brush });
    };
    this.listen({ drag: (_, to, start) => brushAt(start[0], [start[1], to[1]]), click: (x) => brushAt(x, []) });
  }

  /** @returns {View["brush"]} */
  bestTenth() {
    const { scene, at } = this.view;
    const { f, violation } = scene.samples;
    const sorted = f
      .subarray(0, scene.steps.kept[at])
      .filter((value, row) => Number.isFinite(value) && !violation[row]);
    sorted.sort();
    return new Map(sorted.length ? [[scene.n, [sorted[0], sorted[Math.floor((sorted.length - 1) / 10)]]]] : []);
  }

  /** @param {Area} area */
  railsIn({ x, y, w, h }) {
    const { scene, theme } = this.view;
    const axes = [...scene.free, ...outputAxes(scene), scene.n];
    const [left, right, size] = [x + 46 * theme.scale, x + w - 50 * theme.scale, 11.5 * theme.scale];
    return axes.map((axis, k) => {
      const frame = new Frame({ x, y, w, h }, linear([0, 1]), scaleOf(scene, axis), theme);
      frame.area = { x, y: y + 2.2 * size, w, h: h - 3 * size };
      return { axis, frame, x: left + ((right - left) * k) / Math.max(1, axes.length - 1) };
    });
  }

  /** @param {Pen} pen @param {Area} area */
  paint(pen, area) {
    const { view } = this;
    const { scene, theme } = view;
    const { samples, n, colours } = scene;
    const rails = this.railsIn(area);
    if (pen === this.pen) this.rails = rails;
    this.clear.hidden = !view.brush.size;
    /** A line has a gap at an output that its sample lacks. @param {number} row */
    const lineOf = (row, f = samples.f[row]) =>
      rails.flatMap(({ axis, x, frame }) => {
        const value = valueOn(scene, row, axis);
        if (axis === n) return [x, frame.yWithin(f)];
        return [x, Number.isFinite(value) ? frame.y(value) : NaN];
      });
    const [all, most] = [samplesSoFar(view), Math.max(60, MOST_SEGMENTS / rails.length)];
    const brushed = all.filter((row) => isBrushed(view, row));
    for (const row of view.brush.size ? someOf(scene, all, most / 2) : [])
      drawMark(pen, view, "unbrushedLine", lineOf(row), { alpha: 0.3 });
    const alpha = clamp(8 / Math.sqrt(Math.min(most, brushed.length)), 0.3, 0.9);
    for (const row of worstFirst(scene, someOf(scene, brushed, most))) {
      const [line, failed] = [lineOf(row), !Number.isFinite(samples.f[row])];
      const stroke = failed || samples.violation[row] ? colours.marks.rejected : shadeOf(view, samples.f[row]);
      pen.line(line, { stroke, width: theme.scale, alpha: samples.violation[row] ? alpha / 3 : alpha });
      if (failed) drawMark(pen, view, "failed", line.slice(-2), { width: 1.5 });
      else marksOn(pen).add(samples.violation[row] ? "infeasibleSample" : "shaded");
    }
    const best = bestPoint(view) && lineOf(scene.steps.best[view.at], bestPoint(view)?.f);
    if (best) {
      pen.line(best, { stroke: "#111", width: 4.4 * theme.scale });
      drawMark(pen, view, "bestLine", best);
    }
    this.drawRails(pen, rails);
    if (best && rails.length < 30) drawBeads(pen, best, view, true, 4);
    if (view.brush.size) return `${whole(brushed.length)} of ${whole(all.length)} samples are in the brushed ranges`;
    const some = all.length > most ? "Some samples, each" : "Each sample";
    return `${some} as a line. Drag along an axis to brush`;
  }

  /** @param {Pen} pen @param {ParallelPanel["rails"]} rails */
  drawRails(pen, rails) {
    const { scene, theme, brush } = this.view;
    const pitch = rails.length > 1 ? rails[1].x - rails[0].x : Infinity;
    for (const [k, { axis, x, frame }] of rails.entries()) {
      const { area, size } = frame;
      const isLast = k === rails.length - 1;
      pen.rect(x - 0.5, area.y, 1, area.h, { fill: theme.ink, alpha: pitch > size ? 0.8 : 0.2 });
      const stride = Math.ceil((3.5 * size) / pitch) || 1;
      if (isLast || (k % stride === 0 && k + stride < rails.length)) {
        const name = clipped(axisName(scene, axis), Math.min(14, Math.floor((stride * pitch) / (0.65 * size))));
        pen.text(name, x, area.y - 1.3 * size, { fill: theme.ink, size, align: "center", bold: true });
      }
      const ticks = isLast || !k || pitch > 4.5 * size ? frame.up.ticks(Math.max(2, area.h / (4 * size))) : [];
      for (const [value, text] of ticks) {
        const style = { size: 0.9 * size, align: /** @type {"left" | "right"} */ (isLast ? "left" : "right") };
        pen.rect(x - 3, frame.y(value) - 0.5, 6, 1, { fill: theme.ink });
        drawLabel(pen, theme, text, x + (isLast ? 7 : -6) * theme.scale, frame.y(value), style);
      }
      const [from, to] = brush.get(axis)?.map((value) => clamp(frame.y(value), area.y, area.y + area.h)) ?? [];
      if (from === undefined) continue;
      drawMark(pen, this.view, "brush", [x - 0.6 * size, Math.min(from, to), 1.2 * size, Math.abs(to - from) + 1]);
    }
  }
}
