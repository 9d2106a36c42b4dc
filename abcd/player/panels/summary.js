// What a run has found and spent, as short lists: its best point, its minima, its phases and its failures.

import { clamp, range, short, whole } from "../data/numbers.js";
import { bestPoint } from "../data/path.js";
import { axisName, outputAxes, samplesSoFar, valueOn } from "../data/samples.js";
import { lastPosition, phaseColour, phaseTitle, rowOf } from "../data/scene.js";
import { bestValueText, inSense, NOT_CALLED, valueText } from "../data/sense.js";
import { toUnit, variableText } from "../data/space.js";
import { drawBeads, drawCross, drawNumbered, labelWidth } from "../draw/marks.js";
import { clipped, inLines } from "../draw/scales.js";
import { phaseSpans } from "./descent.js";
import { boundsOf } from "./labels.js";
import { drawEmpty } from "./panel.js";

/** Of its range: a value this near to a bound is on it. */
const ON_BOUND = 1e-3;

/**
 * Draws as many items as fit, one to a row, and says how many are left.
 * @template Item
 * @param {Pen} pen @param {Theme} theme @param {Area} area @param {Item[]} items @param {Span} heights A row's least and most, in lines of type.
 * @param {(item: Item, row: Area, type: TextStyle) => void} draw
 */
export function drawRows(pen, theme, { x, y, w, h }, items, heights, draw, total = items.length) {
  const type = { fill: theme.ink, size: 11.5 * theme.scale };
  const pitch = clamp(h / items.length, heights[0] * type.size, heights[1] * type.size);
  const fits = total * pitch <= h + 0.5 ? total : Math.max(1, Math.floor((h - 1.3 * type.size) / pitch));
  const shown = items.slice(0, fits);
  for (const [k, item] of shown.entries()) draw(item, { x, y: y + k * pitch, w: w - 6, h: pitch }, type);
  const more = `and ${whole(total - shown.length)} more`;
  if (shown.length < total)
    pen.text(more, x, y + shown.length * pitch + 0.6 * type.size, { ...type, fill: theme.faint });
}

/** @param {string} text @param {number} width @param {TextStyle} type */
export function cutTo(text, width, { size }) {
  return clipped(text, Math.max(3, Math.floor(width / labelWidth("n", size))));
}

/** @param {Pen} pen @param {View} view @param {Area} area */
export function drawBestPoint(pen, view, area) {
  const [{ scene, theme, at }, best] = [view, bestPoint(view)];
  if (!best) {
    drawEmpty(pen, area, theme, "No finite value yet");
    return "The best point";
  }
  const placeOf = (/** @type {number} */ axis) => toUnit(scene, axis, best.x[axis]);
  /** @param {number} axis */
  const onBound = (axis) =>
    !scene.mappings[axis].labels &&
    [scene.low, scene.high].some((ends) => Math.abs(toUnit(scene, axis, ends[axis]) - placeOf(axis)) < ON_BOUND);
  const crowded = scene.free.length * 16 * theme.scale > area.h;
  const axes = crowded ? scene.free.toSorted((a, b) => Number(onBound(b)) - Number(onBound(a))) : scene.free;
  drawRows(pen, theme, area, [...axes, ...outputAxes(scene)], [1.35, 3], (axis, { x, y, w, h }, type) => {
    if (axis > scene.n) {
      const output = ` = ${short(valueOn(scene, scene.steps.best[at], axis), 6)}`;
      const label = cutTo(`output ${axisName(scene, axis)}`, w - labelWidth(output, type.size), type);
      return pen.text(label + output, x, y + h / 2, type);
    }
    const [middle, end] = [y + h / 2, Math.min(0.17 * w, 5 * type.size)];
    const [left, right, small] = [x + 0.4 * w + end, x + w - end, { fill: theme.faint, size: 0.88 * type.size }];
    const value = clipped(variableText(scene, axis, best.x[axis]), 10);
    const name = cutTo(scene.variables[axis], 0.42 * w - labelWidth(` = ${value}`, type.size), type);
    const alarm = onBound(axis) ? { fill: scene.colours.marks.rejected, bold: true } : {};
    pen.text(`${name} = ${value}`, x, middle, { ...type, ...alarm });
    const [low, high] = boundsOf(scene, axis).map((text) => cutTo(text.replace(" (log)", ""), end - 4, small));
    pen.text(low, left - 7 * theme.scale, middle, { ...small, align: "right" });
    pen.text(high, right + 7 * theme.scale, middle, small);
    pen.rect(left, middle - 1.5 * theme.scale, right - left, 3 * theme.scale, { fill: theme.line });
    if (scene.mappings[axis].scale === "log")
      pen.text("log", placeOf(axis) > 0.5 ? left + 2 : right - 2, middle - 0.5 * type.size, {
        fill: theme.faint,
        size: 0.75 * type.size,
        align: placeOf(axis) > 0.5 ? "left" : "right",
      });
    drawBeads(pen, [left + (right - left) * placeOf(axis), middle], view, true, 4.5);
  });
  const bound = axes.filter(onBound).length;
  const value = bestValueText(scene, scene.steps.best[at]);
  return `Best point: ${clipped(axisName(scene, scene.n), 20)} = ${value}${bound ? `; ${bound} on a bound` : ""}`;
}

/** @param {Pen} pen @param {View} view @param {Area} area */
export function drawMinima(pen, { scene, theme, at }, area) {
  const { minima } = scene;
  /** @param {number} k @param {Area} row @param {TextStyle} type */
  const drawRow = (k, { x, y, w }, type) => {
    const [point, left, line] = [rowOf(scene, minima.x, k), x + 2 * type.size, y + 0.75 * type.size];
    const times = minima.count[k] === 1 ? "once" : `${whole(minima.count[k])} times`;
    drawNumbered(pen, theme, x + 0.8 * type.size, line + 0.3 * type.size, k + 1);
    pen.text(cutTo(`f = ${valueText(scene, minima.f[k])}, reached ${times}`, x + w - left, type), left, line, type);
    const place = scene.free.slice(0, 12).map((axis) => variableText(scene, axis, point[axis], 3));
    const small = { fill: theme.faint, size: 0.9 * type.size };
    pen.text(cutTo(`at ${place.join(", ")}`, x + w - left, small), left, line + 1.1 * type.size, small);
  };
  drawRows(pen, theme, area, range(0, minima.f.length), [2.5, 3], drawRow, minima.total);
  const found = `${whole(minima.total)} distinct ${inSense(scene, minima.total === 1 ? "minimum" : "minima")}`;
  return at < lastPosition(scene) ? `${found} by the end` : found;
}

/** The evaluations so far by phase, the most first, with the new bests that each found. @param {View} view */
function spendingOf({ scene, at }) {
  const { steps, samples, known } = scene;
  /** @type {Map<string, {title: string, fill: string, spent: number, bests: number}>} */
  const rows = new Map();
  /** @param {string} title @param {string} fill @param {number} from @param {number} to */
  const count = (title, fill, from, to) => {
    if (to <= from) return;
    const row = rows.get(title) ?? { title, fill, spent: 0, bests: 0 };
    row.spent += to - from;
    row.bests += samples.records.filter((k) => from <= samples.number[k] && samples.number[k] < to).length;
    rows.set(title, row);
  };
  count("earlier run", scene.colours.phases.start, 0, Math.min(known, steps.spent[at]));
  for (const { first, last, phase } of phaseSpans(steps.phase).filter(({ first }) => first <= at)) {
    const from = Math.max(known, steps.spent[first - 1] ?? 0);
    count(phaseTitle(scene, phase), phaseColour(scene, phase), from, steps.spent[Math.min(last, at)]);
  }
  return [...rows.values()].sort((a, b) => b.spent - a.spent);
}

/** @param {Pen} pen @param {View} view @param {Area} area */
export function drawSpending(pen, view, area) {
  const { scene, theme, at } = view;
  const [rows, total] = [spendingOf(view), scene.steps.spent[at]];
  drawRows(pen, theme, area, rows, [2, 3], ({ title, fill, spent, bests }, { x, y, w, h }, type) => {
    const percent = spent < total / 100 ? "<1" : Math.round((100 * spent) / total);
    const share = `${title}: ${whole(spent)} (${percent}%)`;
    // Thinning drops some of the new bests, and under noise each estimate is one.
    const found =
      scene.thinned || scene.estimates ? "" : bests ? `${whole(bests)} new best${bests > 1 ? "s" : ""}` : "no new best";
    pen.text(share, x, y + 0.7 * type.size, type);
    if (labelWidth(`${share}  ${found}`, type.size) < w)
      pen.text(found, x + w, y + 0.7 * type.size, { ...type, fill: theme.faint, align: "right" });
    pen.rect(x, y + 1.35 * type.size, Math.max(1, (w * spent) / total), h - 1.55 * type.size, { fill });
  });
  return `Where ${whole(total)} evaluations went`;
}

/** The samples with no value, by their error, the commonest first. Errors that differ only in numbers go together. @param {View} view */
function failuresOf(view) {
  const { samples, errors, sign } = view.scene;
  /** @type {Map<string, {text: string, rows: number[]}>} */
  const groups = new Map();
  for (const row of samplesSoFar(view).filter((row) => !Number.isFinite(samples.f[row]))) {
    const text = errors[samples.error[row]] ?? `f = ${short(sign * samples.f[row])}`;
    const kind = text.replace(/-?\d[\d.]*(e[-+]?\d+)?/g, "#");
    if (!groups.get(kind)?.rows.push(row)) groups.set(kind, { text, rows: [row] });
  }
  return [...groups.values()].sort((a, b) => b.rows.length - a.rows.length);
}

/** @param {Pen} pen @param {View} view @param {Area} area */
export function drawFailures(pen, view, area) {
  const { scene, theme } = view;
  const groups = failuresOf(view);
  if (!groups.length) drawEmpty(pen, area, theme, "None so far");
  drawRows(pen, theme, area, groups, [3.7, 8], ({ text, rows }, { x, y, w, h }, type) => {
    const [left, line] = [x + 1.3 * type.size, y + 0.7 * type.size];
    const stroke = scene.colours.marks.rejected;
    const first = `${whole(rows.length)}, first at evaluation ${whole(scene.samples.number[rows[0]] + 1)}:`;
    drawCross(pen, x + 0.45 * type.size, line, 0.3 * type.size, { stroke, width: 1.6 * theme.scale });
    pen.text(cutTo(first, x + w - left, type), left, line, { ...type, fill: theme.faint });
    const width = Math.max(8, Math.floor((x + w - left) / labelWidth("n", type.size)));
    for (const [k, words] of inLines(text, width, Math.floor(h / (1.2 * type.size)) - 1).entries())
      pen.text(words, left, line + 1.2 * type.size * (k + 1), type);
  });
  const count = groups.reduce((sum, { rows }) => sum + rows.length, 0);
  const points = count === 1 ? "point" : "points";
  const what = scene.errors.includes(NOT_CALLED) ? `${points} with no value` : `failed ${points}`;
  return `${whole(count)} ${what}${scene.thinned ? ", of those drawn" : ""}`;
}
