// The cloud from which random points are drawn, and the better ones that it then moves towards.
// A trust region is drawn in the same way.

import { range } from "../data/numbers.js";
import { cloudOf, covarianceOf } from "../data/path.js";
import { fromUnit } from "../data/space.js";
import { drawMark } from "./marks.js";

/** The draw's better samples, once they are evaluated. @param {View} view */
export function betterSamples(view) {
  const kept = view.scene.steps.kept[view.at];
  return view.scene.clouds[view.scene.steps.cloud[view.at]]?.better.filter((sample) => sample < kept) ?? [];
}

/** At one and two standard deviations. @param {Pen} pen @param {View} view @param {Slice} slice @param {import("./axes.js").Frame} frame */
export function drawCloud(pen, view, { axes: [a, b] }, frame) {
  const [{ scene }, cloud] = [view, cloudOf(view)];
  if (!cloud || cloud.simplex) return;
  // With C = L Lᵀ, an ellipse is the centre plus L times a circle.
  const l11 = Math.sqrt(covarianceOf(cloud, a, a));
  const l21 = covarianceOf(cloud, a, b) / l11 || 0;
  const l22 = Math.sqrt(Math.max(0, covarianceOf(cloud, b, b) - l21 * l21));
  for (const radius of cloud.random ? [2, 1] : [1]) {
    const ellipse = range(0, 73).flatMap((k) => {
      const [cos, sin] = [Math.cos, Math.sin].map((of) => radius * of((k * Math.PI) / 36));
      const [u, v] = [cloud.centre[a] + l11 * cos, cloud.centre[b] + l21 * cos + l22 * sin];
      return [frame.x(fromUnit(scene, a, u)), frame.y(fromUnit(scene, b, v))];
    });
    pen.line(ellipse, { fill: scene.colours.phases.blocks, alpha: 0.16 });
    drawMark(pen, view, cloud.random ? "cloud" : "region", ellipse, { shape: "line", fill: "", width: 1.8 });
  }
}

/** The same along one variable. @param {Pen} pen @param {View} view @param {number} axis @param {import("./axes.js").Frame} frame */
export function drawCloudAlong(pen, view, axis, frame) {
  const cloud = cloudOf(view);
  if (!cloud || cloud.simplex) return;
  for (const radius of cloud.random ? [2, 1] : [1]) {
    const reach = radius * Math.sqrt(covarianceOf(cloud, axis, axis));
    const [left, right] = [-reach, reach].map((by) => frame.x(fromUnit(view.scene, axis, cloud.centre[axis] + by)));
    const band = [left, frame.area.y, Math.max(1, right - left), frame.area.h];
    drawMark(pen, view, cloud.random ? "cloud" : "region", band, { shape: "box", stroke: "" });
  }
}
