// Curves that Python measured, such as data profiles. A curve, or a point on it, can open its run.

import { clamp, padded, range, spanOf } from "../data/numbers.js";
import { div, el } from "../dom.js";
import { Frame, linear, logarithmic } from "../draw/axes.js";
import { legendItems } from "./legend.js";
import { Panel } from "./panel.js";

const SERIES_DASHES = [[], [8, 4], [2, 3], [9, 3, 2, 3], [14, 4], [14, 3, 2, 3], [4, 4], [1, 5]];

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
    /** @type {number[][]} */
    this.lines = [];
    /** @type {{curve: number, corner: number} | null} */
    this.near = null;
    this.panel = new Panel("chart", (pen, area) => this.paint(pen, area));
    this.hint = el("p", { className: "abcd-why abcd-hint", role: "status" }, data.hint);
    const keys = data.labels.map((label, series) => seriesKey(seriesStyle(data.colours, series), label));
    this.element = div(
      "",
      this.panel.element,
      div("abcd-row abcd-foot", div("abcd-row abcd-legend", ...legendItems(keys)), stage.presentButton()),
      this.hint,
    );
    this.panel.listen({
      hover: (x, y) => this.point(x, y, 12),
      leave: (byTouch) => byTouch || this.mark(null),
      click: (x, y, byTouch) => {
        // A finger cannot hover, so a tap shows what a mouse has seen before it clicks.
        const link = this.point(x, y, byTouch ? 26 : 12)?.link;
        if (link && !byTouch) location.assign(link);
      },
    });
    this.panel.keys = () => [
      ...keys,
      ...(data.curves.some(({ look }) => look === "band") ? spreadKeys(this.theme) : []),
    ];
  }

  /** @param {number} x @param {number} y @param {number} radius */
  point(x, y, radius) {
    const found = this.lines
      .map((line, curve) => ({ ...nearestOnLine(line, x, y), curve }))
      .filter(({ curve, distance }) => distance < radius && this.data.curves[curve].runs.length);
    return this.mark(found.sort((a, b) => a.distance - b.distance)[0] ?? null);
  }

  /** Shows a curve's run, or a point's, and returns it. @param {Chart["near"]} near */
  mark(near) {
    const runs = near ? this.data.curves[near.curve].runs : [];
    const run = runs[Math.min(near?.corner ?? 0, runs.length - 1)];
    this.near = near;
    const link = run?.link ? [" ", el("a", { href: run.link }, "Open this run")] : [];
    this.hint.replaceChildren(el("span", {}, run?.text ?? this.data.hint, ...link));
    this.hint.classList.toggle("abcd-hint", !run);
    this.panel.canvas.style.cursor = run?.link ? "pointer" : "";
    this.redraw();
    return run;
  }

  /** @param {Pen} pen @param {Area} area */
  paint(pen, area) {
    const { data, theme } = this;
    const frame = new Frame(area, scaleFor(data, "x", data.logX), scaleFor(data, "y", data.logY), theme);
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
    if (this.near && data.curves[this.near.curve].runs.length > 1) {
      const { curve, corner } = this.near;
      pen.dots(this.lines[curve].slice(2 * corner, 2 * corner + 2), 8 * theme.scale, { stroke: theme.ink, width: 2 });
    }
    return data.title;
  }

  /** N and P walk through the runs. @param {string} key */
  onKey(key) {
    const stops = this.data.curves.flatMap(({ runs }, curve) => runs.map((_, corner) => ({ curve, corner })));
    if (!stops.length || (key !== "n" && key !== "p")) return false;
    const now = stops.findIndex(({ curve, corner }) => curve === this.near?.curve && corner === this.near.corner);
    this.mark(stops.at((key === "n" ? now + 1 : Math.max(0, now) - 1) % stops.length) ?? null);
    return true;
  }

  redraw() {
    this.panel.render();
  }
}
