// Many runs over one factor: a dot for each run, the median of the seeds, and their middle half.

import { padded, range, spanOf } from "../data/numbers.js";
import { Frame, linear, logarithmic } from "../draw/axes.js";
import { drawLabel } from "../draw/marks.js";
import { cellScale } from "./cells.js";

/** In pixels at scale 1: a dot's radius, the strip on top for runs that have no height, and the pointer's reach. */
const [RADIUS, STRIP, REACH] = [4, 26, 24];

/** @param {Theme} theme @returns {Record<string, Style>} */
export function spreadLooks({ ink, faint, scale }) {
  return {
    "median of the seeds": { stroke: ink, width: 2 * scale },
    "their middle half": { stroke: faint, fill: faint, width: 12, alpha: 0.18 },
  };
}

/** With `room` left above the values, as a share of their height. @param {Measure} measure @param {number} room */
function heightScale({ y = new Float64Array(), log }, room) {
  const [low, high] = spanOf(y);
  if (!log) return linear(padded([low, high], 0.08, 0.08 + room));
  const [least, most] = low > 0 ? [low / 1.5, high * 1.5] : [1, 1000];
  const scale = logarithmic([least, most * (most / least) ** room]);
  const ticks = most < 10 * least ? linear([least, most]).ticks : logarithmic([least, most]).ticks;
  return { ...scale, ticks: (/** @type {number} */ count) => ticks(count).filter(([at]) => least <= at && at <= most) };
}

/** @param {Pen} pen @param {Area} area @param {Theme} theme @param {ManyData} data @param {Measure} measure @returns {import("./many.js").Drawn} */
export function drawCurve(pen, area, theme, { axes: [axis], runs }, measure) {
  const { y = new Float64Array(), spread = y, beyond = "" } = measure;
  const [radius, strip] = [RADIUS * theme.scale, y.includes(Infinity) ? STRIP * theme.scale : 0];
  const frame = new Frame(area, cellScale(axis.labels), heightScale(measure, (1.6 * strip) / area.h), theme);
  const { x, y: top, w, h } = frame.area;
  const width = w / axis.labels.length;
  const height = (/** @type {number} */ value) => (value === Infinity ? top + 0.7 * strip : frame.y(value));
  frame.draw(pen, axis.title, measure.title);
  if (strip) pen.rect(x, top, w, strip + radius, { fill: theme.faint, alpha: 0.12 });
  const cells = range(0, axis.labels.length).filter((cell) => !Number.isNaN(spread[3 * cell + 1]));
  const line = (/** @type {number} */ k, along = cells) =>
    along.flatMap((cell) => [frame.x(cell), height(spread[3 * cell + k])]);
  const [median, { fill, alpha }] = Object.values(spreadLooks(theme));
  pen.line([...line(0), ...line(2, cells.toReversed())], { fill, alpha });
  pen.line(line(1), median);
  // A cell's seeds stand side by side, so that equal runs can still be told apart.
  const seen = new Int32Array(axis.labels.length);
  const turns = runs.map(({ cell }) => seen[cell]++);
  const gap = Math.min(radius, (0.7 * width) / Math.max(...seen));
  const dots = runs.map(({ cell }, run) => [frame.x(cell) + gap * (turns[run] - (seen[cell] - 1) / 2), height(y[run])]);
  for (const [run, dot] of dots.entries())
    pen.dots(dot, radius, { fill: measure.keys[measure.colours[run]].colour, stroke: theme.paper });
  if (strip) drawLabel(pen, theme, beyond, x + 4, top + 0.28 * strip, { fill: theme.faint, size: 11 * theme.scale });
  return {
    frame,
    boxAt: ([place]) => [frame.x(place) - width / 2, top, width, h],
    boxOf: (run) => [dots[run][0] - 1.6 * radius, dots[run][1] - 1.6 * radius, 3.2 * radius, 3.2 * radius],
    runAt: (across, up) => {
      const distances = dots.map(([a, b]) => Math.hypot(a - across, b - up)).map((d) => (d >= 0 ? d : Infinity));
      const least = Math.min(...distances);
      return least < REACH * theme.scale ? distances.indexOf(least) : -1;
    },
  };
}
