// One side of "You against DIRECT": the box, with the values that were sampled in it.

import { Frame, linear } from "../draw/axes.js";
import { backdrop } from "../draw/backdrop.js";
import { drawLabel, drawMark, drawMinimum, labelWidth } from "../draw/marks.js";

/** @param {number} f */
export const gameValue = (f) => f.toFixed(2).replace("-", "−");

/** @param {GameSample[]} samples */
export function lowestOf(samples) {
  return samples.reduce((a, b) => (b.f < a.f ? b : a), samples[0]);
}

/** A square frame round the whole box. @param {View} view @param {Area} area */
export function boardFrame({ scene, theme }, area) {
  const [across, up] = [0, 1].map((axis) => linear([scene.low[axis], scene.high[axis]]));
  const room = new Frame(area, across, up, theme).area;
  const side = Math.min(room.w, room.h);
  return new Frame({ ...area, w: area.w - room.w + side, h: area.h - room.h + side }, across, up, theme);
}

/** @param {Pen} pen @param {View} view @param {Slice} slice @param {Frame} frame @param {GameSample} minimum */
export function drawRevealed(pen, view, slice, frame, minimum) {
  pen.image(backdrop(view, slice, [frame.across.span, frame.up.span], frame.area).image, frame.area);
  drawMinimum(pen, frame.x(minimum.x[0]), frame.y(minimum.x[1]), view.theme);
}

/** Lighter is lower, as on every map. The latest and then the lowest get their labels first. @param {Pen} pen @param {View} view @param {Frame} frame @param {GameSample[]} samples */
export function drawGameSamples(pen, view, frame, samples, labelled = samples.length) {
  const { theme } = view;
  const ranked = samples.toSorted((a, b) => a.f - b.f);
  const pixelOf = (/** @type {GameSample} */ { x }) => /** @type {Span} */ ([frame.x(x[0]), frame.y(x[1])]);
  for (const [rank, sample] of [...ranked.entries()].reverse()) {
    const fill = `hsl(205 70% ${Math.round(95 - (75 * rank) / Math.max(1, ranked.length - 1))}%)`;
    pen.dots(pixelOf(sample), 5 * theme.scale, { fill, stroke: theme.ink, width: 1 });
  }
  if (ranked.length) drawMark(pen, view, "best", pixelOf(ranked[0]));
  const size = 12 * theme.scale;
  /** @type {Span[]} */
  const taken = [];
  for (const sample of labelled > 1 ? new Set([...samples.slice(-1), ...ranked]) : ranked.slice(0, labelled)) {
    const [[x, y], text] = [pixelOf(sample), gameValue(sample.f)];
    const width = labelWidth(text, size);
    const left = Math.min(x, frame.area.x + frame.area.w - width / 2);
    const top = y - 1.2 * size < frame.area.y + size ? y + 1.3 * size : y - 1.2 * size;
    if (taken.some(([a, b]) => Math.abs(a - left) < width + 2 && Math.abs(b - top) < size)) continue;
    drawLabel(pen, theme, text, left, top, { align: "center", bold: !taken.length });
    taken.push([left, top]);
  }
}
