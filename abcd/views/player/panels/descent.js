// The descent curve: the error of the best point, on a log scale.

import { countUpTo, lastResult, range, spanOf } from "../data/numbers.js";
import { lastPosition, phaseColour, phaseName } from "../data/scene.js";
import { Frame, linear, logAbove } from "../draw/axes.js";
import { PHASE_DASHES } from "../draw/marks.js";

/** Errors are taken from the known minimum, or else from the best value found. @param {Scene[]} scenes */
export function errorScale(scenes) {
  const values = scenes.flatMap(({ samples }) => Array.from(samples.records, (sample) => samples.f[sample]));
  const known = scenes.every(({ fMin }) => fMin.length && fMin[0] === scenes[0].fMin[0]);
  const zero = known ? scenes[0].fMin[0] : spanOf(values)[0];
  const [least, most] = spanOf(values.map((f) => (f > zero ? f - zero : NaN)));
  const unit = Math.max(least / 4, Math.abs(zero) * 1e-15, most * 1e-22);
  return { zero, scale: logAbove(0, unit, [-unit, 3 * most]), title: known ? "f − f*" : "f − best found" };
}

/** The best value after each evaluation, as the corners of a staircase. @param {Scene} scene */
export function staircase({ samples, steps }) {
  const corners = Array.from(samples.records, (sample) => [samples.number[sample] + 1, samples.f[sample]]);
  return corners.flatMap(([x, f], k) => [
    [x, f],
    [corners[k + 1]?.[0] ?? steps.spent[steps.spent.length - 1], f],
  ]);
}

/** Each run of one phase, as positions. @param {Scene} scene */
export function phaseSpans({ steps }) {
  const starts = range(0, steps.phase.length).filter((at) => !at || steps.phase[at] !== steps.phase[at - 1]);
  return starts.map((first, k) => ({
    first,
    last: (starts[k + 1] ?? steps.phase.length) - 1,
    phase: steps.phase[first],
  }));
}

/** The curve in pieces, one per phase. @param {Scene} scene @param {boolean} bySubproblem */
function descentPieces(scene, bySubproblem) {
  const { moves, steps } = scene;
  const stairs = staircase(scene);
  const places = stairs.map(([x]) => x);
  return phaseSpans(scene).map(({ first, last, phase }) => {
    if (bySubproblem) {
      const rows = range(
        Math.max(0, countUpTo(moves.step, steps.number[first]) - 1),
        countUpTo(moves.step, steps.number[last]),
      );
      return { phase, points: rows.map((move) => [moves.subproblem[move], moves.f[move]]) };
    }
    const [from, to] = [steps.spent[Math.max(0, first - 1)], steps.spent[last]];
    const [start, end] = [countUpTo(places, from), countUpTo(places, to)];
    const points = [
      start ? [from, stairs[start - 1][1]] : [],
      ...stairs.slice(start, end),
      end ? [to, stairs[end - 1][1]] : [],
    ];
    return { phase, points: points.filter((point) => point.length) };
  });
}

/** @type {ReturnType<typeof lastResult<{pieces: ReturnType<typeof descentPieces>} & ReturnType<typeof errorScale>>>} */
const descents = lastResult();

/** @param {Pen} pen @param {View} view @param {Area} area */
export function drawDescent(pen, { scene, at, theme, bySubproblem }, area) {
  const { steps, moves, samples } = scene;
  const { pieces, zero, scale, title } = descents(scene, String(bySubproblem), () => ({
    pieces: descentPieces(scene, bySubproblem),
    ...errorScale([scene]),
  }));
  const move = countUpTo(moves.step, steps.number[at]) - 1;
  const [now, f] = bySubproblem
    ? [moves.subproblem[move] ?? 0, moves.f[move]]
    : [steps.spent[at], samples.f[steps.best[at]]];
  const end = bySubproblem ? moves.subproblem[moves.f.length - 1] : steps.spent[lastPosition(scene)];
  const frame = new Frame(area, linear([0, 1.02 * Math.max(1, end)], 1), scale, theme);
  const height = (/** @type {number} */ value) => frame.y(Math.max(0, value - zero));
  /** @param {Pen} on @param {number} alpha */
  const drawPieces = (on, alpha) => {
    for (const { phase, points } of pieces) {
      const style = {
        stroke: phaseColour(scene, phase),
        width: 2.5 * theme.scale,
        dash: PHASE_DASHES[phaseName(scene, phase)],
        alpha,
      };
      on.line(
        points.flatMap(([x, value]) => [frame.x(x), height(value)]),
        style,
      );
    }
  };
  pen.layer(`${bySubproblem}|${theme.ink}|${theme.scale}`, 0, (under) => {
    frame.draw(under, bySubproblem ? "sub-problem" : "evaluations", title);
    under.clip(frame.area, () => drawPieces(under, 0.25));
  });
  pen.clip({ ...frame.area, w: frame.x(now) - frame.area.x + 1 }, () => drawPieces(pen, 1));
  pen.rect(frame.x(now) - 0.5, frame.area.y, 1, frame.area.h, { fill: theme.faint });
  const y = Math.max(frame.area.y, height(f));
  pen.dots([frame.x(now), y], 4 * theme.scale, { fill: scene.colours.marks.best, stroke: "#111" });
  return "Descent (log error)";
}
