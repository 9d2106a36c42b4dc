// The pictures as a slide: SVG, PNG, or the whole run as a GIF.

import { range, whole } from "../data/numbers.js";
import { bestText, lastPosition, phaseColour } from "../data/scene.js";
import { button, div, download, el, write } from "../dom.js";
import { marksOn } from "../draw/marks.js";
import { CanvasPen, newCanvas } from "../draw/pens.js";
import { inLines } from "../draw/scales.js";
import { figureKeys } from "../panels/legend.js";
import { sentenceOf } from "../panels/narration.js";
import { drawing, drawLegend } from "./figure.js";
import { newGif } from "./gif.js";

const SLIDE = { w: 960, h: 540, margin: 14, heading: 70, caption: 18, foot: 42 };
const GIF_FRAMES = 110;

/** @typedef {import("../many/many.js").ManyRuns | null} Beside */

/** Each panel with its place. Many runs take the left half. @param {Session} session @param {string[]} named @param {Beside} many */
function slidePanels({ pictures }, named, many) {
  const [w, h] = [SLIDE.w - 2 * SLIDE.margin, SLIDE.h - SLIDE.heading - SLIDE.foot - SLIDE.margin];
  const left = many ? w / 2 : 0;
  const usual = pictures.named;
  if (named.length) pictures.named = named;
  const own = pictures.placed(w - left, h).map(({ panel, area }) => ({ panel, area: { ...area, x: left + area.x } }));
  pictures.named = usual;
  return many ? [{ panel: many.panel, area: { x: 0, y: 0, w: left - SLIDE.margin, h } }, ...own] : own;
}

/** @param {Pen} pen @param {Session} session @param {string[]} named @param {Beside} many */
function paintSlide(pen, session, named, many) {
  const { view } = session;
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
  const lines = inLines(sentenceOf(view), 123, 2);
  for (const [k, line] of lines.entries())
    pen.text(line, margin + 12, 59 - 9 * lines.length + 18 * k, { fill: theme.ink, size: 13.5 });
  for (const { panel, area } of slidePanels(session, named, many)) {
    const [x, y] = [Math.round(margin + area.x), Math.round(heading + 4 + area.y)];
    const said = panel.draw(pen, { x, y: y + caption, w: Math.round(area.w), h: Math.round(area.h - caption) });
    const size = Math.max(7, Math.min(12, area.w / (0.56 * said.length)));
    pen.clip({ x, y, w: area.w, h: caption }, () =>
      pen.text(said, x, y + caption / 2, { fill: theme.faint, size, bold: true }),
    );
  }
  const keys = [...(many?.keys() ?? []), ...figureKeys(view, pen)];
  drawLegend(pen, theme, keys, { x: margin, y: h - foot - 4, w: w - 2 * margin, h: foot });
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

/** Slides have their own size, whatever the type on screen. @param {Pen} pen @param {Session} session @param {number} at @param {string[]} named @param {Beside} many */
function drawSlide(pen, session, at, named = [], many = null) {
  const { view } = session;
  const shown = { at: view.at, theme: view.theme, hovered: view.hovered, motion: view.motion };
  Object.assign(view, { at, theme: { ...view.theme, scale: 1 }, hovered: -1, motion: null });
  paintSlide(pen, session, named, many);
  Object.assign(view, shown);
}

/** The step on screen, with its own panels unless others are `named`. @param {"svg" | "png"} format @param {Session} session @param {string[]} named @param {Beside} many */
export async function playerSlide(format, session, named = [], many = null) {
  const { at, theme } = session.view;
  await Promise.all(slidePanels(session, named, many).map(({ panel }) => panel.prepare()));
  return drawing(format, { ...SLIDE, font: theme.font }, (pen) => drawSlide(pen, session, at, named, many));
}

/** @param {Session} session */
export function savingTools(session) {
  const { view } = session;
  const { scene } = view;
  const note = el("span", { role: "status" });
  /** @param {"svg" | "png"} format */
  const save = async (format) =>
    download(await playerSlide(format, session), `abcd-step-${scene.steps.number[view.at]}.${format}`);
  const gif = button("GIF of the run", async () => {
    const pen = new CanvasPen(newCanvas(SLIDE.w, SLIDE.h), 1, view.theme.font);
    const [writer, frames] = [await newGif(SLIDE.w, SLIDE.h), gifFrames(scene)];
    if (note.textContent) return;
    for (const [k, at] of frames.entries()) {
      write(note, `Drawing frame ${k + 1} of ${frames.length}`);
      await new Promise((resume) => setTimeout(resume));
      drawSlide(pen, session, at);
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
