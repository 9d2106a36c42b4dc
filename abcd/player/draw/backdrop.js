// The contour map behind the partition: from the formula, from a plane that was asked for, or from the samples.
import { lastResult, range } from "../data/numbers.js";
import { probedOn } from "../data/samples.js";
import { spreadOver, valuesAtNodes } from "./grid.js";
import { LOWER } from "./looks.js";
import { contextOf, newCanvas } from "./pens.js";

const BANDS = 14;
const WASHED = 32;
const LINE_ALPHA = 70;
const PIXELS_PER_NODE = 3;
// Greys, so that every colour drawn on top can mean something. Lighter is better in both themes.
const SHADES = { light: [255, 253, 246, 158, 168, 186], dark: [88, 97, 117, 17, 20, 28] };

/** Above two variables, the nearest of the projected samples would say nothing about a place. @param {Scene} scene @param {Slice} slice @param {Span[]} spans */
export function hasBackdrop(scene, slice, spans) {
  return scene.program !== null || scene.free.length === 2 || probedOn(scene, slice, spans) !== undefined;
}

/** The edges of the bands follow the ranks of the values, closer together near the best, so any scale of f shows its shape. @param {Float64Array} values */
function levelsOf(values) {
  const sorted = values.filter((value, i) => i % 7 === 0 && Number.isFinite(value)).sort();
  return range(0, BANDS + 1).map(
    (k) => sorted[Math.min(sorted.length - 1, Math.floor((k / BANDS) ** 1.8 * sorted.length))],
  );
}

/** The band of each pixel: BANDS where f is not finite, and with WASHED added where f is below `level`. @param {Float64Array} pixels @param {number[]} levels @param {number} level */
function banded(pixels, levels, level) {
  const bands = new Uint8Array(pixels.length);
  let band = 0;
  for (let i = 0; i < pixels.length; i++) {
    const value = pixels[i];
    while (band < BANDS - 1 && value > levels[band + 1]) band++;
    while (band > 0 && value <= levels[band]) band--;
    bands[i] = Number.isFinite(value) ? band + (value < level ? WASHED : 0) : BANDS;
  }
  return bands;
}

/** @param {Uint8Array} bands @param {number} i @param {number} w */
function isEdge(bands, i, w) {
  return ((i + 1) % w > 0 && bands[i + 1] !== bands[i]) || (i + w < bands.length && bands[i + w] !== bands[i]);
}

/** @param {ImageData} image */
function canvasOf(image) {
  const canvas = newCanvas(image.width, image.height);
  contextOf(canvas).putImageData(image, 0, 0);
  return canvas;
}

/** @param {Uint8Array} bands @param {Area} area @param {boolean} dark @param {boolean} outlined */
function shaded(bands, { w, h }, dark, outlined) {
  const shades = SHADES[dark ? "dark" : "light"];
  const image = new ImageData(w, h);
  const { data } = image;
  for (let i = 0; i < bands.length; i++) {
    const band = bands[i] % WASHED;
    const hatch = band === BANDS && ((i % w) + Math.floor(i / w)) % 9 < 2;
    const edge = outlined && isEdge(bands, i, w);
    const share = Math.min(1, band / (BANDS - 1));
    const shift = (hatch ? 60 : edge ? 18 : 0) * (dark ? 1 : -1);
    for (let c = 0; c < 3; c++) data[4 * i + c] = shades[c] + (shades[c + 3] - shades[c]) * share + shift;
    if (bands[i] >= WASHED)
      for (let c = 0; c < 3; c++) data[4 * i + c] += (LOWER.rgb[c] - data[4 * i + c]) * (edge ? 1 : 1.15 * LOWER.alpha);
    data[4 * i + 3] = 255;
  }
  return canvasOf(image);
}

/** The band of each pixel, with the levels between them. @param {Scene} scene @param {Slice} slice @param {Span[]} spans @param {Area} area @param {boolean} smooth @param {number} level */
function bandsOn(scene, slice, spans, area, smooth, level) {
  const coarseness = PIXELS_PER_NODE * Math.max(1, Math.sqrt((scene.program?.length ?? 0) / 400), area.h / 500);
  const [columns, rows] = [area.w, area.h].map((pixels) => Math.ceil(pixels / coarseness) + 1);
  const values = valuesAtNodes(scene, slice, spans, columns, rows);
  const levels = levelsOf(values);
  return { values, levels, bands: banded(spreadOver(values, columns, area, smooth), levels, level) };
}

/** A glide draws two, beside a close-up. @type {ReturnType<typeof lastResult<Shading & {image: HTMLCanvasElement, hatched: boolean}>>} */
const backdrops = lastResult(3);

/** @param {View} view @param {Slice} slice @param {Span[]} spans @param {Area} area @param {number} level Wash what is below it. */
export function backdrop({ scene, theme }, slice, spans, area, level = -Infinity) {
  const smooth = scene.program !== null || probedOn(scene, slice, spans) !== undefined;
  const key = [
    scene.program || !slice.chosen ? slice.key : slice.axes,
    smooth,
    spans,
    area.w,
    area.h,
    theme.dark,
    level,
  ].join("|");
  return backdrops(scene, key, () => {
    const { values, levels, bands } = bandsOn(scene, slice, spans, area, smooth, level);
    const shades = SHADES[theme.dark ? "dark" : "light"];
    const mixed = (/** @type {number} */ k) =>
      [0, 1, 2].map((c) => shades[c] + ((shades[c + 3] - shades[c]) * k) / (BANDS - 1));
    const colours = range(0, BANDS).map((k) => `rgb(${mixed(k).map(Math.round)})`);
    return { image: shaded(bands, area, theme.dark, smooth), levels, colours, hatched: !values.every(Number.isFinite) };
  });
}

/** @type {ReturnType<typeof lastResult<HTMLCanvasElement>>} */
const outlines = lastResult();

/** The edges of the bands alone, to lie over other colours; null without a formula. @param {View} view @param {Slice} slice @param {Span[]} spans @param {Area} area */
export function contourLines({ scene }, slice, spans, area) {
  if (!scene.program) return null;
  return outlines(scene, [slice.key, spans, area.w, area.h].join("|"), () => {
    const [{ bands }, image] = [bandsOn(scene, slice, spans, area, true, -Infinity), new ImageData(area.w, area.h)];
    for (let i = 0; i < bands.length; i++) image.data[4 * i + 3] = isEdge(bands, i, area.w) ? LINE_ALPHA : 0;
    return canvasOf(image);
  });
}
