// Curves that Python measured, such as data profiles. A curve, or a point on it, can open its run.

import { clamp, padded, range, spanOf } from "../data/numbers.js";
import { div, el } from "../dom.js";
import { Frame, linear, logarithmic } from "../draw/axes.js";
import { drawCross } from "../draw/marks.js";
import { legendItems } from "./legend.js";
import { Panel } from "./panel.js";

const SERIES_DASHES = [[], [8, 4], [2, 3], [9, 3, 2, 3], [14, 4], [14, 3, 2, 3], [4, 4], [1, 5]];
const MOST_COLUMNS = 4;

/** The looks that mark each point and join none. @type {Record<string, (pen: Pen, x: number, y: number, size: number, style: Style) => void>} */
const MARKS = {
  cross: drawCross,
  arrow: (pen, x, y, size, style) => pen.line([x - size, y - size, x + size, y, x - size, y + size], style),
  dot: (pen, x, y, size, { stroke }) => pen.dots([x, y], size, { fill: stroke }),
};

/** @param {string[]} colours @param {number} series @returns {Style} */
export function seriesStyle(colours, series) {
  return { stroke: colours[series % colours.length], dash: SERIES_DASHES[series % SERIES_DASHES.length], width: 2.6 };
}

/** @param {Style} style @param {string} text @returns {LegendKey} */
export function seriesKey(style, text) {
  return [text, (pen) => pen.line([0, 9, 24, 9], style)];
}

/** What lies round the median of a method's seeds. @param {Theme} theme @returns {LegendKey[]} */
function spreadKeys({ faint }) {
  return [
    seriesKey({ stroke: faint, alpha: 0.4 }, "one seed"),
    seriesKey({ stroke: faint, alpha: 0.15, width: 12 }, "middle half of the seeds"),
  ];
}

/** The distance from a pixel to a polyline, and the corner nearest along it. @param {number[]} line @param {number} x @param {number} y */
export function nearestOnLine(line, x, y) {
  let best = { distance: Infinity, corner: 0 };
  for (let i = 0; i < line.length; i += 2) {
    const [ax, ay, bx = ax, by = ay] = line.slice(i, i + 4);
    const t = clamp(((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2) || 0, 0, 1);
    const distance = Math.hypot(ax + t * (bx - ax) - x, ay + t * (by - ay) - y);
    if (distance < best.distance) best = { distance, corner: i / 2 + Math.round(t) };
  }
  return best;
}

/** @param {ChartData} data @param {"x" | "y"} axis @param {boolean} log */
function scaleFor({ curves }, axis, log) {
  const values = curves.flatMap((curve) => curve[axis]);
  const [low, high] = spanOf(values);
  return log
    ? logarithmic([low / 1.5, high * 1.5])
    : linear(padded([low, high], 0.04), values.every(Number.isInteger) ? 1 : 0);
}

/** @implements {Actor} */
export class Chart {
  /** @param {import("../controls/stage.js").Stage} stage @param {ChartData} data */
  constructor(stage, data) {
    this.data = data;
    this.theme = stage.theme;
    const plots = [data, ...(data.beside ?? [])];
    this.curves = plots.flatMap((plot) => plot.curves);
    /** @type {number[][]} */
    this.lines = [];
    /** @type {{curve: number, corner: number} | null} */
    this.near = null;
    this.hint = el("p", { className: "abcd-why abcd-hint", role: "status" }, data.hint);
    const keys = data.labels.map((label, series) => seriesKey(seriesStyle(data.colours, series), label));
    for (const [look, text] of Object.entries(data.marks ?? {}))
      keys.push([text, (pen) => MARKS[look](pen, 12, 9, 5, { stroke: this.theme.faint, width: 2.4 })]);
    this.panels = plots.map((plot) => this.panelOf(plot, keys));
    const grid = div("abcd-charts", ...this.panels.map(({ element }) => element));
    grid.style.setProperty("--columns", String(Math.min(plots.length, MOST_COLUMNS)));
    const legend = div("abcd-row abcd-foot", div("abcd-row abcd-legend", ...legendItems(keys)), stage.presentButton());
    // Under several rows of plots the legend would be out of sight.
    this.element = div("", ...(plots.length > MOST_COLUMNS ? [legend, grid] : [grid, legend]), this.hint);
  }

  /** @param {ChartData} plot @param {LegendKey[]} keys */
  panelOf(plot, keys) {
    const panel = new Panel("chart", (pen, area) => this.paint(plot, pen, area));
    panel.listen({
      hover: (x, y) => this.point(plot, x, y, 12),
      leave: (byTouch) => byTouch || this.mark(null),
      click: (x, y, byTouch) => {
        // A finger cannot hover, so a tap shows what a mouse has seen before it clicks.
        const link = this.point(plot, x, y, byTouch ? 26 : 12)?.link;
        if (link && !byTouch) location.assign(link);
      },
    });
    panel.keys = () => [...keys, ...(plot.curves.some(({ look }) => look === "band") ? spreadKeys(this.theme) : [])];
    return panel;
  }

  /** @param {ChartData} plot @param {number} x @param {number} y @param {number} radius */
  point(plot, x, y, radius) {
    const found = plot.curves
      .map((curve) => this.curves.indexOf(curve))
      .map((curve) => ({ ...nearestOnLine(this.lines[curve] ?? [], x, y), curve }))
      .filter(({ curve, distance }) => distance < radius && this.curves[curve].runs.length);
    return this.mark(found.sort((a, b) => a.distance - b.distance)[0] ?? null);
  }

  /** Shows a curve's run, or a point's, and returns it. @param {Chart["near"]} near */
  mark(near) {
    const runs = near ? this.curves[near.curve].runs : [];
    const run = runs[Math.min(near?.corner ?? 0, runs.length - 1)];
    this.near = near;
    const link = run?.link ? [" ", el("a", { href: run.link }, "Open this run")] : [];
    this.hint.replaceChildren(el("span", {}, run?.text ?? this.data.hint, ...link));
    this.hint.classList.toggle("abcd-hint", !run);
    for (const { canvas } of this.panels) canvas.style.cursor = run?.link ? "pointer" : "";
    this.redraw();
    return run;
  }

  /** @param {ChartData} plot @param {Pen} pen @param {Area} area */
  paint(plot, pen, area) {
    const { theme, near } = this;
    const frame = new Frame(area, scaleFor(plot, "x", plot.logX), scaleFor(plot, "y", plot.logY), theme);
    frame.draw(pen, plot.xTitle, plot.yTitle);
    for (const curve of plot.curves) {
      const [{ series, look, x, y, runs }, k] = [curve, this.curves.indexOf(curve)];
      const points = range(0, x.length).map((i) => [frame.x(x[i]), frame.y(y[i])]);
      const [line, style, lit] = [points.flat(), seriesStyle(this.data.colours, series), near?.curve === k];
      this.lines[k] = line;
      if (look in MARKS) {
        for (const [across, up] of points)
          MARKS[look](pen, across, up, 6 * theme.scale, { stroke: style.stroke, width: 2.6 * theme.scale });
      } else if (look === "band") pen.line(line, { fill: style.stroke, alpha: 0.15 });
      else if (look === "faint") pen.line(line, { stroke: style.stroke, alpha: lit ? 1 : 0.4, width: lit ? 2.5 : 1 });
      else pen.line(line, { ...style, width: (lit ? 4 : 2.6) * theme.scale });
      if (look === "dotted") pen.dots(line, 3.5 * theme.scale, { fill: style.stroke });
      if (near && lit && runs.length > 1)
        pen.dots(points[near.corner], 8 * theme.scale, { stroke: theme.ink, width: 2 });
    }
    return plot.title;
  }

  /** N and P walk through the runs. @param {string} key */
  onKey(key) {
    const stops = this.curves.flatMap(({ runs }, curve) => runs.map((_, corner) => ({ curve, corner })));
    if (!stops.length || (key !== "n" && key !== "p")) return false;
    const now = stops.findIndex(({ curve, corner }) => curve === this.near?.curve && corner === this.near.corner);
    this.mark(stops.at((key === "n" ? now + 1 : Math.max(0, now) - 1) % stops.length) ?? null);
    return true;
  }

  redraw() {
    for (const panel of this.panels) panel.render();
  }
}
