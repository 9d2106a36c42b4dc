// Coordinates by sub-problems: which were free to move, and how far each did.

import { clamp, countUpTo, lastResult, range } from "../data/numbers.js";
import { phaseColour, positionOf, tilingOf, versionOf } from "../data/scene.js";
import { toUnit } from "../data/space.js";
import { Frame, linear } from "../draw/axes.js";

/** One column per sub-problem, and one per whole local search. @param {Scene} scene */
function moveColumns({ moves }) {
  /** @type {{from: number, to: number}[]} */
  const columns = [];
  for (const move of range(1, moves.f.length)) {
    const last = columns[columns.length - 1];
    if (moves.jump[move]) continue;
    const sameSearch = last?.to === move - 1 && !moves.axes[move] && !moves.axes[last.to];
    if (sameSearch && moves.subproblem[moves.f.length - 1]) last.to = move;
    else columns.push({ from: move - 1, to: move });
  }
  return { columns, steps: columns.map(({ to }) => moves.step[to]) };
}

/** @type {ReturnType<typeof lastResult<ReturnType<typeof moveColumns>>>} */
const columnSets = lastResult();

/** @param {Pen} pen @param {View} view @param {Area} area */
export function drawCoordinates(pen, view, area) {
  const { scene, at, theme } = view;
  const { moves, n } = scene;
  const { columns, steps } = columnSets(scene, "", () => moveColumns(scene));
  const frame = new Frame(area, linear([0.5, Math.max(1, columns.length) + 0.5], 1), linear([0.5, n + 0.5], 1), theme);
  const [w, h] = [frame.area.w / Math.max(1, columns.length), frame.area.h / n];
  const done = countUpTo(steps, scene.steps.number[at]);
  const title = moves.subproblem[moves.f.length - 1] ? "sub-problem (SQP counts as one)" : "move";
  pen.layer(`${theme.ink}|${theme.scale}|${versionOf(scene)}`, done, (under, drawn) => {
    if (drawn < 0) frame.draw(under, title, "coordinate");
    for (const column of range(Math.max(0, drawn), done)) {
      const { from, to } = columns[column];
      for (const axis of moves.axes[to] ?? scene.free) {
        const share = Math.abs(
          toUnit(scene, axis, moves.x[to * n + axis]) - toUnit(scene, axis, moves.x[from * n + axis]),
        );
        const style = { fill: phaseColour(scene, moves.phase[to]), alpha: clamp(1 + Math.log10(share) / 6, 0.16, 1) };
        under.rect(frame.x(column + 0.5), frame.y(axis + 1.5), Math.max(1, w), Math.max(1, h), style);
      }
    }
  });
  pen.rect(frame.x(done + 0.5) - 0.5, frame.area.y, 1, frame.area.h, { fill: theme.faint });
  // A sub-problem that is still running has no move yet, so its coordinates are only outlined.
  const finished = done ? scene.steps.tiling[positionOf(scene, steps[done - 1])] : -1;
  const running = done < steps.length && scene.steps.tiling[at] !== finished;
  for (const axis of (running && tilingOf(view)?.axes) || [])
    pen.rect(frame.x(done + 0.5), frame.y(axis + 1.5), Math.max(1, w), Math.max(1, h), { stroke: theme.ink });
  return "How far each coordinate moved: paler is less";
}
