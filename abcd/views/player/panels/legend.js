// The key to the marks that this run uses, drawn by the same code as the pictures.

import { phaseColour, phaseName, phaseTitle, REJECTED } from "../data/scene.js";
import { div, el } from "../dom.js";
import { drawBest, drawCross, drawFresh, drawMinimum, drawRectangle, PHASE_DASHES } from "../draw/marks.js";
import { SvgPen } from "../draw/pens.js";

/** @param {View} shown */
export function legend(shown) {
  const view = { ...shown, theme: { ...shown.theme, scale: 0.85, ink: "currentColor", paper: "none" } };
  const { scene } = view;
  const rejected = { stroke: scene.colours.marks.rejected, width: 2 };
  /** @type {[boolean, string, (pen: Pen) => void][]} */
  const entries = [
    [
      scene.picks.length > 0,
      "picked",
      (pen) => drawRectangle(pen, view, { x: 0, y: 0, w: 24, h: 18 }, [4, 20, 3, 15], "picked"),
    ],
    [
      scene.leaders.verdict.includes(REJECTED),
      "rejected by ε",
      (pen) => drawRectangle(pen, view, { x: 0, y: 0, w: 24, h: 18 }, [4, 20, 3, 15], "rejected"),
    ],
    [
      scene.method === "shubert",
      "lower bound",
      (pen) => pen.line([2, 3, 8, 15, 14, 3, 20, 15], { stroke: scene.colours.marks.picked, width: 2 }),
    ],
    [true, "new sample", (pen) => drawFresh(pen, view, [12, 9])],
    [!scene.samples.f.every(Number.isFinite), "not finite", (pen) => drawCross(pen, 12, 9, 3, rejected)],
    [true, "best so far", (pen) => drawBest(pen, 12, 9, view)],
    [scene.minimisers.length > 0, "true minimum", (pen) => drawMinimum(pen, 12, 9, view.theme)],
  ];
  for (const phase of scene.free.length > 1 ? new Set(scene.moves.phase) : []) {
    const style = { stroke: phaseColour(scene, phase), width: 3, dash: PHASE_DASHES[phaseName(scene, phase)] };
    entries.push([
      phaseName(scene, phase) !== "start",
      ["global", "log"].includes(phaseName(scene, phase)) && !scene.moves.subproblem.at(-1)
        ? "path of the best"
        : `${phaseTitle(scene, phase)} move`,
      (pen) => pen.line([0, 9, 24, 9], style),
    ]);
  }
  const items = entries
    .filter(([used]) => used)
    .map(([, text, draw]) => {
      const pen = new SvgPen(24, 18, "inherit");
      draw(pen);
      pen.root.ariaHidden = "true";
      return el("span", {}, pen.root, text);
    });
  return div("abcd-legend", ...items);
}
