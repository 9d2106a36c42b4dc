// One picture by itself, with its caption and legend, in the shape of a slide.

import { download } from "../dom.js";
import { labelWidth } from "../draw/marks.js";
import { CanvasPen, newCanvas, SvgPen } from "../draw/pens.js";
import { byText } from "../panels/legend.js";

/** At type of the usual size. Larger type makes a larger figure with the same proportions. */
const FIGURE = { w: 800, h: 450, margin: 12, heading: 34, foot: 44 };
const KEY = { icon: 26, row: 21, type: 12 };
const PNG_WIDTH = 1920;

/** Draws at once, at the given size. @param {"svg" | "png"} format @param {{w: number, h: number, font: string}} page @param {(pen: Pen) => void} draw @returns {Promise<Blob>} */
export async function drawing(format, { w, h, font }, draw) {
  const density = PNG_WIDTH / w;
  const pen =
    format === "svg"
      ? new SvgPen(w, h, font)
      : new CanvasPen(newCanvas(PNG_WIDTH, Math.round(h * density)), density, font);
  draw(pen);
  if (pen instanceof CanvasPen) return new Promise((done) => pen.canvas.toBlob((blob) => blob && done(blob)));
  return new Blob([new XMLSerializer().serializeToString(pen.root)], { type: "image/svg+xml" });
}

/** The type shrinks until all fit. @param {Pen} pen @param {Theme} theme @param {LegendKey[]} keys @param {Area} area @returns {void} */
export function drawLegend(pen, theme, keys, area, scale = theme.scale) {
  let [x, y] = [0, 0];
  const placed = byText(keys).map(({ text, same }) => {
    const length = KEY.icon * same.length + labelWidth(text, KEY.type) + 20;
    if (x && scale * (x + length) > area.w) [x, y] = [0, y + KEY.row];
    x += length;
    return { text, same, left: x - length, top: y };
  });
  if (scale * (y + KEY.row) > area.h) return drawLegend(pen, theme, keys, area, 0.95 * scale);
  pen.placed(area.x, area.y, scale, () => {
    for (const { text, same, left, top } of placed) {
      for (const [k, [, draw]] of same.entries()) pen.placed(left + k * KEY.icon, top, 1, () => draw(pen));
      pen.text(text, left + KEY.icon * same.length + 2, top + 9, { fill: theme.ink, size: KEY.type });
    }
  });
}

/** @param {"svg" | "png"} format @param {import("../panels/panel.js").Panel} panel @param {Theme} theme @param {string} title */
export async function saveFigure(format, panel, theme, title) {
  const { scale, font } = theme;
  const { w, h, margin, heading, foot } = FIGURE;
  /** @param {number} y @param {number} height */
  const band = (y, height) => {
    const [left, top, width, tall] = [margin, y, w - 2 * margin, height].map((length) => Math.round(length * scale));
    return { x: left, y: top, w: width, h: tall };
  };
  const page = { w: Math.round(w * scale), h: Math.round(h * scale), font };
  const figure = await drawing(format, page, (pen) => {
    pen.rect(0, 0, page.w, page.h, { fill: theme.paper });
    const caption = [title, panel.draw(pen, band(heading, h - heading - foot - margin))].filter(Boolean).join(". ");
    const size = Math.min(15, w / (0.6 * caption.length)) * scale;
    pen.text(caption, margin * scale, 17 * scale, { fill: theme.ink, size, bold: true });
    drawLegend(pen, theme, panel.keys(pen), band(h - foot - margin / 2, foot));
  });
  download(figure, `abcd-${panel.name}.${format}`);
}
