// f through the point of a switch: along the axes, where the search is stuck, and along the way that leads on.

import { clamp, countUpTo, lastResult, padded, range, short, spanOf } from "../data/numbers.js";
import { distanceBetween, leadAt, standsAtBest } from "../data/path.js";
import { valuesOn } from "../data/program.js";
import { phaseColour, phaseName, rowOf } from "../data/scene.js";
import { sliceOf } from "../data/slice.js";
import { fromUnit, toUnit } from "../data/space.js";
import { Frame, linear } from "../draw/axes.js";
import { between } from "../draw/grid.js";
import { drawBeads, drawLabel, drawMark, labelWidth, marksOn } from "../draw/marks.js";
import { facing, signedLog } from "../draw/scales.js";
import { axisStyle, drawArrow } from "../draw/trace.js";
import { drawEmpty } from "./panel.js";

const POINTS_EACH_SIDE = 160;

// Each curve is a list of [distance from the point in widths of the box, change in f].

/** @param {Scene} scene @param {number[]} point @param {number} f @param {number} axis @param {number} reach */
function formulaAlongAxis(scene, point, f, axis, reach) {
  const place = toUnit(scene, axis, point[axis]);
  // Closer together near the point, where a narrow valley has its floor.
  const offsets = range(-POINTS_EACH_SIDE, POINTS_EACH_SIDE + 1)
    .map((k) => (reach * k * Math.abs(k)) / POINTS_EACH_SIDE ** 2)
    .map((offset) => clamp(place + offset, 0, 1) - place);
  const xs = Float64Array.from(offsets, (offset) => fromUnit(scene, axis, place + offset));
  const values = valuesOn(scene, point, new Map([[axis, xs]]));
  return offsets.map((offset, k) => [offset, values[k] - f]);
}

/** What the latest search of this coordinate alone sampled, before `step`. @param {Scene} scene @param {number[]} point @param {number} f @param {number} axis @param {number} step */
function samplesAlongAxis(scene, point, f, axis, step) {
  const place = toUnit(scene, axis, point[axis]);
  return searchedAlong(scene, axis, step).map(([x, value]) => [toUnit(scene, axis, x) - place, value - f]);
}

/** The samples of the latest search of one coordinate that began by `step`, as [x, f] by rising x. @param {Scene} scene @param {number} axis @param {number} step */
export function searchedAlong({ tilings, cells, samples, n }, axis, step) {
  const tiling = tilings.findLast(
    ({ axes, first, end }) => axes.length === 1 && axes[0] === axis && end > first && cells.born[first] <= step,
  );
  if (!tiling) return [];
  const born = countUpTo(cells.born.subarray(tiling.first, tiling.end), step);
  const rows = new Set(cells.sample.subarray(tiling.first, tiling.first + born));
  return [...rows].map((row) => [samples.x[row * n + axis], samples.f[row]]).sort((a, b) => a[0] - b[0]);
}

/** f along the straight pieces between the corners. @param {Scene} scene @param {number[][]} points @param {number[][]} corners @param {number} f */
function formulaAlongWay(scene, points, corners, f) {
  const each = Math.ceil(200 / points.length);
  const places = range(0, each * (points.length - 1) + 1).map((k) => k / each);
  /** @param {number} axis @param {number} place */
  const unitAt = (axis, place) => between(place, (k) => toUnit(scene, axis, points[k][axis]));
  /** @param {number} axis @returns {[number, Float64Array]} */
  const column = (axis) => [axis, Float64Array.from(places, (place) => fromUnit(scene, axis, unitAt(axis, place)))];
  const values = valuesOn(scene, points[0], new Map(scene.free.map(column)));
  return places.map((place, i) => [between(place, (k) => corners[k][0]), values[i] - f]);
}

/** @param {Scene} scene @param {SwitchShown} lead */
export function profilesOf(scene, lead) {
  const points = lead.way.map((move) => rowOf(scene, scene.moves.x, move));
  const f = scene.moves.f[lead.way[0]];
  let length = 0;
  const corners = lead.way.map((move, k) => {
    length += k ? distanceBetween(scene, points[k - 1], points[k]) : 0;
    return [length, scene.moves.f[move] - f];
  });
  const paired = lead.lead === "pair";
  const reach = paired ? 1 : 1.1 * length || 0.05;
  const axes = (paired ? lead.pair : scene.free).map((axis) => ({
    axis,
    curve: scene.program
      ? formulaAlongAxis(scene, points[0], f, axis, reach)
      : samplesAlongAxis(scene, points[0], f, axis, lead.step),
  }));
  const way = scene.program && length ? formulaAlongWay(scene, points, corners, f) : corners;
  const [left, right] = spanOf([0, 1.1 * length, ...axes.flatMap(({ curve }) => curve.map(([offset]) => offset))]);
  /** @type {Span} */
  const span = paired && right > left ? [left, right] : [-0.6 * reach, reach];
  const inView = axes.flatMap(({ curve }) => curve).filter(([offset]) => span[0] <= offset && offset <= span[1]);
  const axisGain = -spanOf([0, ...inView.map(([, change]) => change)])[0];
  return { axes, way, corners, span, axisGain, gain: -corners[corners.length - 1][1] };
}

/** @type {ReturnType<typeof lastResult<ReturnType<typeof profilesOf>>>} */
const profileSets = lastResult();

/** @param {ReturnType<typeof profilesOf>} profiles @param {boolean} paired */
function changeScale({ axes, way, span, gain }, paired) {
  const inView = [...axes.flatMap(({ curve }) => curve), ...way].filter(([x]) => span[0] <= x && x <= span[1]);
  const [least, most] = spanOf([0, ...inView.map(([, change]) => change)]);
  if (gain < 0) return linear(padded([Math.max(least, gain), -2 * gain], 0.2));
  const depth = Math.max(gain, paired || !gain ? -least : Math.min(-least, 2 * gain));
  // With no way on, the scale shows the lower walls, which the highest would flatten.
  const rises = inView.flatMap(([, change]) => (change > 0 ? change : [])).sort((a, b) => a - b);
  const unit = gain > 0 ? depth : Math.max(depth, Math.min(most / 10, rises[rises.length >> 1] ?? 0)) || 1;
  if (paired && most > 10 * unit) return signedLog(unit, [(gain > 0 ? -12 : -1.5) * unit, 1.5 * most]);
  return linear([-1.45 * unit, paired || !gain ? 1.25 * Math.max(most, unit) : unit]);
}

/** A name on each curve, where it stands clear of the point. @param {Pen} pen @param {Frame} frame @param {number[]} pixels @param {string} text @param {string} fill @param {number} row */
function nameCurve(pen, frame, pixels, text, fill, row) {
  const { x, w } = frame.area;
  const height = frame.worstEdge + frame.worse * frame.size * (1 + 1.4 * row);
  const visible = range(0, pixels.length / 2).filter((k) => frame.holds(pixels[2 * k], pixels[2 * k + 1]));
  const side = visible.filter((k) => pixels[2 * k] > frame.x(0) === Boolean(row));
  const gap = (/** @type {number} */ k) => Math.abs(pixels[2 * k + 1] - height);
  const [k] = (side.length ? side : visible).sort((a, b) => gap(a) - gap(b));
  if (k === undefined) return;
  const width = labelWidth(text, frame.size);
  const left = clamp(row ? pixels[2 * k] + 8 : pixels[2 * k] - 8 - width, x + 4, x + w - width - 4);
  const y = (frame.worse > 0 ? Math.max : Math.min)(height, pixels[2 * k + 1] - frame.worse * frame.size);
  drawLabel(pen, frame.theme, text, left, y, { fill, bold: true });
}

/** @param {Pen} pen @param {View} view @param {Area} area */
export function drawProfiles(pen, view, area) {
  const { scene, at, theme } = view;
  const lead = leadAt(view);
  if (!lead) {
    drawEmpty(pen, area, theme, "Drawn at a switch");
    return "f through the point";
  }
  const profiles = profileSets(scene, String(lead.step), () => profilesOf(scene, lead));
  const { axes, way, corners, span, gain, axisGain } = profiles;
  const paired = lead.lead === "pair";
  const up = facing(scene, changeScale(profiles, paired));
  const frame = new Frame(area, linear([100 * span[0], 100 * span[1]]), up, theme);
  /** @param {number[][]} curve */
  const pixels = (curve) =>
    curve.flatMap(([offset, change]) => [frame.x(100 * offset), Number.isFinite(change) ? frame.y(change) : NaN]);
  const colour = phaseColour(scene, scene.steps.phase[at]);
  const searcher = paired ? "a block" : phaseName(scene, scene.steps.phase[at]) === "sqp" ? "SQP" : "the local search";
  const { x, w } = frame.area;
  frame.draw(pen, "distance, in % of the box", "change in f");
  pen.clip(frame.area, () => {
    const [zero, bestEdge] = [frame.y(0), frame.y(frame.up.span[0])];
    drawMark(pen, view, "lower", [x, Math.min(zero, bestEdge), w, Math.abs(bestEdge - zero)], { alpha: 0.13 });
    marksOn(pen).add("axis");
    if (gain) marksOn(pen).add(`way ${scene.steps.phase[at]}`);
    const named = axes.length <= 2 ? sliceOf(view).axes : [];
    for (const { axis, curve } of axes) {
      const style = axisStyle(view, named.indexOf(axis), named.length ? 2.2 : 1.2);
      pen.line(pixels(curve), { ...style, alpha: axes.length > 20 ? 0.4 : 1 });
      if (!scene.program) pen.dots(pixels(curve), 2.2 * theme.scale, { fill: style.stroke });
    }
    if (gain) drawArrow(pen, pixels(way), colour, theme);
    if (corners.length < 60) pen.dots(pixels(corners.slice(1, -1)), 3 * theme.scale, { fill: colour });
    const drawn = axes.filter(({ curve }) => curve.length);
    for (const [k, { axis, curve }] of drawn.slice(0, named.length || 1).entries()) {
      const text = named.length ? `along ${scene.variables[axis]}` : "along each axis";
      nameCurve(pen, frame, pixels(curve), text, axisStyle(view, 0).stroke ?? "", k);
    }
    const none = paired ? "no block gains much" : `${searcher} gains nothing`;
    const change = gain > 0 ? `gain ${short(gain, 3)}` : `give up ${short(-gain, 3)} for the constraints`;
    const text = gain ? `${searcher} will ${change}` : none;
    const type = { size: frame.size, bold: true };
    const foot = bestEdge - 0.8 * frame.size * frame.worse;
    drawLabel(pen, theme, text, x + w - 6, foot, { ...type, align: "right" });
    const onAxes = axisGain ? `an axis gains only ${short(axisGain, 2)}` : "no axis gains";
    if (scene.program && gain > 3 * axisGain && labelWidth(text + onAxes, 1.15 * frame.size) < w)
      drawLabel(pen, theme, onAxes, x + 6, foot, { ...type, fill: axisStyle(view, 0).stroke });
    if (!standsAtBest(view)) drawBeads(pen, pixels([[0, 0]]), view, false);
    else drawMark(pen, view, "best", [frame.x(0), frame.y(0)]);
  });
  if (scene.program && !scene.constrained && gain > 3 * axisGain)
    return `Stuck: no axis gains much, but ${paired ? "a pair" : `${searcher}'s way`} does`;
  return scene.program ? "f through this point" : "f near this point, from each axis's latest samples";
}
