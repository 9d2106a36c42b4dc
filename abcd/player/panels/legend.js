// The key to the marks that are on screen, drawn by the same code as the pictures.

import { hasSubproblems } from "../data/path.js";
import { phaseColour, phaseName, phaseTitle } from "../data/scene.js";
import { inSense } from "../data/sense.js";
import { el } from "../dom.js";
import { cloudColour, drawBetter } from "../draw/cloud.js";
import {
  drawBeads,
  drawBest,
  drawCross,
  drawFresh,
  drawInfeasible,
  drawMinimum,
  drawRectangle,
  drawReused,
  drawStart,
  ghostStyle,
  LOWER,
} from "../draw/marks.js";
import { SvgPen } from "../draw/pens.js";
import { drawArrow } from "../draw/trace.js";

const KEY_BOX = { x: 0, y: 0, w: 24, h: 18 };
const KEY_LINE = [0, 9, 24, 9];

/** @param {View} view @returns {Record<string, LegendKey>} */
function pathKeys({ scene, theme }) {
  const phases = Object.keys(scene.colours.phases).map((_, phase) => {
    const [name, title, stroke] = [phaseName, phaseTitle, phaseColour].map((of) => of(scene, phase));
    const ofBest = ["global", "log"].includes(name) && !hasSubproblems(scene);
    /** @type {[string, LegendKey][]} */
    const keys = [
      [`path ${phase}`, [ofBest ? "path of the best" : title, (pen) => pen.line(KEY_LINE, { stroke, width: 3 })]],
      [
        `way ${phase}`,
        [
          name === "blocks" ? "where a block will go" : `where ${title} will go`,
          (pen) => drawArrow(pen, KEY_LINE, stroke, theme),
        ],
      ],
    ];
    return keys;
  });
  return Object.fromEntries(phases.flat());
}

/** The keys to these marks. Those that come and go from step to step are last, so that the rest hold still.
 * @param {View} shown @param {Set<string>} marks @returns {LegendKey[]} */
export function legendKeys(shown, marks) {
  const view = { ...shown, theme: { ...shown.theme, scale: 0.85 } };
  const { scene, theme } = view;
  const { phases, marks: colours } = scene.colours;
  /** @param {Style} style @returns {LegendKey[1]} */
  const stroked = (style) => (pen) => pen.line(KEY_LINE, style);
  /** @param {string} role @returns {LegendKey[1]} */
  const boxed = (role) => (pen) => drawRectangle(pen, view, KEY_BOX, [4, 20, 3, 15], role);
  /** @type {LegendKey[1]} */
  const round = (pen) => pen.dots([12, 9], 7.5, { fill: `${cloudColour(view)}40`, stroke: cloudColour(view) });
  /** @type {Record<string, LegendKey>} */
  const keys = {
    best: ["best so far", (pen) => drawBest(pen, 12, 9, view)],
    bead: ["best so far", (pen) => drawBeads(pen, [12, 9], view)],
    minimum: ["known minimum", (pen) => drawMinimum(pen, 12, 9, theme)],
    goal: ["known minimum", (pen) => pen.rect(11, 1, 1.5, 16, { fill: theme.ink })],
    start: ["start", (pen) => drawStart(pen, 12, 9, view)],
    current: ["current point", (pen) => drawBeads(pen, [12, 9], view, false)],
    ...pathKeys(view),
    future: ["paler: still to come", stroked({ stroke: theme.faint, width: 3, alpha: 0.4 })],
    earlier: ["the run before", stroked(ghostStyle(theme))],
    unswitched: ["without the switch", stroked(ghostStyle(theme))],
    lower: ["lower than this point", (pen) => pen.rect(4, 3, 16, 12, { fill: LOWER.fill, alpha: LOWER.alpha })],
    hatched: [
      "infeasible",
      (pen) => pen.line([4, 3, 16, 15, NaN, NaN, 10, 3, 20, 13, NaN, NaN, 4, 9, 10, 15], { stroke: colours.rejected }),
    ],
    equality: ["an equality holds", stroked({ stroke: colours.rejected, width: 2 })],
    cloud: ["the cloud", round],
    region: ["trust region", round],
    model: ["SQP's model", (pen) => pen.line([2, 3, 6, 11, 12, 15, 18, 11, 22, 3], { stroke: phases.sqp, width: 2 })],
    bound: [
      scene.sign > 0 ? "lower bound" : "upper bound",
      (pen) => pen.line([2, 3, 8, 15, 14, 3, 20, 15], { stroke: colours.picked, width: 2 }),
    ],
    tents: ["bound for this K", (pen) => pen.line([2, 15, 12, 3, 22, 15], { stroke: theme.ink, dash: [4, 2] })],
    side: [
      "its rectangle",
      (pen) => pen.rect(4, 3, 16, 12, { fill: phaseColour(scene, scene.steps.phase[view.at]), alpha: 0.25 }),
    ],
    sample: ["sample", (pen) => pen.dots([12, 9], 2, { fill: theme.ink })],
    infeasible: ["infeasible", (pen) => drawInfeasible(pen, view, 12, 9, 2.5)],
    failed: [
      scene.errors.length ? "failed" : "not finite",
      (pen) => drawCross(pen, 12, 9, 3, { stroke: colours.rejected, width: 2 }),
    ],
    picked: ["picked", boxed("picked")],
    rejected: ["rejected by ε", boxed("rejected")],
    guessed: ["your guess", boxed("guessed")],
    fresh: ["new sample", (pen) => drawFresh(pen, view, [12, 9])],
    reused: ["reused", (pen) => drawReused(pen, view, [12, 9])],
    better: ["it moves towards these", (pen) => drawBetter(pen, view, [12, 9])],
  };
  return Object.entries(keys)
    .filter(([mark]) => marks.has(mark))
    .map(([, [text, draw]]) => [inSense(scene, text), draw]);
}

/** Marks with one meaning, such as the star and the bead, share their text. @param {LegendKey[]} keys */
export function legendItems(keys) {
  /** @param {LegendKey} key */
  const icon = ([, draw]) => {
    const pen = new SvgPen(KEY_BOX.w, KEY_BOX.h, "inherit");
    draw(pen);
    pen.root.ariaHidden = "true";
    return pen.root;
  };
  const texts = [...new Set(keys.map(([text]) => text))];
  return texts.map((text) => el("span", {}, ...keys.filter(([own]) => own === text).map(icon), text));
}
