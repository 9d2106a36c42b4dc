// One picture by itself, with its caption and legend, in the shape of a slide.

import { download } from "../dom.js";
import { CanvasPen, newCanvas, SvgPen } from "../draw/pens.js";

/** At type of the usual size. Larger type makes a larger figure with the same proportions. */
const FIGURE = { w: 800, h: 450, margin: 12, heading: 34, row: 21, type: 12 };
const PNG_WIDTH = 1920;

/** Draws at the given size and saves the result. @param {"svg" | "png"} format @param {{w: number, h: number, font: string}} page @param {string} name @param {(pen: Pen) => void} draw */
export function saveDrawing(format, { w, h, font }, name, draw) {
  const density = PNG_WIDTH / w;
  const pen =
    format === "svg"
      ? new SvgPen(w, h, font)
      : new CanvasPen(newCanvas(PNG_WIDTH, Math.round(h * density)), density, font);
  draw(pen);
  if (pen instanceof CanvasPen) pen.canvas.toBlob((blob) => blob && download(blob, `${name}.png`));
  else download(new Blob([new XMLSerializer().serializeToString(pen.root)], { type: "image/svg+xml" }), `${name}.svg`);
}

/** Where each key goes, in rows of the given width. @param {LegendKey[]} keys @param {number} width */
function legendRows(keys, width) {
  let [x, row] = [0, 0];
  return keys.map(([text, draw]) => {
    const length = 44 + 0.55 * FIGURE.type * text.length;
    if (x && x + length > width) [x, row] = [0, row + 1];
    x += length;
    return { text, draw, x: x - length, y: row * FIGURE.row };
  });
}

/** The height that a legend takes. @param {ReturnType<typeof legendRows>} rows */
function legendHeight(rows) {
  return rows.length ? rows[rows.length - 1].y + FIGURE.row : 0;
}

/** @param {Pen} pen @param {Theme} theme @param {ReturnType<typeof legendRows>} rows */
function drawLegend(pen, theme, rows) {
  for (const { text, draw, x, y } of rows) {
    pen.placed(x, y, 1, () => draw(pen));
    pen.text(text, x + 28, y + 9, { fill: theme.ink, size: FIGURE.type });
  }
}

/** @param {"svg" | "png"} format @param {import("../panels/panel.js").Panel} panel @param {Theme} theme @param {string} title */
export function saveFigure(format, panel, theme, title) {
  const { scale, font } = theme;
  const { margin, heading } = FIGURE;
  const [w, h] = [Math.round(FIGURE.w * scale), Math.round(FIGURE.h * scale)];
  /** @param {number} foot */
  const areaAbove = (foot) => ({
    x: Math.round(margin * scale),
    y: Math.round(heading * scale),
    w: Math.round(w - 2 * margin * scale),
    h: Math.round(h - (heading + foot + margin) * scale),
  });
  // The legend names only the marks that are drawn, so a trial drawing comes first.
  const trial = new CanvasPen(newCanvas(w, h), 1, font);
  panel.draw(trial, areaAbove(0));
  const rows = legendRows(panel.keys(trial), FIGURE.w - 2 * margin);
  const foot = legendHeight(rows);
  saveDrawing(format, { w, h, font }, `abcd-${panel.name}`, (pen) => {
    pen.rect(0, 0, w, h, { fill: theme.paper });
    const caption = [title, panel.draw(pen, areaAbove(foot))].filter(Boolean).join(". ");
    const size = Math.min(15, FIGURE.w / (0.6 * caption.length)) * scale;
    pen.text(caption, margin * scale, 17 * scale, { fill: theme.ink, size, bold: true });
    pen.placed(margin * scale, h - (foot + margin / 2) * scale, scale, () => drawLegend(pen, theme, rows));
  });
}
