// The path on the map: where the current point has been, where it will go, and the way on from a switch.

import { layerOn } from "../data/layers.js";
import { clamp, range, short } from "../data/numbers.js";
import { pairsAt, pointOfPlanes } from "../data/pairs.js";
import {
  cloudOf,
  hasStart,
  hasSubproblems,
  leadAt,
  lineStart,
  movesDone,
  showsPathAlone,
  viewBefore,
} from "../data/path.js";
import { phaseColour, phaseName } from "../data/scene.js";
import { inSense } from "../data/sense.js";
import { drawLabel, drawMark, labelWidth, marksOn } from "./marks.js";

/** The two axes through the point of a switch differ in dash, here and in its profiles. */
const AXIS_DASHES = [
  [7, 4],
  [2, 3],
];

/** @param {View} view @param {number} k Which of the two axes. @returns {Style} */
export function axisStyle({ scene, theme }, k, width = 2) {
  const stroke = theme.dark ? scene.colours.phases.global : scene.colours.phases.coordinates;
  return { stroke, width: width * theme.scale, dash: AXIS_DASHES[k]?.map((length) => length * theme.scale) };
}

/** @param {Scene} scene @param {Slice} slice @param {import("./axes.js").Frame} frame @param {number[]} rows */
function movePixels({ moves, n }, { axes }, frame, rows) {
  return rows.flatMap((move, k) => {
    const pixel = [frame.x(moves.x[move * n + axes[0]]), frame.y(moves.x[move * n + axes[1]])];
    return moves.jump[move] && k ? [NaN, NaN, ...pixel] : pixel;
  });
}

/** The pixels of each stretch of one phase, from move `first` up to `end`. @param {Scene} scene @param {Slice} slice @param {import("./axes.js").Frame} frame @param {number} first @param {number} end */
function legsOf(scene, slice, frame, first, end) {
  const legs = [];
  for (let start = first; start < end - 1; ) {
    const phase = scene.moves.phase[start + 1];
    let stop = start + 1;
    while (stop < end && scene.moves.phase[stop] === phase) stop++;
    if (range(start + 1, stop).some((move) => !scene.moves.jump[move]))
      legs.push({ phase, points: movePixels(scene, slice, frame, range(start, stop)) });
    start = stop - 1;
  }
  return legs;
}

/** The corners that stand clear of both neighbours. Dots on the rest would hide a fine zigzag. @param {number[]} points @param {number} gap */
function clearCorners(points, gap) {
  /** @param {number} i @param {number} j */
  const near = (i, j) => Math.hypot(points[i] - points[j], points[i + 1] - points[j + 1]) < gap;
  return range(1, points.length / 2)
    .filter((k) => !Number.isNaN(points[2 * k]) && !near(2 * k, 2 * k - 2) && !near(2 * k, 2 * k + 2))
    .flatMap((k) => points.slice(2 * k, 2 * k + 2));
}

/** @param {Pen} pen @param {View} view @param {ReturnType<typeof legsOf>} legs @param {number} alpha */
function drawLegs(pen, view, legs, alpha = 1) {
  const { scene, theme } = view;
  for (const { phase, points } of legs) {
    const corners = clearCorners(points, 12 * theme.scale);
    const width = corners.length < points.length / 4 ? 2.2 : 3;
    if (alpha === 1) pen.line(points, { stroke: theme.paper, width: (width + 2) * theme.scale, alpha: 0.6 });
    drawMark(pen, view, `path ${phase}`, points, { width, alpha });
    if (alpha === 1) pen.dots(corners, 2.8 * theme.scale, { fill: phaseColour(scene, phase) });
  }
}

/** The first move that the map draws. In a slice, only the present phase's moves mean much. @param {View} view @param {Slice} slice */
export function firstMoveShown(view, slice) {
  const { scene, at } = view;
  const lead = leadAt(view);
  const last = lead ? lead.way[0] : Math.max(0, movesDone(view) - 1);
  if (scene.free.length <= 2 || (slice.chosen && showsPathAlone(view))) return lineStart(scene, last);
  let first = last;
  while (slice.chosen && first > 0 && !scene.moves.jump[first] && scene.moves.phase[first] === scene.steps.phase[at])
    first--;
  return first;
}

/** @param {Pen} pen @param {View} view @param {Slice} slice @param {import("./axes.js").Frame} frame */
export function drawTrace(pen, view, slice, frame) {
  const { scene, motion } = view;
  const { moves, earlier } = scene;
  const whole = scene.free.length <= 2 || slice.chosen;
  const tracing = view.picture === "trace";
  if (whole && earlier?.n === scene.n && layerOn(view, "earlier") && earlier.moves.f.length > 1) {
    const end = tracing ? -1 : earlier.moves.jump.indexOf(1, 1);
    drawMark(pen, view, "earlier", movePixels(earlier, slice, frame, range(0, end < 0 ? earlier.moves.f.length : end)));
  }
  // The path before a cloud is of another search.
  if (!layerOn(view, "path") || (!tracing && cloudOf(view)?.random)) return;
  const [first, done] = [firstMoveShown(view, slice), movesDone(view)];
  if (whole && !view.blind && (tracing || layerOn(view, "future")) && done < moves.f.length) {
    drawLegs(pen, view, legsOf(scene, slice, frame, Math.max(0, done - 1), moves.f.length), 0.5);
    marksOn(pen).add("future");
  }
  if (tracing) drawLegs(pen, view, legsOf(scene, slice, frame, 0, first), 0.5);
  // The hops of the best point would only cross out the partition, so they are left to the trace.
  const hops = (/** @type {number} */ phase) =>
    !hasSubproblems(scene) && ["global", "log"].includes(phaseName(scene, phase));
  const legs = legsOf(scene, slice, frame, first, done).filter(({ phase }) => tracing || !hops(phase));
  const last = legs.at(-1)?.points;
  // A local step grows as it is taken. A sub-problem's move has been on screen since its best sample.
  if (motion && last && scene.steps.kind[view.at] === "Stepped" && movesDone(viewBefore(view)) === done - 1)
    for (const i of [last.length - 2, last.length - 1]) last[i] = last[i - 2] * (1 - motion.t) + last[i] * motion.t;
  drawLegs(pen, view, legs);
  if (moves.jump[first] && ((first < done && (first || hasStart(scene))) || tracing || leadAt(view))) {
    const [x, y] = movePixels(scene, slice, frame, [first]);
    if (frame.holds(x, y)) drawMark(pen, view, "start", [x, y]);
  }
}

/** @param {Pen} pen @param {number[]} points @param {string} colour @param {Theme} theme */
export function drawArrow(pen, points, colour, { scale, paper }) {
  const [x, y] = points.slice(-2);
  const size = 11 * scale;
  const tail = range(0, points.length / 2).findLast((k) => Math.hypot(points[2 * k] - x, points[2 * k + 1] - y) > size);
  pen.line(points, { stroke: paper, width: 5 * scale, alpha: 0.7 });
  pen.line(points, { stroke: colour, width: 3 * scale });
  if (tail === undefined) return;
  const angle = Math.atan2(points[2 * tail + 1] - y, points[2 * tail] - x);
  const barb = (/** @type {number} */ turn) => [x + size * Math.cos(angle + turn), y + size * Math.sin(angle + turn)];
  pen.line([x, y, ...barb(0.45), ...barb(-0.45), x, y], { fill: colour, stroke: colour });
}

/** The axes through the point of a switch, and the way that the next phase finds. @param {Pen} pen @param {View} view @param {Slice} slice @param {import("./axes.js").Frame} frame @param {SwitchShown} lead */
export function drawLead(pen, view, slice, frame, lead) {
  const { scene, at, theme } = view;
  const way = movePixels(scene, slice, frame, lead.way);
  const { x, y, w, h } = frame.area;
  pen.line([x, way[1], x + w, way[1]], axisStyle(view, 0, 1.4));
  pen.line([way[0], y, way[0], y + h], axisStyle(view, 1, 1.4));
  marksOn(pen).add("axis");
  if (lead.way.length < 2) return;
  drawArrow(pen, way, phaseColour(scene, scene.steps.phase[at]), theme);
  marksOn(pen).add(`way ${scene.steps.phase[at]}`);
}

/** On a plane from the matrix of pairs: an arrow to what its block found, or else to the lowest that it holds. @param {Pen} pen @param {View} view @param {Slice} slice @param {import("./axes.js").Frame} frame */
export function drawWayDown(pen, view, slice, frame) {
  const { scene, at, theme } = view;
  const pair =
    view.picture === "interaction" ? null : pairsAt(view).find(({ axes }) => String(axes) === String(slice.axes));
  if (!pair) return;
  const here = pointOfPlanes(view).x;
  const from = [frame.x(here[slice.axes[0]]), frame.y(here[slice.axes[1]])];
  const { current, block } = pair;
  const gained = current && block?.axes.length === 2 && !block.stalled ? block.gain : 0;
  const lowest = pair.leads && pair.plane?.gain ? [frame.x(pair.plane.lowest[0]), frame.y(pair.plane.lowest[1])] : null;
  const to = gained ? movePixels(scene, slice, frame, [movesDone(view) - 1]) : lowest;
  if (lowest) drawMark(pen, view, "lowestOnPlane", lowest, { radius: 11 });
  if (gained && to) drawArrow(pen, [...from, ...to], phaseColour(scene, scene.steps.phase[at]), theme);
  if (current) drawMark(pen, view, "through", from, { radius: 5 });
  if (!to) return;
  const text = gained ? `gain ${short(gained)}` : `${short(pair.gain, 2)} ${inSense(scene, "lower")}`;
  const [{ x, y, w }, size] = [frame.area, 15 * theme.scale];
  const half = labelWidth(text, size) / 2;
  const isAbove = to[1] < from[1] ? to[1] > y + 2.5 * size : to[1] > y + frame.area.h - 2.5 * size;
  const place = /** @type {const} */ ([clamp(to[0], x + half, x + w - half), to[1] + (isAbove ? -1.5 : 1.5) * size]);
  drawLabel(pen, theme, text, ...place, { size, align: "center", bold: true });
}
