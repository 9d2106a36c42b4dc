// Where each iteration's evaluations go: a bar for each, split between the best rectangle, the others and SQP.

import { countUpTo, range, spanOf, whole } from "../data/numbers.js";
import { Frame, linear } from "../draw/axes.js";
import { IN_SAVED_LEGENDS } from "../draw/looks.js";
import { drawLabel, drawMark } from "../draw/marks.js";
import { drawEmpty } from "./panel.js";

/** From the bottom of a bar to its top. */
const PARTS = /** @type {const} */ ([
  ["best", "onBest"],
  ["near", "onNear"],
  ["large", "onLarge"],
  ["sqp", "onSqp"],
]);
const FEWEST_BARS = 12;

/** @param {Pen} pen @param {View} view @param {Area} area */
export function drawShares(pen, view, area) {
  const { scene, at, theme } = view;
  const { shares } = scene;
  const rows = shares ? range(0, countUpTo(shares.step, scene.steps.number[at])) : [];
  if (!shares || !rows.length) {
    drawEmpty(pen, area, theme, "No iteration has ended yet");
    return "Where each iteration's evaluations go";
  }
  /** @type {{iteration: number, counts: number[]}[]} */
  const bars = [];
  for (const row of rows) {
    const iteration = shares.iteration[row];
    if (bars.at(-1)?.iteration !== iteration) bars.push({ iteration, counts: PARTS.map(() => 0) });
    for (const [k, [part]] of PARTS.entries()) bars[bars.length - 1].counts[k] += shares[part][row];
  }
  const last = bars[bars.length - 1].iteration;
  const tallest = spanOf(bars.map(({ counts }) => sumOf(counts)))[1] || 1;
  const frame = new Frame(
    area,
    linear([0.4, Math.max(last, FEWEST_BARS) + 0.6], 1),
    linear([0, 1.25 * tallest], 1),
    theme,
  );
  frame.draw(pen, "iteration", "evaluations");
  const pitch = frame.x(1) - frame.x(0);
  const width = pitch > 4 ? 0.8 * pitch : pitch + 0.5;
  for (const { iteration, counts } of bars) {
    for (const [k, count] of counts.entries()) {
      const top = frame.y(sumOf(counts.slice(0, k + 1)));
      if (count)
        drawMark(pen, view, PARTS[k][1], [frame.x(iteration) - width / 2, top, width, frame.y(0) - frame.y(count)]);
    }
  }
  const totals = PARTS.map((_, k) => sumOf(bars.map(({ counts }) => counts[k])));
  // The key stands in the plot, since presenter mode has no legend.
  for (const [row, [, mark]] of PARTS.filter((_, k) => totals[k])
    .reverse()
    .entries()) {
    const [x, y] = [frame.area.x + frame.size, frame.area.y + (1 + 1.3 * row) * frame.size];
    drawMark(pen, view, mark, [x, y - frame.size / 2, frame.size, frame.size], { stroke: "paper" });
    drawLabel(pen, theme, IN_SAVED_LEGENDS[mark].key, x + 1.5 * frame.size, y, { size: frame.size });
  }
  const [best, near, large, sqp] = totals;
  const others = sqp
    ? `, the others ${whole(near + large)} and SQP ${whole(sqp)}`
    : ` and the others ${whole(near + large)}`;
  return `Up to iteration ${whole(last)}, the best rectangle got ${whole(best)} evaluations${others}`;
}

/** @param {number[]} values */
function sumOf(values) {
  return values.reduce((sum, value) => sum + value, 0);
}
