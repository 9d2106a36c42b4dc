// The key to the marks in a picture, drawn by the same code as the pictures.

import { hasSubproblems } from "../data/path.js";
import { phaseColour, phaseName, phaseTitle } from "../data/scene.js";
import { inSense, NOT_CALLED } from "../data/sense.js";
import { el } from "../dom.js";
import { IN_EVERY_LEGEND, IN_SAVED_LEGENDS } from "../draw/looks.js";
import { drawMark, drawMinimum, drawNumbered, drawReused, marksOn } from "../draw/marks.js";
import { SvgPen } from "../draw/pens.js";
import { drawShadesKey } from "../draw/shades.js";
import { drawArrow } from "../draw/trace.js";

const KEY_BOX = { w: 24, h: 18 };
const ICONS = { dot: [12, 9], star: [12, 9], cross: [12, 9], line: [0, 9, 24, 9], box: [4, 3, 16, 12] };

/** @param {View} view @param {string} mark @param {import("../draw/looks.js").Look} look @returns {LegendKey} */
function keyOf(view, mark, { key, shape, icon = ICONS[shape] }) {
  const { scene, theme } = view;
  const [name, number] = mark.split(" ");
  const [phase, title, colour] = [phaseName, phaseTitle, phaseColour].map((of) => of(scene, Number(number ?? 0)));
  const hasPhases = hasSubproblems(scene) || !["global", "log"].includes(phase);
  if (name === "minimum") return [key, (pen) => drawMinimum(pen, 12, 9, theme)];
  if (name === "reused") return [key, (pen) => drawReused(pen, view, icon)];
  if (name === "numbered") return [inSense(scene, key), (pen) => drawNumbered(pen, theme, 12, 9, 1)];
  if (name === "shaded") return [key, (pen) => drawShadesKey(pen, theme)];
  if (name === "way")
    return [phase === "blocks" ? key : `where ${title} will go`, (pen) => drawArrow(pen, icon, colour, theme)];
  let text = inSense(scene, key);
  if (name === "failed" && scene.errors.length) text = scene.errors.includes(NOT_CALLED) ? "no value" : "failed";
  if (scene.estimates && key === "best so far") text = "believed best";
  if (number && hasPhases) text = title;
  return [text, (pen) => drawMark(pen, view, mark, icon)];
}

/** The keys to these marks, in the order of their looks. @param {View} view @param {Set<string>} marks @returns {LegendKey[]} */
export function legendKeys(view, marks, looks = IN_EVERY_LEGEND) {
  const small = { ...view, theme: { ...view.theme, scale: 0.85 } };
  const sorted = [...marks].sort();
  return Object.entries(looks).flatMap(([name, look]) =>
    sorted.filter((mark) => mark.replace(/ \d+$/, "") === name).map((mark) => keyOf(small, mark, look)),
  );
}

/** The key to every mark that is drawn on a pen. @param {View} view @param {Pen} pen */
export function figureKeys(view, pen) {
  return legendKeys(view, marksOn(pen), { ...IN_EVERY_LEGEND, ...IN_SAVED_LEGENDS });
}

/** Marks with one meaning, such as the star and the bead, share their text. @param {LegendKey[]} keys */
export function byText(keys) {
  const texts = [...new Set(keys.map(([text]) => text))];
  return texts.map((text) => ({ text, same: keys.filter(([own]) => own === text) }));
}

/** @param {LegendKey[]} keys */
export function legendItems(keys) {
  /** @param {LegendKey} key */
  const icon = ([, draw]) => {
    const pen = new SvgPen(KEY_BOX.w, KEY_BOX.h, "inherit");
    draw(pen);
    pen.root.ariaHidden = "true";
    return pen.root;
  };
  return byText(keys).map(({ text, same }) => el("span", {}, ...same.map(icon), text));
}
