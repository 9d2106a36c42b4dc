// The pictures as a slide: SVG, PNG, or the whole run as a GIF.

import { range, short, whole } from "../data/numbers.js";
import { lastPosition, phaseColour } from "../data/scene.js";
import { button, div, download, el, write } from "../dom.js";
import { CanvasPen, newCanvas, SvgPen } from "../draw/pens.js";
import { GifWriter } from "./gif.js";

const SLIDE = { w: 960, h: 540, margin: 14, heading: 70, caption: 18 };
const GIF_FRAMES = 110;

/** @param {string} text @param {number} width In characters. */
const wrapped = (text, width) => text.match(new RegExp(`\\S.{0,${width}}(?=\\s|$)|\\S{1,${width}}`, "g")) ?? [];

/** @param {Pen} pen @param {View} view @param {import("../panels/panel.js").Panel[][]} columns */
function drawSlide(pen, { scene, at, theme }, columns) {
  const { w, h, margin, heading, caption } = SLIDE;
  const { steps, samples } = scene;
  pen.rect(0, 0, w, h, { fill: theme.paper });
  pen.text(scene.title.slice(0, 64), margin, 18, { fill: theme.ink, size: 15, bold: true });
  const best = steps.best[at] < 0 ? "" : ` · best ${short(samples.f[steps.best[at]], scene.digits)}`;
  pen.text(`evaluation ${whole(steps.spent[at])}${best}`, w - margin, 18, {
    fill: theme.faint,
    size: 13,
    align: "right",
  });
  pen.rect(margin, 33, 5, 34, { fill: phaseColour(scene, steps.phase[at]) });
  const lines = wrapped(steps.sentence[at], 122).slice(0, 2);
  for (const [k, line] of lines.entries())
    pen.text(line, margin + 12, 59 - 9 * lines.length + 18 * k, { fill: theme.ink, size: 13.5 });
  const width = (w - margin) / columns.length;
  for (const [i, panels] of columns.entries()) {
    const height = (h - heading - margin / 2) / panels.length;
    for (const [j, panel] of panels.entries()) {
      const [x, y] = [Math.round(margin + i * width), Math.round(heading + j * height + 4)];
      const said = panel.draw(pen, {
        x,
        y: y + caption,
        w: Math.round(width - margin),
        h: Math.round(height - caption - 4),
      });
      pen.text(said, x, y + caption / 2, { fill: theme.faint, size: 12, bold: true });
    }
  }
}

/** Evenly spaced selections and models, with every switch and stall if they are few. @param {Scene} scene */
function gifFrames(scene) {
  const { unit, stalls } = scene.steps;
  const all = range(0, lastPosition(scene) + 1);
  /** @param {number[]} positions @param {number} most */
  const spread = (positions, most) => positions.filter((_, k) => k % Math.ceil(positions.length / most) === 0);
  const turns = spread(
    all.filter((at) => unit[at] === 3 || (unit[at] === 2 && stalls[at])),
    20,
  );
  const between =
    all.length <= GIF_FRAMES
      ? all
      : spread(
          all.filter((at) => unit[at] === 1),
          GIF_FRAMES - turns.length,
        );
  return [...new Set([...between, ...turns, lastPosition(scene)])].filter((at) => at > 0).sort((a, b) => a - b);
}

/** @param {Session} session @param {import("../panels/panel.js").Panel[][]} columns */
export function savingTools(session, columns) {
  const { view } = session;
  const { scene } = view;
  const note = el("span", { role: "status" });
  const name = () => `abcd-step-${scene.steps.number[view.at]}`;
  /** Slides have their own size, whatever the type on screen. @param {Pen} pen */
  const draw = (pen, at = view.at) => {
    const shown = { at: view.at, theme: view.theme, hovered: view.hovered };
    Object.assign(view, { at, theme: { ...view.theme, scale: 1 }, hovered: -1 });
    drawSlide(pen, view, columns);
    Object.assign(view, shown);
  };
  const canvasPen = (/** @type {number} */ density) =>
    new CanvasPen(newCanvas(SLIDE.w * density, SLIDE.h * density), density, view.theme.font);
  const svg = () => {
    const pen = new SvgPen(SLIDE.w, SLIDE.h, view.theme.font);
    draw(pen);
    download(new Blob([new XMLSerializer().serializeToString(pen.root)], { type: "image/svg+xml" }), `${name()}.svg`);
  };
  const png = () => {
    const [pen, file] = [canvasPen(2), `${name()}.png`];
    draw(pen);
    pen.canvas.toBlob((blob) => blob && download(blob, file));
  };
  const gif = button("GIF of the run", async () => {
    const [pen, writer, frames] = [canvasPen(1), new GifWriter(SLIDE.w, SLIDE.h), gifFrames(scene)];
    if (note.textContent) return;
    for (const [k, at] of frames.entries()) {
      write(note, `Drawing frame ${k + 1} of ${frames.length}`);
      await new Promise((resume) => setTimeout(resume));
      draw(pen, at);
      writer.add(pen.context.getImageData(0, 0, SLIDE.w, SLIDE.h), [0.3, 0.22, 0.8, 1.8][scene.steps.unit[at]]);
    }
    write(note, "");
    download(writer.finish(), "abcd-run.gif");
  });
  return div("abcd-row", "For slides", button("SVG of this step", svg), button("PNG of this step", png), gif, note);
}
