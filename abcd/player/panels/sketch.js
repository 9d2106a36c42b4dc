// The map of a run. While the pointer is on another run, or a handle is held, it shows a sketch of that one.

import { lastResult, padded, range, spanOf } from "../data/numbers.js";
import { valuesOn } from "../data/program.js";
import { sideOf, sliceThrough } from "../data/slice.js";
import { Frame, linear } from "../draw/axes.js";
import { backdrop } from "../draw/backdrop.js";
import { hatching } from "../draw/feasible.js";
import { drawMark, drawMinimum } from "../draw/marks.js";
import { axisScale, facing } from "../draw/scales.js";
import { drawWell } from "../draw/well.js";
import { curvePixels, formulaAlong } from "./curve.js";
import { MapPanel } from "./map.js";
import { planeFrame } from "./plane.js";

/** The contours are kept with a scene, so each function keeps one. @type {ReturnType<typeof lastResult<Scene>>} */
const scenes = lastResult();

/** @param {Pen} pen @param {View} view @param {Sketch} sketch @param {number[][]} pixels One for each row of its path. */
function drawLegs(pen, view, { phases, fromStart }, pixels) {
  if (!pixels.length) return;
  pen.line(pixels.flat(), { stroke: view.theme.paper, width: 5 * view.theme.scale, alpha: 0.85 });
  for (const k of range(1, pixels.length)) drawMark(pen, view, `path ${phases[k]}`, [...pixels[k - 1], ...pixels[k]]);
  if (fromStart) drawMark(pen, view, "start", pixels[0]);
  drawMark(pen, view, "best", pixels[pixels.length - 1]);
}

/** @param {Sketch} sketch @param {number} axis */
function column({ axes, path, phases }, axis) {
  return Float64Array.from(phases, (_, row) => path[row * axes.length + axes.indexOf(axis)]);
}

/** @param {Pen} pen @param {View} view @param {Sketch} sketch @param {Frame} frame @param {number[]} axes */
export function drawPath(pen, view, sketch, frame, axes) {
  const [across, up] = axes.map((axis) => column(sketch, axis));
  const pixels = sketch.phases.map((_, k) => [frame.x(across[k]), frame.y(up[k])]);
  drawLegs(pen, view, sketch, pixels);
}

/** @param {Pen} pen @param {View} view @param {Sketch} sketch @param {Slice} slice @param {Frame} frame */
function drawOnPlane(pen, view, sketch, slice, frame) {
  const { scene, theme } = view;
  const spans = [frame.across.span, frame.up.span];
  /** @param {Numbers} table @returns {Span[]} */
  const pixels = (table) =>
    range(0, table.length / scene.n).map((row) => [
      frame.x(table[row * scene.n + slice.axes[0]]),
      frame.y(table[row * scene.n + slice.axes[1]]),
    ]);
  if (scene.program) pen.image(backdrop(view, slice, spans, frame.area).image, frame.area);
  if (scene.inequalities.length + scene.equalities.length)
    pen.image(hatching(view, slice, spans, frame.area), frame.area);
  drawMark(pen, view, "sample", pixels(sketch.samples ?? []).flat(), { radius: 1.3, alpha: 0.6 });
  drawWell(pen, view, slice, frame);
  for (const [x, y] of pixels(scene.minimisers)) drawMinimum(pen, x, y, theme);
  drawPath(pen, view, sketch, frame, slice.axes);
}

/** @param {Pen} pen @param {View} view @param {Sketch} sketch @param {Slice} slice @param {Frame} frame @param {number[][]} curve */
function drawOnCurve(pen, view, sketch, { axes: [axis], anchor }, frame, curve) {
  const xs = column(sketch, axis);
  const values = valuesOn(view.scene, anchor, new Map([[axis, xs]]));
  const pixels = Array.from(xs, (x, k) => [frame.x(x), frame.y(values[k])]);
  drawMark(pen, view, "curve", curvePixels(frame, curve), { stroke: "faint" });
  drawLegs(pen, view, sketch, pixels);
}

export class RunMap extends MapPanel {
  /** @param {Pen} pen @param {Area} area */
  paint(pen, area) {
    const { sketch, theme, scene: own } = this.view;
    if (!sketch) return super.paint(pen, area);
    const scene = sketch.setting ? scenes(sketch.setting, "", () => ({ ...own, ...sketch.setting })) : own;
    const view = { ...this.view, scene };
    const held = sketch.inPlace && this.slice.axes.length === Math.min(2, scene.free.length) ? this.frame : null;
    const axes = held ? this.slice.axes : sketch.axes.filter((axis) => scene.free.includes(axis)).slice(0, 2);
    const slice = held ? this.slice : sliceThrough(axes, Array.from(sketch.best.length ? sketch.best : scene.low));
    const sides = axes.map((axis) => sideOf(scene, axis));
    if (axes.length === 2) {
      const frame = held ?? planeFrame(view, area, slice, sides).frame;
      frame.draw(pen, scene.variables[axes[0]], scene.variables[axes[1]]);
      pen.clip(frame.area, () => drawOnPlane(pen, view, sketch, slice, frame));
    } else if (axes.length && scene.program) {
      const curve = formulaAlong(scene, slice, held?.across.span ?? sides[0], Math.ceil(area.w));
      const up = facing(scene, linear(padded(spanOf(curve.map(([, f]) => f)), 0.1, 0.08)));
      const frame = held ?? new Frame(area, axisScale(scene, axes[0], sides[0]), up, theme);
      frame.draw(pen, scene.variables[axes[0]], "f");
      pen.clip(frame.area, () => drawOnCurve(pen, view, sketch, slice, frame, curve));
    } else return super.paint(pen, area);
    return `The path of that whole run${scene.free.length > 2 ? ", seen along two variables" : ""}`;
  }
}
