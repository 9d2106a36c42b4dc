// Samples coloured by their values, and the scale that says which colour is which value.

import { range } from "../data/numbers.js";
import { badness, spreadOf } from "../data/samples.js";
import { valueText } from "../data/sense.js";
import { drawMark, marksOn } from "./marks.js";

/** From best to worst. The best stands out most from the page, and no hue is one that a mark has. */
const RAMPS = {
  light: [
    [52, 12, 104],
    [38, 116, 166],
    [110, 196, 178],
    [214, 222, 214],
  ],
  dark: [
    [236, 224, 255],
    [138, 150, 250],
    [40, 124, 148],
    [48, 66, 70],
  ],
};
const SHADE_COUNT = 24;
/** In pixels at scale 1. */
export const COLOUR_SCALE_WIDTH = 66;

const [LIGHT_SHADES, DARK_SHADES] = [RAMPS.light, RAMPS.dark].map((ramp) =>
  range(0, SHADE_COUNT).map((k) => {
    const place = ((k + 0.5) / SHADE_COUNT) * (ramp.length - 1);
    const [from, to, t] = [ramp[Math.floor(place)], ramp[Math.ceil(place)], place % 1];
    return `rgb(${from.map((channel, c) => Math.round(channel * (1 - t) + to[c] * t))})`;
  }),
);

/** @param {View} view @param {number} f A finite value. */
export function shadeOf({ scene, theme }, f) {
  return (theme.dark ? DARK_SHADES : LIGHT_SHADES)[Math.floor(badness(scene, f) * (SHADE_COUNT - 1e-9))];
}

/** The worst first, so that the best lie on top. @param {Scene} scene @param {number[]} rows */
export function worstFirst({ samples: { f } }, rows) {
  const rank = (/** @type {number} */ row) => (Number.isFinite(f[row]) ? f[row] : Number.MAX_VALUE);
  return rows.toSorted((a, b) => rank(b) - rank(a));
}

/** A dot in the colour of its value, a ring if it is infeasible, or a cross if it has no value. @param {Pen} pen @param {View} view @param {number} sample @param {number} x @param {number} y @param {number} radius */
export function drawShaded(pen, view, sample, x, y, radius) {
  const { samples } = view.scene;
  const size = radius / view.theme.scale;
  if (!Number.isFinite(samples.f[sample])) drawMark(pen, view, "failed", [x, y], { radius: size });
  else if (samples.violation[sample]) drawMark(pen, view, "infeasible", [x, y], { radius: 0.8 * size });
  else {
    pen.dots([x, y], radius, { fill: shadeOf(view, samples.f[sample]) });
    marksOn(pen).add("shaded");
  }
}

/** The best, the middle and the worst colour, for a legend. @param {Pen} pen @param {Theme} theme */
export function drawShadesKey(pen, { dark }) {
  for (const [k, shade] of [0, SHADE_COUNT / 2, SHADE_COUNT - 1].entries())
    pen.dots([4 + 8 * k, 9], 3.5, { fill: (dark ? DARK_SHADES : LIGHT_SHADES)[shade] });
}

/** The colours of the samples from best to worst, and the values between them. @param {View} view @returns {Shading} */
export function sampleShading({ scene, theme }) {
  const { low, high, unit } = spreadOf(scene);
  const level = (/** @type {number} */ k) =>
    low + unit * Math.sinh((k / SHADE_COUNT) * Math.asinh((high - low) / unit));
  return { colours: theme.dark ? DARK_SHADES : LIGHT_SHADES, levels: range(0, SHADE_COUNT + 1).map(level) };
}

/** With the fewest digits that tell the levels apart. One that equals the level before has no label. @param {Scene} scene @param {number[]} levels */
export function levelLabels(scene, levels) {
  /** @param {number} digits */
  const labels = (digits) =>
    levels.map((f) => valueText(scene, f, digits)).map((text, k, all) => (text === all[k - 1] ? "" : text));
  const count = (/** @type {number} */ digits) => labels(digits).filter(Boolean).length;
  return labels(range(3, scene.digits).find((digits) => count(digits) === count(scene.digits)) ?? scene.digits);
}

/** A bar to the right of a plot, with f rising upwards. @param {Pen} pen @param {View} view @param {Area} plot @param {Shading} shading */
export function drawColourScale(pen, { scene, theme }, plot, { colours, levels }) {
  const type = { fill: theme.faint, size: 10.5 * theme.scale };
  const [x, w] = [plot.x + plot.w + 7 * theme.scale, 9 * theme.scale];
  const [top, h] = [plot.y + 1.9 * type.size, Math.min(plot.h - 2.4 * type.size, 220 * theme.scale)];
  const height = (/** @type {number} */ k) => top + h * (scene.sign > 0 ? 1 - k / colours.length : k / colours.length);
  for (const [k, fill] of colours.entries())
    pen.rect(x, Math.min(height(k), height(k + 1)), w, h / colours.length + 0.5, { fill });
  pen.rect(x, top, w, h, { stroke: theme.line });
  pen.text("f", x + w / 2, top - 1.2 * type.size, { ...type, fill: theme.ink, align: "center" });
  const count = h > 9 * type.size ? 4 : 2;
  const marked = range(0, count + 1).map((k) => Math.round((k * colours.length) / count));
  const values = marked.map((k) => levels[k]);
  for (const [k, text] of levelLabels(scene, values).entries())
    if (text && Number.isFinite(values[k]))
      pen.text(text, x + w + 3, height(marked[k]), { ...type, size: type.size * Math.min(1, 8 / text.length) });
}
