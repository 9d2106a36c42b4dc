// DIRECT-GL's two staircases: of f against size, and of the distance from the best point against size.

import { lastResult, spanOf } from "../data/numbers.js";
import { leadersOf, STEP, selectionOf } from "../data/scene.js";
import { toUnit } from "../data/space.js";
import { Frame, logAbove } from "../draw/axes.js";
import { drawMark } from "../draw/marks.js";
import { censusAt } from "./columns.js";

/** Each step beats all that lies above it and to its left, which is shaded. @param {Pen} pen @param {View} view @param {import("./dots.js").Plot} plot */
export function drawStaircase(pen, view, { frame, nearness }) {
  const { scene } = view;
  const steps = leadersOf(scene, selectionOf(view), nearness).filter(({ verdict }) => verdict === STEP);
  if (!steps.length) return;
  const [left, top] = [frame.area.x, frame.worstEdge];
  const corners = steps.flatMap(({ size, value }, k) => {
    const y = frame.y(value);
    return [k ? frame.x(steps[k - 1].size) : left, y, frame.x(size), y];
  });
  const outline = [...corners, corners[corners.length - 2], top];
  pen.clip(frame.area, () => {
    pen.line([...outline, left, top], { fill: scene.colours.marks.picked, alpha: 0.1 });
    drawMark(pen, view, "staircase", outline);
  });
}

/** @type {ReturnType<typeof lastResult<{columns: import("./columns.js").Column[], distance: (cell: number) => number}>>} */
const distanceSets = lastResult();

/** From each rectangle's centre to the best point, in the unit cube. @param {View} view */
function distancesAt(view) {
  const { scene, at } = view;
  const { samples, steps, cells, n, free } = scene;
  return distanceSets(scene, String(at), () => {
    // The samples of an iteration may move the best point, but its picks were made before them.
    const made = steps.judged[at] ? steps.selection.indexOf(steps.selection[at]) : at;
    const best = Math.max(0, steps.best[made]);
    const origin = free.map((axis) => toUnit(scene, axis, samples.x[best * n + axis]));
    /** @param {number} cell */
    const distance = (cell) => {
      let squared = 0;
      for (let k = 0; k < free.length; k++)
        squared += (toUnit(scene, free[k], samples.x[cells.sample[cell] * n + free[k]]) - origin[k]) ** 2;
      return Math.sqrt(squared);
    };
    const columns = censusAt(view, at).columns.map((column) => ({
      ...column,
      values: Array.from(new Float64Array(column.cells.map(distance)).sort()),
    }));
    return { columns, distance };
  });
}

/** @param {Pen} pen @param {View} view @param {Area} area @param {import("../draw/axes.js").Scale} across @param {string} title @returns {import("./dots.js").Plot} */
export function nearnessPlot(pen, view, area, across, title) {
  const { columns, distance } = distancesAt(view);
  const [least, most] = spanOf(columns.flatMap(({ values }) => [values.find(Boolean) ?? NaN, values.at(-1) || NaN]));
  const unit = least || 0.1;
  const frame = new Frame(area, across, logAbove(0, unit / 2, [-unit / 3, 2 * most]), view.theme);
  frame.draw(pen, title, "distance to the best");
  return { frame, nearness: true, heightOf: distance, columnsAt: () => columns };
}
