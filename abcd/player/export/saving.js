// The pictures as a slide: SVG, PNG, or the whole run as a GIF.

import { range, whole } from "../data/numbers.js";
import { bestText, lastPosition, phaseColour } from "../data/scene.js";
import { button, div, download, el, write } from "../dom.js";
import { marksOn } from "../draw/marks.js";
import { CanvasPen, newCanvas } from "../draw/pens.js";
import { inLines } from "../draw/scales.js";
import { figureKeys } from "../panels/legend.js";
import { drawLegend, saveDrawing } from "./figure.js";
import { newGif } from "./gif.js";

const SLIDE = { w: 960, h: 540, margin: 14, heading: 70, caption: 18, foot: 42 };
const GIF_FRAMES = 110;

/** @param {Pen} pen @param {View} view @param {import("../panels/pictures.js").Pictures} pictures */
function drawSlide(pen, view, pictures) {
  const { scene, at, theme } = view;
  const { w, h, margin, heading, caption, foot } = SLIDE;
  const { steps } = scene;
  marksOn(pen).clear();
  pen.rect(0, 0, w, h, { fill: theme.paper });
  pen.text(scene.title.slice(0, 64), margin, 18, { fill: theme.ink, size: 15, bold: true });
  const best = steps.best[at] < 0 ? "" : ` · best ${bestText(scene, at)}`;
  const status = `evaluation ${whole(steps.spent[at])}${best}`;
  pen.text(status, w - margin, 18, { fill: theme.faint, size: 13, align: "right" });
  pen.rect(margin, 33, 5, 34, { fill: phaseColour(scene, steps.phase[at]) });
  const lines = inLines(steps.sentence[at], 123, 2);
  for (const [k, line] of lines.entries())
    pen.text(line, margin + 12, 59 - 9 * lines.length + 18 * k, { fill: theme.ink, size: 13.5 });
  for (const { panel, area } of pictures.placed(w - 2 * margin, h - heading - foot - margin)) {
    const [x, y] = [Math.round(margin + area.x), Math.round(heading + 4 + area.y)];
    const said = panel.draw(pen, { x, y: y + caption, w: Math.round(area.w), h: Math.round(area.h - caption) });
    const size = Math.max(9, Math.min(12, area.w / (0.56 * said.length)));
    pen.clip({ x, y, w: area.w, h: caption }, () =>
      pen.text(said, x, y + caption / 2, { fill: theme.faint, size, bold: true }),
    );
  }
  drawLegend(pen, theme, figureKeys(view, pen), { x: margin, y: h - foot - 4, w: w - 2 * margin, h: foot });
}

/** Evenly spaced selections and models, with every switch and stall if they are few. @param {Scene} scene */
function gifFrames(scene) {
  const { unit, stalls } = scene.steps;
  const all = range(0, lastPosition(scene) + 1);
  /** @param {number[]} positions @param {number} most */
  const spread = (positions, most) => positions.filter((_, k) => k % Math.ceil(positions.length / most) === 0);
  const turning = all.filter((at) => unit[at] === 3 || (unit[at] === 2 && stalls[at]));
  const [turns, choosing] = [spread(turning, 20), all.filter((at) => unit[at] === 1)];
  const between = all.length <= GIF_FRAMES ? all : spread(choosing, GIF_FRAMES - turns.length);
  return [...new Set([...between, ...turns, lastPosition(scene)])].filter((at) => at > 0).sort((a, b) => a - b);
}

/** @param {Session} session */
export function savingTools({ view, pictures }) {
  const { scene } = view;
  const note = el("span", { role: "status" });
  /** Slides have their own size, whatever the type on screen. @param {Pen} pen */
  const draw = (pen, at = view.at) => {
    const shown = { at: view.at, theme: view.theme, hovered: view.hovered, motion: view.motion };
    Object.assign(view, { at, theme: { ...view.theme, scale: 1 }, hovered: -1, motion: null });
    drawSlide(pen, view, pictures);
    Object.assign(view, shown);
  };
  /** @param {"svg" | "png"} format */
  const save = async (format) => {
    await Promise.all(pictures.placed(SLIDE.w, SLIDE.h).map(({ panel }) => panel.prepare()));
    saveDrawing(format, { ...SLIDE, font: view.theme.font }, `abcd-step-${scene.steps.number[view.at]}`, draw);
  };
  const gif = button("GIF of the run", async () => {
    const pen = new CanvasPen(newCanvas(SLIDE.w, SLIDE.h), 1, view.theme.font);
    const [writer, frames] = [await newGif(SLIDE.w, SLIDE.h), gifFrames(scene)];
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
  return div(
    "abcd-row",
    el("span", {}, "For slides"),
    button("SVG of this step", () => save("svg")),
    button("PNG of this step", () => save("png")),
    gif,
    note,
  );
}
