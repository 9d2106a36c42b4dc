// The contour map behind the partition: from the formula, or from the samples when there is none.
import { valuesOn } from "../data/program.js";
import { evenly, valueBetween } from "../data/space.js";
import { LOWER } from "./marks.js";
import { contextOf, newCanvas } from "./pens.js";

const BANDS = 14;
const WASHED = 32;
const PIXELS_PER_NODE = 3;
// Greys, so that every colour drawn on top can mean something. Lighter is lower in both themes.
const SHADES = { light: [255, 253, 246, 158, 168, 186], dark: [88, 97, 117, 17, 20, 28] };

/** @param {Scene} scene @param {Slice} slice @param {Span[]} spans @param {number} columns @param {number} rows */
function fromFormula(scene, { axes, anchor }, spans, columns, rows) {
  const [xs, ys] = [columns, rows].map((nodes, k) =>
    new Float64Array(nodes).map((_, i) => valueBetween(scene, axes[k], ...spans[k], i / (nodes - 1))),
  );
  const across = new Float64Array(columns * rows).map((_, i) => xs[i % columns]);
  const up = across.map((_, i) => ys[rows - 1 - Math.floor(i / columns)]);
  return valuesOn(scene, anchor, new Map().set(axes[0], across).set(axes[1], up));
}

/** Each node takes the lowest sample nearest to it. @param {Scene} scene @param {Slice} slice @param {Span[]} spans @param {number} columns @param {number} rows */
function fromSamples(scene, { axes }, spans, columns, rows) {
  const { samples, n } = scene;
  const ends = spans.map((span, k) => span.map((value) => evenly(scene, axes[k], value)));
  const values = new Float64Array(columns * rows).fill(NaN);
  const owner = new Int32Array(values.length).fill(-1);
  /** @param {number} sample @param {number} k @param {number} nodes */
  const node = (sample, k, nodes) =>
    Math.round(
      ((evenly(scene, axes[k], samples.x[sample * n + axes[k]]) - ends[k][0]) / (ends[k][1] - ends[k][0])) *
        (nodes - 1),
    );
  const queue = [];
  for (let sample = 0; sample < samples.f.length; sample++) {
    const [column, row] = [node(sample, 0, columns), rows - 1 - node(sample, 1, rows)];
    if (!(column >= 0 && column < columns && row >= 0 && row < rows)) continue;
    const i = row * columns + column;
    if (owner[i] < 0) queue.push(i);
    owner[i] = i;
    if (Number.isFinite(samples.f[sample]) && !(values[i] <= samples.f[sample])) values[i] = samples.f[sample];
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
  return values.map((_, i) => (owner[i] < 0 ? 0 : values[owner[i]]));
}

/**
 * The band of each pixel: BANDS where f is not finite, and with WASHED added where f is below `level`.
 * @param {Float64Array} values @param {number} columns @param {Area} area @param {boolean} smooth @param {number} level
 */
function banded(values, columns, { w, h }, smooth, level) {
  // Levels follow the ranks of the values in view, closer together near the bottom, so any scale of f shows its shape.
  const sorted = values.filter((value, i) => i % 7 === 0 && Number.isFinite(value)).sort();
  const levels = new Float64Array(BANDS - 1).map(
    (_, k) => sorted[Math.floor(((k + 1) / BANDS) ** 1.8 * sorted.length)],
  );
  const rows = values.length / columns;
  const bands = new Uint8Array(w * h);
  let band = 0;
  for (let y = 0; y < h; y++) {
    const down = ((y + 0.5) / h) * (rows - 1);
    const [row, t] = [Math.floor(down), down % 1];
    for (let x = 0; x < w; x++) {
      const right = ((x + 0.5) / w) * (columns - 1);
      const s = right - Math.floor(right);
      const i = row * columns + Math.floor(right);
      let value = values[i + (s > 0.5 ? 1 : 0) + (t > 0.5 ? columns : 0)];
      if (smooth) {
        const top = values[i] + (values[i + 1] - values[i]) * s;
        value = top + (values[i + columns] + (values[i + columns + 1] - values[i + columns]) * s - top) * t;
      }
      while (band < BANDS - 1 && value > levels[band]) band++;
      while (band > 0 && value <= levels[band - 1]) band--;
      bands[y * w + x] = Number.isFinite(value) ? band + (value < level ? WASHED : 0) : BANDS;
    }
  }
  return bands;
}

/** @param {Uint8Array} bands @param {Area} area @param {boolean} dark @param {boolean} outlined */
function shaded(bands, { w, h }, dark, outlined) {
  const shades = SHADES[dark ? "dark" : "light"];
  const image = new ImageData(w, h);
  const { data } = image;
  for (let i = 0; i < bands.length; i++) {
    const band = bands[i] % WASHED;
    const hatch = band === BANDS && ((i % w) + Math.floor(i / w)) % 9 < 2;
    const edge =
      outlined && (((i + 1) % w && bands[i + 1] !== bands[i]) || (i + w < bands.length && bands[i + w] !== bands[i]));
    const share = Math.min(1, band / (BANDS - 1));
    const shift = (hatch ? 60 : edge ? 18 : 0) * (dark ? 1 : -1);
    for (let c = 0; c < 3; c++) data[4 * i + c] = shades[c] + (shades[c + 3] - shades[c]) * share + shift;
    if (bands[i] >= WASHED)
      for (let c = 0; c < 3; c++) data[4 * i + c] += (LOWER.rgb[c] - data[4 * i + c]) * (edge ? 1 : 1.15 * LOWER.alpha);
    data[4 * i + 3] = 255;
  }
  const canvas = newCanvas(w, h);
  contextOf(canvas).putImageData(image, 0, 0);
  return canvas;
}

/** The latest few of each scene, since a glide draws two. @type {WeakMap<Scene, Map<string, HTMLCanvasElement>>} */
const backdrops = new WeakMap();

/** @param {View} view @param {Slice} slice @param {Span[]} spans @param {Area} area @param {number} level Wash what is below it. */
export function backdrop({ scene, theme }, slice, spans, area, level = -Infinity) {
  const smooth = scene.program !== null;
  const key = [smooth ? slice.key : slice.axes, spans, area.w, area.h, theme.dark, level].join("|");
  const kept = backdrops.get(scene) ?? new Map();
  let image = kept.get(key);
  if (!image) {
    const coarseness = PIXELS_PER_NODE * Math.max(1, Math.sqrt((scene.program?.length ?? 0) / 400), area.h / 500);
    const [columns, rows] = [area.w, area.h].map((pixels) => Math.ceil(pixels / coarseness) + 1);
    const values = (smooth ? fromFormula : fromSamples)(scene, slice, spans, columns, rows);
    image = shaded(banded(values, columns, area, smooth, level), area, theme.dark, smooth);
  }
  kept.delete(key);
  backdrops.set(scene, new Map([...kept].slice(-2)).set(key, image));
  return image;
}
