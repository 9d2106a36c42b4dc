// Values at the nodes of a grid over the map, in rows from the top.

import { clamp, countUpTo } from "../data/numbers.js";
import { valuesOn } from "../data/program.js";
import { probedOn } from "../data/samples.js";
import { liesOn } from "../data/slice.js";
import { evenly, snap, valueBetween } from "../data/space.js";

/** Each node's two coordinates. @param {Scene} scene @param {Slice} slice @param {Span[]} spans @param {number} columns @param {number} rows */
export function gridOf(scene, { axes }, spans, columns, rows) {
  const [xs, ys] = [columns, rows].map((nodes, k) =>
    new Float64Array(nodes).map((_, i) => valueBetween(scene, axes[k], ...spans[k], i / (nodes - 1))),
  );
  const across = new Float64Array(columns * rows).map((_, i) => xs[i % columns]);
  const up = across.map((_, i) => ys[rows - 1 - Math.floor(i / columns)]);
  return new Map([across, up].map((values, k) => [axes[k], values]));
}

/** For each node, the lowest of the slice's samples nearest to it, or -1. @param {Scene} scene @param {Slice} slice @param {Span[]} spans @param {number} columns @param {number} rows */
export function nearestSamples(scene, slice, spans, columns, rows) {
  const [{ samples, n }, { axes }] = [scene, slice];
  const ends = spans.map((span, k) => span.map((value) => evenly(scene, axes[k], value)));
  const held = new Int32Array(columns * rows).fill(-1);
  const owner = held.slice();
  /** @param {number} sample @param {number} k @param {number} nodes */
  const node = (sample, k, nodes) => {
    const place = evenly(scene, axes[k], samples.x[sample * n + axes[k]]);
    return Math.round(((place - ends[k][0]) / (ends[k][1] - ends[k][0])) * (nodes - 1));
  };
  const queue = [];
  for (let sample = 0; sample < samples.f.length; sample++) {
    const [column, row] = [node(sample, 0, columns), rows - 1 - node(sample, 1, rows)];
    if (!(column >= 0 && column < columns && row >= 0 && row < rows && liesOn(scene, slice, samples.x, sample)))
      continue;
    const i = row * columns + column;
    if (owner[i] < 0) queue.push(i);
    owner[i] = i;
    if (!Number.isFinite(samples.f[held[i]]) || samples.f[sample] < samples.f[held[i]]) held[i] = sample;
  }
  /** @param {number} a @param {number} b */
  const distance = (a, b) =>
    ((a % columns) - (b % columns)) ** 2 + (Math.floor(a / columns) - Math.floor(b / columns)) ** 2;
  for (const i of queue) {
    for (const next of [i - columns, i + columns, i % columns ? i - 1 : -1, (i + 1) % columns ? i + 1 : -1]) {
      if (next < 0 || next >= owner.length) continue;
      if (owner[next] >= 0 && distance(next, owner[next]) <= distance(next, owner[i])) continue;
      owner[next] = owner[i];
      queue.push(next);
    }
  }
  return owner.map((i) => (i < 0 ? -1 : held[i]));
}

/** At a place between two nodes. A neighbour that has no weight must not spoil the value with its NaN. @param {number} place @param {(node: number) => number} valueAt */
export function between(place, valueAt) {
  return valueAt(Math.floor(place)) * (1 - (place % 1)) + valueAt(Math.ceil(place)) * (place % 1);
}

/** Between the points of a plane that was evaluated on request. @param {Scene} scene @param {Probed} probed @param {Map<number, Float64Array>} grid */
function betweenProbes(scene, { axes, places, f }, grid) {
  const [first, second] = axes.map((axis, k) =>
    (grid.get(axis) ?? places[k]).map((value) => {
      const wanted = snap(scene, axis, value);
      const below = clamp(countUpTo(places[k], wanted) - 1, 0, places[k].length - 2);
      const [from, to, at] = [places[k][below], places[k][below + 1], wanted].map((x) => evenly(scene, axis, x));
      return below + (clamp((at - from) / (to - from), 0, 1) || 0);
    }),
  );
  return first.map((place, i) => between(place, (a) => between(second[i], (b) => f[a * places[1].length + b])));
}

/** f from the formula, a plane that was asked for, or the nearest sample. @param {Scene} scene @param {Slice} slice @param {Span[]} spans @param {number} columns @param {number} rows @param {number} unknown Where no sample is in view. */
export function valuesAtNodes(scene, slice, spans, columns, rows, unknown = 0) {
  const probed = probedOn(scene, slice, spans);
  if (scene.program) return valuesOn(scene, slice.anchor, gridOf(scene, slice, spans, columns, rows));
  if (probed) return betweenProbes(scene, probed, gridOf(scene, slice, spans, columns, rows));
  return Float64Array.from(
    nearestSamples(scene, slice, spans, columns, rows),
    (row) => scene.samples.f[row] ?? unknown,
  );
}

/** A value for each pixel: between the nodes if `smooth`, and else the nearest node's. @param {Float64Array} values @param {number} columns @param {Area} area */
export function spreadOver(values, columns, { w, h }, smooth = true) {
  const [rows, pixels] = [values.length / columns, new Float64Array(w * h)];
  for (let y = 0; y < h; y++) {
    const down = ((y + 0.5) / h) * (rows - 1);
    const [row, t] = [Math.floor(down), down % 1];
    for (let x = 0; x < w; x++) {
      const right = ((x + 0.5) / w) * (columns - 1);
      const s = right - Math.floor(right);
      const i = row * columns + Math.floor(right);
      const top = values[i] + (values[i + 1] - values[i]) * s;
      pixels[y * w + x] = smooth
        ? top + (values[i + columns] + (values[i + columns + 1] - values[i + columns]) * s - top) * t
        : values[i + (s > 0.5 ? 1 : 0) + (t > 0.5 ? columns : 0)];
    }
  }
  return pixels;
}
