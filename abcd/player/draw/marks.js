// The marks that mean the same in every picture.
import { clamp, range } from "../data/numbers.js";
import { hullOf, markedCell, phaseColour, picksOf, REJECTED, selectionOf, sweptLine } from "../data/scene.js";
import { IN_EVERY_LEGEND, IN_SAVED_LEGENDS } from "./looks.js";

/** @type {WeakMap<Pen, Set<string>>} */
const marksDrawn = new WeakMap();

/** The names of the marks on a pen's picture, from which its legend is made. @param {Pen} pen */
export function marksOn(pen) {
  if (!marksDrawn.has(pen)) marksDrawn.set(pen, new Set());
  return /** @type {Set<string>} */ (marksDrawn.get(pen));
}

/**
 * Draws a mark, and notes it for the legend. Its name may be followed by a phase's number, as in "path 2".
 * @param {Pen} pen @param {View} view @param {string} mark @param {number[]} points For a box: x, y, width and height.
 * @param {Partial<import("./looks.js").Look>} changes To its usual look.
 */
export function drawMark(pen, { scene, theme, at }, mark, points, changes = {}) {
  if (!points.length) return;
  marksOn(pen).add(mark);
  const [name, phase = scene.steps.phase[at]] = mark.split(" ");
  const look = { ...(IN_EVERY_LEGEND[name] ?? IN_SAVED_LEGENDS[name]), ...changes };
  const [fill, stroke] = [look.fill, look.stroke].map((colour = "") => {
    if (colour === "phase") return phaseColour(scene, Number(phase));
    const owner = [theme, scene.colours.marks, scene.colours.phases].find((colours) => colour in colours);
    return owner ? Reflect.get(owner, colour) : colour || undefined;
  });
  const [width, radius, ...dash] = [look.width ?? 1, look.radius ?? 0, ...(look.dash ?? [])].map(
    (k) => k * theme.scale,
  );
  const [style, [x, y, w, h]] = [{ fill, stroke, width, dash, alpha: look.alpha }, points];
  if (look.shape === "dot") pen.dots(points, radius, style);
  else if (look.shape === "line") pen.line(points, style);
  else if (look.shape === "star") pen.line(starCorners(x, y, radius), style);
  else if (look.shape === "cross") drawCross(pen, x, y, radius, style);
  else {
    if (fill) pen.rect(x, y, w, h, { fill, alpha: look.alpha });
    if (stroke) pen.rect(x, y, w, h, { stroke, width, dash });
  }
}

/** @param {number} x @param {number} y @param {number} outer */
function starCorners(x, y, outer) {
  return range(0, 11).flatMap((k) => {
    const radius = k % 2 ? 0.42 * outer : outer;
    return [x + radius * Math.sin((k * Math.PI) / 5), y - radius * Math.cos((k * Math.PI) / 5)];
  });
}

/** The current point. It is yellow, like the star, while it is the best. @param {Pen} pen @param {number[]} points @param {View} view */
export function drawBeads(pen, points, view, best = true, radius = 5) {
  drawMark(pen, view, best ? "bead" : "current", points, radius < 3 ? { radius, width: 0.7 } : { radius });
}

/** Text that stays legible over a picture. @param {Pen} pen @param {Theme} theme @param {string} text @param {number} x @param {number} y @param {Partial<TextStyle>} style */
export function drawLabel(pen, theme, text, x, y, style = {}) {
  pen.text(text, x, y, { fill: theme.ink, size: 12 * theme.scale, halo: theme.paper, ...style });
}

/** An estimate, since an SVG's type is only known where it is opened. @param {string} text @param {number} size */
export function labelWidth(text, size) {
  return 0.56 * size * text.length;
}

/** @param {Pen} pen @param {number} x @param {number} y @param {number} radius @param {Style} style */
export function drawCross(pen, x, y, radius, style) {
  pen.line(
    [x - radius, y - radius, x + radius, y + radius, NaN, NaN, x - radius, y + radius, x + radius, y - radius],
    style,
  );
}

/** A value that is bad or off the scale points off the edge, since a dot there would claim that height. @param {Pen} pen @param {number} x @param {number} edge @param {string} stroke @param {number} size Negative at the bottom. */
export function drawOffScale(pen, x, edge, stroke, size = 1) {
  marksOn(pen).add("offScale");
  pen.line([x - 3 * size, edge + 4 * size, x, edge, x + 3 * size, edge + 4 * size], { stroke, width: Math.abs(size) });
}

/** Samples that the step wanted, and that had been evaluated before. @param {Pen} pen @param {View} view @param {number[]} points */
export function drawReused(pen, view, points) {
  drawMark(pen, view, "reused", points);
  drawMark(pen, view, "reused", points, { radius: 3 });
}

/** One of the distinct minima. @param {Pen} pen @param {Theme} theme @param {number} x @param {number} y @param {number} number */
export function drawNumbered(pen, { ink, paper, scale }, x, y, number, marked = false) {
  marksOn(pen).add("numbered");
  const size = Math.min(11, 19 / String(number).length) * scale;
  pen.dots([x, y], 8.5 * scale, { fill: marked ? ink : paper, stroke: ink, width: scale });
  pen.text(String(number), x, y + 0.5, { fill: marked ? paper : ink, size, align: "center", bold: true });
}

/** @param {Pen} pen @param {number} x @param {number} y @param {Theme} theme */
export function drawMinimum(pen, x, y, { ink, scale }) {
  marksOn(pen).add("minimum");
  const [arm, style] = [10 * scale, { stroke: ink, width: 1.3 * scale }];
  pen.dots([x, y], 6.5 * scale, style);
  pen.line([x - arm, y, x + arm, y, NaN, NaN, x, y - arm, x, y + arm], style);
}

/** The rectangles to mark at this step, in the order of painting. @param {View} view @returns {[number, string][]} */
export function highlights(view) {
  const selection = selectionOf(view);
  const rejected = hullOf(view.scene, selection).filter(({ verdict }) => verdict === REJECTED);
  const groups = {
    picked: picksOf(view.scene, selection),
    rejected: rejected.map(({ cell }) => cell),
    guessed: [...(view.guesses ?? [])],
    touched: [sweptLine(view)?.leader.cell ?? -1],
    marked: [markedCell(view)],
  };
  return Object.entries(groups).flatMap(([role, cells]) =>
    cells.filter((cell) => cell >= 0).map((cell) => /** @type {[number, string]} */ ([cell, role])),
  );
}

/** @param {Pen} pen @param {View} view @param {Area} limits @param {number[]} edges Left, right, top, bottom. @param {string} role */
export function drawRectangle(pen, view, limits, edges, role, projected = false) {
  const [left, right] = edges.slice(0, 2).map((x) => clamp(x, limits.x - 9, limits.x + limits.w + 9));
  const [top, bottom] = edges.slice(2).map((y) => clamp(y, limits.y - 9, limits.y + limits.h + 9));
  const [w, h] = [Math.max(right - left, 3), Math.max(bottom - top, 3)];
  const [x, y] = [(left + right - w) / 2, (top + bottom - h) / 2];
  const outline = { fill: "", stroke: role === "picked" ? role : "ink", width: 1, dash: [3, 3] };
  drawMark(pen, view, role, [x, y, w, h], projected ? outline : {});
  if (!projected && role !== "picked" && role !== "rejected" && Math.max(w, h) < 8)
    drawMark(pen, view, `${role}Dot`, [x + w / 2, y + h / 2]);
}

/** The latest batch. @param {Pen} pen @param {View} view @param {number[]} points */
export function drawFresh(pen, view, points) {
  drawMark(pen, view, "fresh", points.slice(0, 1200), points.length > 200 ? { radius: 2 } : {});
}
