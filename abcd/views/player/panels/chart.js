// Curves that Python measured, such as data profiles. A curve, or a point on it, can open its run.

import { padded, range, spanOf } from "../data/numbers.js";
import { div, el, write } from "../dom.js";
import { Frame, linear, logarithmic } from "../draw/axes.js";
import { SvgPen } from "../draw/pens.js";
import { Panel } from "./panel.js";

const SERIES_DASHES = [[], [8, 4], [2, 3], [9, 3, 2, 3], [14, 4], [14, 3, 2, 3], [4, 4], [1, 5]];

/** @param {string[]} colours @param {number} series @returns {Style} */
export function seriesStyle(colours, series) {
  return { stroke: colours[series % colours.length], dash: SERIES_DASHES[series % SERIES_DASHES.length], width: 2.6 };
}

/** @param {Style} style @param {string} text */
export function seriesKey(style, text) {
  const pen = new SvgPen(30, 18, "inherit");
  pen.line([0, 9, 30, 9], style);
  pen.root.ariaHidden = "true";
  return el("span", {}, pen.root, text);
}

/** The distance from a pixel to a polyline, and the corner nearest along it. @param {number[]} line @param {number} x @param {number} y */
export function nearestOnLine(line, x, y) {
  let best = { distance: Infinity, corner: 0 };
  for (let i = 0; i < line.length; i += 2) {
    const [ax, ay, bx = ax, by = ay] = line.slice(i, i + 4);
    const t = Math.max(
      0,
      Math.min(1, ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2) || 0),
    );
    const distance = Math.hypot(ax + t * (bx - ax) - x, ay + t * (by - ay) - y);
    if (distance < best.distance) best = { distance, corner: i / 2 + Math.round(t) };
  }
  return best;
}

/** @param {number[]} values @param {boolean} log */
function scaleFor(values, log) {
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
    /** @type {number[][]} */
    this.lines = [];
    /** @type {{curve: number, corner: number} | null} */
    this.near = null;
    this.panel = new Panel("chart", (pen, area) => this.paint(pen, area));
    this.hint = el("p", { className: "abcd-why abcd-hint" }, data.hint);
    const keys = data.labels.map((label, series) => seriesKey(seriesStyle(data.colours, series), label));
    this.element = div(
      "",
      this.panel.element,
      div("abcd-foot", div("abcd-legend", ...keys), stage.presentButton()),
      this.hint,
    );
    this.panel.listen({
      hover: (x, y) => this.point(x, y),
      leave: () => this.point(-99, -99),
      click: (x, y) => {
        const link = this.point(x, y)?.link;
        if (link) location.assign(link);
      },
    });
  }

  /** @param {number} x @param {number} y */
  point(x, y) {
    const { curves, hint } = this.data;
    const found = this.lines
      .map((line, curve) => ({ ...nearestOnLine(line, x, y), curve }))
      .filter(({ curve, distance }) => distance < 12 && curves[curve].runs.length);
    this.near = found.sort((a, b) => a.distance - b.distance)[0] ?? null;
    const runs = this.near ? curves[this.near.curve].runs : [];
    const run = runs[Math.min(this.near?.corner ?? 0, runs.length - 1)];
    write(this.hint, run?.text ?? hint);
    this.hint.classList.toggle("abcd-hint", !run);
    this.panel.canvas.style.cursor = run?.link ? "pointer" : "";
    this.redraw();
    return run;
  }

  /** @param {Pen} pen @param {Area} area */
  paint(pen, area) {
    const { data, theme } = this;
    const frame = new Frame(
      area,
      scaleFor(
        data.curves.flatMap(({ x }) => x),
        data.logX,
      ),
      scaleFor(
        data.curves.flatMap(({ y }) => y),
        data.logY,
      ),
      theme,
    );
    frame.draw(pen, data.xTitle, data.yTitle);
    this.lines = data.curves.map(({ x, y }) => range(0, x.length).flatMap((k) => [frame.x(x[k]), frame.y(y[k])]));
    for (const [k, { series, look }] of data.curves.entries()) {
      const [style, lit] = [seriesStyle(data.colours, series), this.near?.curve === k];
      if (look === "band") pen.line(this.lines[k], { fill: style.stroke, alpha: 0.15 });
      else if (look === "faint")
        pen.line(this.lines[k], { stroke: style.stroke, alpha: lit ? 1 : 0.4, width: lit ? 2.5 : 1 });
      else pen.line(this.lines[k], { ...style, width: (lit ? 4 : 2.6) * theme.scale });
      if (look === "dotted") pen.dots(this.lines[k], 3.5 * theme.scale, { fill: style.stroke });
    }
    return data.title;
  }

  onKey() {
    return false;
  }

  redraw() {
    this.panel.render();
  }

  destroy() {
    this.panel.observer.disconnect();
  }
}
