// On the map: the distinct minima by their numbers, and a line to them from each start.

import { layerOn } from "../data/layers.js";
import { countUpTo, range } from "../data/numbers.js";
import { rowOf } from "../data/scene.js";
import { mapsAllStarts, markedStart } from "../data/starts.js";
import { drawMark, drawNumbered } from "./marks.js";

const MOST_NUMBERED = 30;

/** @typedef {(x: number[], f: number) => Span} ToPixel */

/** Where two numbers would overlap, the better stays. @param {Pen} pen @param {View} view @param {import("./axes.js").Frame} frame @param {ToPixel} pixel */
export function drawMinimaNumbers(pen, { scene, theme }, frame, pixel, marked = -1) {
  const [{ minima }, { area }, reach] = [scene, frame, 13 * theme.scale];
  const rows = range(0, Math.min(MOST_NUMBERED, minima.f.length));
  /** @type {Span[]} */
  const labels = [];
  for (const row of marked < 0 ? rows : [marked, ...rows]) {
    const [x, y] = pixel(rowOf(scene, minima.x, row), minima.f[row]);
    /** @type {Span} */
    const label = [
      x + (x > area.x + area.w - 2 * reach ? -reach : reach),
      y + (y > area.y + 2 * reach ? -reach : reach),
    ];
    if (!frame.holds(...label) || labels.some(([a, b]) => Math.hypot(a - label[0], b - label[1]) < 1.3 * reach))
      continue;
    labels.push(label);
    pen.line([x, y, ...label], { stroke: theme.ink });
    pen.dots([x, y], 2.5 * theme.scale, { fill: theme.ink });
    drawNumbered(pen, theme, ...label, row + 1, row === marked);
  }
}

/** Every start at the end of the run, and before that the one that is open. @param {Pen} pen @param {View} view @param {import("./axes.js").Frame} frame @param {ToPixel} pixel */
export function drawStarts(pen, view, frame, pixel) {
  const { scene, picture, blind } = view;
  const { starts, moves, minima } = scene;
  if (!starts || picture || blind || !layerOn(view, "starts")) return;
  const [all, marked] = [mapsAllStarts(view), markedStart(view)];
  /** @param {StartRow} row @param {Style} line @param {number} radius */
  const draw = ({ chosen, minimum }, line, radius) => {
    if (chosen === null) return;
    const move = countUpTo(moves.step, chosen) - 1;
    const from = pixel(rowOf(scene, moves.x, move), moves.f[move]);
    const to = minimum === null ? [] : pixel(rowOf(scene, minima.x, minimum), minima.f[minimum]);
    if (to.length) drawMark(pen, view, "led", [...from, ...to], line);
    drawMark(pen, view, "start", from, { radius });
  };
  for (const row of all ? starts.rows : []) draw(row, {}, starts.rows.length > 60 ? 2 : 3.5);
  if (marked) draw(marked, view.pointedStart === undefined ? {} : { width: 2.5, alpha: 1 }, all ? 6 : 5);
  drawMinimaNumbers(pen, view, frame, pixel, marked?.minimum ?? -1);
}
