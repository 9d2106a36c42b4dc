// What each sub-problem or local step of a phase gained, as bars against the threshold that ends the phase.

import { range, short, spanOf } from "../data/numbers.js";
import { lineStart, movesDone, switchAt, switchesDone } from "../data/path.js";
import { phaseName } from "../data/scene.js";
import { Frame, linear, logarithmic } from "../draw/axes.js";
import { drawLabel, drawMark, labelWidth } from "../draw/marks.js";
import { drawEmpty } from "./panel.js";

const MOST_BARS = 16;

/** The moves with a gain in the phase that is ending or going on, and the switch that ends it. @param {View} view */
export function gainsOf(view) {
  const { gains, switches } = view.scene;
  const done = switchesDone(view);
  /** @type {SwitchShown | undefined} */
  const ending = switchAt(view) ?? switches[done];
  const first = ending?.before[0] ?? switches[done - 1]?.before[1] ?? 0;
  const end = movesDone(view);
  // Gains from before a fresh start say nothing about this point.
  const rows = range(Math.max(first, lineStart(view.scene, end - 1)), end).filter((move) =>
    Number.isFinite(gains.gain[move]),
  );
  return { rows: rows.slice(-MOST_BARS), threshold: ending?.threshold ?? null, ending };
}

/** Logarithmic, and no wider than the gains, since a fall from 0.0012 to 0.0009 must show. @param {number[]} gains @param {number | null} threshold */
function gainScale(gains, threshold) {
  const [least, most] = spanOf([...gains, threshold ?? NaN].filter((gain) => gain > 0));
  if (!least || least === most) return linear([0, 1.3 * most]);
  const low = Math.max(least, most * 1e-20);
  const margin = Math.min((most / low) ** 0.35, Math.max(4, (most / low) ** 0.15));
  const scale = logarithmic([low / margin, most * margin]);
  return most < 30 * low ? { ...scale, ticks: linear(scale.span).ticks } : scale;
}

/** @param {Pen} pen @param {View} view @param {Area} area */
export function drawGains(pen, view, area) {
  const { scene, theme } = view;
  const { moves, gains } = scene;
  const { rows, threshold, ending } = gainsOf(view);
  if (!rows.length) {
    drawEmpty(pen, area, theme, "No gain yet in this phase");
    return "Gains";
  }
  const unit = moves.axes[rows[0]] ? "sub-problem" : "step";
  const searcher = unit === "step" && phaseName(scene, moves.phase[rows[0]]) === "sqp" ? "SQP " : "";
  const [first, last] = spanOf(rows.map((move) => gains.count[move]));
  const heights = rows.map((move) => gains.gain[move]);
  const frame = new Frame(area, linear([first - 0.7, last + 0.7], 1), gainScale(heights, threshold), theme);
  const floor = frame.area.y + frame.area.h;
  const width = Math.min(0.76 * (frame.x(1) - frame.x(0)), 40 * theme.scale);
  frame.draw(pen, unit, frame.up.span[0] ? "gain (log)" : "gain");
  for (const move of rows) {
    const [x, gain] = [frame.x(gains.count[move]), gains.gain[move]];
    const top = Math.min(gain > 0 ? frame.y(gain) : floor, floor - 2 * theme.scale);
    const mark = gains.stalls[move] ? "stall" : `gain ${moves.phase[move]}`;
    drawMark(pen, view, mark, [x - width / 2, top, width, floor - top]);
    const text = short(gain, 2);
    const crossed = threshold !== null && Math.abs(top - 0.7 * frame.size - frame.y(threshold)) < 0.7 * frame.size;
    const y = (crossed ? frame.y(threshold) : top) - 0.7 * frame.size;
    if ((!gain || gains.stalls[move]) && labelWidth(text, frame.size) < 1.15 * width)
      pen.text(text, x, y, { fill: theme.ink, size: frame.size, align: "center" });
  }
  if (threshold === null) return `Gain of each ${searcher}${unit}`;
  const y = Math.min(floor, frame.y(threshold));
  pen.line([frame.area.x, y, frame.area.x + frame.area.w, y], { stroke: theme.ink, width: 1.5 * theme.scale });
  const right = frame.area.x + frame.area.w - 4;
  drawLabel(pen, theme, "ε₁", right, y - frame.size, { align: "right", bold: true });
  const limit = `ε₁ = ${short(threshold, 4)}`;
  if (ending !== switchAt(view)) return `Gains, against ${limit}`;
  return `${ending.small === 1 ? "A gain" : `${ending.small} gains in a row`} ≤ ${limit}`;
}
