// The well that the viewer has dug, and whether the run missed it.

import { clamp, range } from "../data/numbers.js";
import { drawLabel, drawMark } from "./marks.js";

/** Above two variables it is projected. On a curve, its two rims are upright lines. @param {Pen} pen @param {View} view @param {Slice} slice @param {import("./axes.js").Frame} frame */
export function drawWell(pen, view, { axes: [a, b] }, frame) {
  const { scene, theme } = view;
  if (!scene.well || view.blind) return;
  const [{ x, radii, missed }, { area }] = [scene.well, frame];
  const rim =
    b === undefined
      ? [-1, 1]
          .map((side) => frame.x(x[a] + side * radii[a]))
          .flatMap((at) => [at, area.y, at, area.y + area.h, NaN, NaN])
      : range(0, 49)
          .map((k) => (k * Math.PI) / 24)
          .flatMap((turn) => [frame.x(x[a] + radii[a] * Math.cos(turn)), frame.y(x[b] + radii[b] * Math.sin(turn))]);
  drawMark(pen, view, missed ? "missedWell" : "well", rim);
  const [middle, top] = [frame.x(x[a]), b === undefined ? area.y : frame.y(x[b] + radii[b])];
  const margin = 12 * theme.scale;
  if (!missed || !frame.holds(middle, b === undefined ? top : frame.y(x[b]))) return;
  const place = [
    clamp(middle, area.x + 2 * margin, area.x + area.w - 2 * margin),
    Math.max(top - margin, area.y + margin),
  ];
  drawLabel(pen, theme, "missed", place[0], place[1], {
    align: "center",
    bold: true,
    fill: scene.colours.marks.rejected,
  });
}
