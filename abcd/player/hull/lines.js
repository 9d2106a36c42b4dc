// The lines of the plot of f against size: the hull, the ε line and the supporting line of slope K.

import { clamp, digitsBetween, range, short } from "../data/numbers.js";
import { BETWEEN, hullOf, OPTIMAL, selectionOf, sweptLine } from "../data/scene.js";
import { inSense, valueText } from "../data/sense.js";
import { drawMark } from "../draw/marks.js";

/** @typedef {import("../draw/axes.js").Frame} Frame */

/** A straight line in f and d, which log axes bend. It ends at the right edge. @param {Frame} frame @param {number[]} from @param {number[]} to */
function straight(frame, [d0, f0], [d1, f1]) {
  const end = Math.min(d1, frame.across.span[1]);
  const start = Math.max(d0, frame.across.span[0], end * 1e-9);
  const along = start < end ? range(0, 33).map((k) => start * (end / start) ** (k / 32)) : [];
  return along.flatMap((d) => [frame.x(d), frame.y(f0 + (f1 - f0) * ((d - d0) / (d1 - d0)))]);
}

/** A line of text in the corner of large sizes and good values, which is always free of dots. @param {Pen} pen @param {Frame} frame @param {string} text @param {string} fill */
export function footnote(pen, { area, size, theme, up }, text, fill, line = 0) {
  const fitted = Math.min(size, area.w / (0.56 * text.length + 1));
  const y = up.reversed ? area.y + (2.15 - 1.25 * line) * size : area.y + area.h - (0.9 + 1.25 * line) * size;
  pen.text(text, area.x + area.w - 0.5 * size, y, { fill, size: fitted, align: "right", halo: theme.paper });
}

/** @param {Pen} pen @param {View} view @param {Frame} frame */
export function drawHull(pen, view, frame) {
  const { scene, motion } = view;
  const corners = hullOf(scene, selectionOf(view)).map(({ size, value }) => [size, value]);
  const edges = corners.slice(1).flatMap((corner, k) => straight(frame, corners[k], corner));
  // A new hull is laid from the smallest size to the largest.
  const fresh = motion && scene.steps.selection[motion.from] !== selectionOf(view);
  const area = { ...frame.area, w: frame.area.w * (fresh ? motion.t : 1) };
  pen.clip(area, () => drawMark(pen, view, "hull", edges));
}

/** For a rule that takes only the ends of the hull: their names, and a hollow dot at each corner between. @param {Pen} pen @param {View} view @param {Frame} frame */
export function drawEnds(pen, view, frame) {
  const { scene, theme } = view;
  const hull = hullOf(scene, selectionOf(view)).filter(({ size, value }) => frame.holds(frame.x(size), frame.y(value)));
  const between = hull
    .filter(({ verdict }) => verdict === BETWEEN)
    .flatMap(({ size, value }) => [frame.x(size), frame.y(value)]);
  drawMark(pen, view, "between", between);
  for (const { size, value, kHigh } of hull.filter(({ verdict }) => verdict === OPTIMAL)) {
    const [x, y, style] = [frame.x(size), frame.y(value), { fill: theme.ink, size: frame.size, halo: theme.paper }];
    if (kHigh === Infinity) pen.text("largest", x - frame.size, y, { ...style, align: "right" });
    else pen.text("smallest", x + 1.6 * frame.size, y + 1.9 * frame.size * frame.worse, style);
  }
}

/**
 * From the threshold on the axis to the corner that the line rests on.
 * @param {Pen} pen @param {View} view @param {Frame} frame @param {number | null} dragged A threshold that is being tried.
 */
export function drawEpsLine(pen, view, frame, dragged) {
  const { scene, theme } = view;
  const selection = selectionOf(view);
  const [hull, { rejected }] = [hullOf(scene, selection), scene.colours.marks];
  const threshold = dragged ?? scene.selections.threshold[selection];
  if (!hull.length || !Number.isFinite(threshold)) return;
  const slope = Math.min(...hull.map(({ size, value }) => (value - threshold) / size));
  const far = frame.across.span[1];
  pen.clip(frame.area, () =>
    drawMark(pen, view, "eps", straight(frame, [0, threshold], [far, threshold + slope * far])),
  );
  if (frame.holds(frame.area.x, frame.y(threshold)))
    pen.dots([frame.area.x, frame.y(threshold)], 3.5 * theme.scale, { fill: rejected });
  if (sweptLine(view) || dragged !== null) return;
  const lowest = scene.selections.lowest[selection];
  const { epsStart, epsNote } = scene.tilings[scene.selections.tiling[selection]];
  const digits = Math.max(scene.digits, Math.min(12, digitsBetween(lowest, threshold) - 1));
  footnote(pen, frame, `ε line, from ${epsStart} = ${valueText(scene, threshold, digits)}`, rejected, epsNote ? 1 : 0);
  if (epsNote) footnote(pen, frame, epsNote, rejected);
}

/** The line of slope K, pushed up until it touches a dot. It meets the axis at that rectangle's lower bound. @param {Pen} pen @param {View} view @param {Frame} frame */
export function drawSupport(pen, view, frame) {
  const swept = sweptLine(view);
  if (!swept) return;
  const { scene, theme } = view;
  const { K, leader } = swept;
  const [bound, far] = [leader.value - K * leader.size, frame.across.span[1]];
  const line = straight(frame, [0, bound], [far, bound + K * far]);
  pen.clip(frame.area, () => drawMark(pen, view, "support", line));
  if (frame.holds(frame.area.x, frame.y(bound)))
    pen.dots([frame.area.x, frame.y(bound)], 4 * theme.scale, { fill: theme.ink });
  const digits = clamp(digitsBetween(bound, leader.value), 3, 12);
  footnote(pen, frame, `With slope K = ${short(K, 3)}, the ringed dot`, theme.ink, 1);
  const value = valueText(scene, bound, Math.min(digits, scene.digits + 4));
  footnote(pen, frame, `has the ${inSense(scene, "lowest")} ${inSense(scene, "f − K·d")}: ${value}`, theme.ink);
}
