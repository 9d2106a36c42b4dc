// The test of the answer: the way down from it or the valley that it lies in, and how much each variable matters there.

import { padded, range, short, spanOf } from "../data/numbers.js";
import { lastPosition, rowOf } from "../data/scene.js";
import { inSense } from "../data/sense.js";
import { Frame, linear } from "../draw/axes.js";
import { LOWER } from "../draw/looks.js";
import { drawLabel, drawMark, labelWidth } from "../draw/marks.js";
import { axisScale, facing } from "../draw/scales.js";
import { drawArrow } from "../draw/trace.js";
import { cutTo, drawRows } from "./summary.js";

/** The test belongs to the end of the run. @param {View} view */
export function showsAnswer({ scene, at, picture, blind }) {
  return Boolean(scene.tested) && picture === "answer" && at === lastPosition(scene) && !blind;
}

/** @param {Scene} scene @param {TestedPath} path @param {number} axis */
function valuesAlong(scene, path, axis) {
  return range(0, path.f.length).map((k) => rowOf(scene, path.x, k)[axis]);
}

/** A variable that does not move gets a window as wide as its own value. @param {Scene} scene @param {TestedPath} path @param {number} axis */
function scaleAround(scene, path, axis) {
  const [low, high] = spanOf([...valuesAlong(scene, path, axis), path.answer[axis]]);
  const margin = 0.25 * (high - low || Math.abs(high) || 1);
  const least = scene.mappings[axis].scale === "log" ? low / 1.5 : -Infinity;
  return axisScale(scene, axis, [Math.max(least, low - margin), high + margin]);
}

/** @param {Pen} pen @param {View} view @param {TestedPath} path @param {number[][]} pixels @param {number[]} answer */
function drawPath(pen, view, path, pixels, answer) {
  const { scene, theme } = view;
  if (path.leadsDown) drawArrow(pen, pixels.flat(), LOWER.fill, theme);
  else drawMark(pen, view, "valley", pixels.flat());
  drawMark(pen, view, "tested", (path.leadsDown ? pixels.slice(1, -1) : pixels).flat());
  drawMark(pen, view, "answer", answer);
  const [x, y] = pixels[pixels.length - 1];
  /** @param {string} text @param {number[]} place */
  const label = (text, place) =>
    drawLabel(pen, theme, text, place[0], place[1] - 16 * theme.scale, { align: "center", bold: true });
  label("the answer", answer);
  if (path.leadsDown) label(inSense(scene, "lower"), [x, y + 34 * theme.scale]);
}

/** In the plane of the two variables that move most, among the run's own samples. @param {Pen} pen @param {View} view @param {Area} area */
export function drawAnswerPlane(pen, view, area) {
  const { scene, theme } = view;
  const path = /** @type {TestedPath} */ (scene.tested?.path);
  const [a, b] = path.axes.toSorted((one, other) => one - other);
  const frame = new Frame(area, scaleAround(scene, path, a), scaleAround(scene, path, b), theme);
  const pixel = (/** @type {Numbers} */ point) => [frame.x(point[a]), frame.y(point[b])];
  frame.draw(pen, scene.variables[a], scene.variables[b]);
  pen.clip(frame.area, () => {
    const samples = range(0, scene.samples.f.length).flatMap((row) => pixel(rowOf(scene, scene.samples.x, row)));
    drawMark(pen, view, "sample", samples, { alpha: 0.3 });
    drawPath(
      pen,
      view,
      path,
      range(0, path.f.length).map((k) => pixel(rowOf(scene, path.x, k))),
      pixel(path.answer),
    );
  });
  return path.leadsDown
    ? `The way ${inSense(scene, "down")} from the answer`
    : "The valley: every point on it is as good";
}

/** @param {Pen} pen @param {View} view @param {Area} area */
export function drawAnswerValues(pen, view, area) {
  const { scene, theme } = view;
  const path = /** @type {TestedPath} */ (scene.tested?.path);
  const [axis] = path.axes;
  const values = [...path.f, ...path.wall, path.answerF].filter(Number.isFinite);
  const frame = new Frame(
    area,
    scaleAround(scene, path, axis),
    facing(scene, linear(padded(spanOf(values), 0.25, 0.2))),
    theme,
  );
  const across = valuesAlong(scene, path, axis).map((x) => frame.x(x));
  const alone = Array.from(path.wall, (f, k) => [across[k], frame.y(f)]);
  frame.draw(pen, scene.variables[axis], "f");
  drawMark(pen, view, "alone", alone.flat());
  drawPath(
    pen,
    view,
    path,
    across.map((x, k) => [x, frame.y(path.f[k])]),
    [frame.x(path.answer[axis]), frame.y(path.answerF)],
  );
  return path.leadsDown ? "f along that way" : "f along the valley";
}

/** @param {Pen} pen @param {View} view @param {Area} area */
export function drawRanking(pen, { scene, theme }, area) {
  const { axis, move, change } = /** @type {Tested} */ (scene.tested).ranking;
  drawRows(pen, theme, area, range(0, axis.length), [1.35, 2.6], (k, { x, y, w, h }, type) => {
    const isChoice = scene.mappings[axis[k]].labels;
    const [moved, changed] = [isChoice ? "" : ` ± ${short(move[k], 2)}`, short(change[k], 2)];
    const name = cutTo(scene.variables[axis[k]], 0.45 * w - labelWidth(moved, type.size), type);
    const [left, length] = [x + 0.45 * w, ((0.55 * w - 5 * type.size) * change[k]) / change[0] || 0];
    pen.text(name + moved, x, y + h / 2, type);
    pen.rect(left, y + h / 2 - 0.4 * type.size, Math.max(1, length), 0.8 * type.size, {
      fill: scene.colours.phases.global,
    });
    pen.text(changed, left + length + 5, y + h / 2, { ...type, fill: theme.faint });
  });
  return "How much f changes at the answer";
}
