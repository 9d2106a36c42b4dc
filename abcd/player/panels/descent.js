// The best value so far against the evaluations, as its height above the known minimum if there is one.

import { layerOn } from "../data/layers.js";
import { countUpTo, lastResult, padded, range, spanOf, whole } from "../data/numbers.js";
import { hasSubproblems, leadAt, movesDone, standsAtBest, switchAt, switchesDone } from "../data/path.js";
import { lastPosition, phaseColour, positionOf, versionOf } from "../data/scene.js";
import { bestValue } from "../data/sense.js";
import { Frame, linear, logAbove, logarithmic } from "../draw/axes.js";
import { drawHatch } from "../draw/feasible.js";
import { drawBeads, drawLabel, drawMark, marksOn } from "../draw/marks.js";
import { facing, signedLog } from "../draw/scales.js";
import { drawMean } from "./mean.js";
import { drawEmpty } from "./panel.js";

/** Values of f that span this factor get a logarithmic scale. */
const WIDE_RANGE = 100;

/** The new bests whose values count: those that are feasible. @param {Scene} scene */
function feasibleBests({ samples }) {
  return Array.from(samples.records).filter((sample) => !samples.violation[sample]);
}

/** @param {Scene[]} scenes */
function bestValues(scenes) {
  return scenes.flatMap((scene) => feasibleBests(scene).map((sample) => bestValue(scene, sample)));
}

/** One scale for the best values of all these runs. It takes f itself. @param {Scene[]} scenes @param {number[]} values Those to hold. */
export function descentScale(scenes, values = bestValues(scenes)) {
  const known = scenes.every(({ fMin, noisy }) => fMin.length && !noisy && fMin[0] === scenes[0].fMin[0]);
  const [lowest, highest] = spanOf(values);
  if (!known && !(lowest >= 0 && highest > WIDE_RANGE * lowest)) {
    // A high start would flatten all that happens on the way to a negative value.
    const steep = lowest < 0 && highest > (WIDE_RANGE / 4) * -lowest;
    const scale = steep ? signedLog(-lowest, [2 * lowest, 2 * highest]) : linear(padded([lowest, highest], 0.1));
    return { scale: facing(scenes[0], scale), title: "best f" };
  }
  const scale = scaleAbove(known ? scenes[0].fMin[0] : 0, values);
  return { scale: facing(scenes[0], scale), title: known ? "f − f*" : "best f" };
}

/** Logarithmic in the height of these values above `zero`. @param {number} zero @param {number[]} values @returns {import("../draw/axes.js").Scale} */
export function scaleAbove(zero, values) {
  const [lowest] = spanOf(values);
  const [least, most] = spanOf(values.map((f) => (f > zero ? f - zero : NaN)));
  const unit = Math.max(least / 4, Math.abs(zero) * 1e-15, most * 1e-22);
  // Zero is on the scale only if a run reaches it.
  const floor = lowest > zero ? Math.min(least / 3, most / 30) : -unit;
  const heights = logAbove(0, lowest > zero ? floor / 100 : unit, [floor, 3 * most]);
  return {
    span: [zero + floor, zero + 3 * most],
    warp: (f) => heights.warp(Math.max(f - zero, Math.min(floor, 0))),
    ticks: (count) =>
      heights
        .ticks(count * (floor > 0 ? 1 + 2 / Math.log10(most / floor) : 1))
        .flatMap(([height, text]) => (height >= floor ? [[zero + height, text]] : [])),
  };
}

/** The best value after each evaluation, as the corners of a staircase. @param {Scene} scene */
export function staircase(scene) {
  const { samples, steps } = scene;
  const corners = feasibleBests(scene).map((sample) => [samples.number[sample] + 1, bestValue(scene, sample)]);
  return corners.flatMap(([x, f], k) => [
    [x, f],
    [corners[k + 1]?.[0] ?? steps.spent[steps.spent.length - 1], f],
  ]);
}

/** Each run of one phase, as places among these. @param {Numbers} phases */
export function phaseSpans(phases) {
  const starts = range(0, phases.length).filter((at) => !at || phases[at] !== phases[at - 1]);
  return starts.map((first, k) => ({ first, last: (starts[k + 1] ?? phases.length) - 1, phase: phases[first] }));
}

/** The curve in pieces, one per phase. By sub-problem a point also has its move, since SQP's share one place. @param {Scene} scene @param {boolean} bySubproblem */
function descentPieces(scene, bySubproblem) {
  const { moves, steps } = scene;
  const stairs = staircase(scene);
  const places = stairs.map(([x]) => x);
  return phaseSpans(steps.phase).map(({ first, last, phase }) => {
    if (bySubproblem) {
      const rows = range(
        Math.max(0, countUpTo(moves.step, steps.number[first]) - 1),
        countUpTo(moves.step, steps.number[last]),
      );
      const corners = rows.map((move) => [moves.subproblem[move], moves.f[move], move]);
      const points = corners.flatMap((corner, k) => (k && moves.jump[rows[k]] ? [[NaN, NaN, -1], corner] : [corner]));
      return { phase, points };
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

/** The switch whose ghost is drawn: at its step, and for as long as the descent that it began. @param {View} view */
function ghostedSwitch(view) {
  const latest = view.blind ? undefined : view.scene.switches[switchesDone(view) - 1];
  return latest?.ghost && (latest.lead === "descent" || switchAt(view)) ? latest : null;
}

/** As the corners of a staircase. @param {View} view */
function ghostOf(view) {
  const shown = ghostedSwitch(view);
  if (!shown?.ghost) return [];
  const { spent, f } = shown.ghost;
  return Array.from(spent).flatMap((x, k) => [
    [x, f[Math.max(0, k - 1)]],
    [x, f[k]],
  ]);
}

/** The trace goes by sub-problem unless the viewer says otherwise, and the search by evaluation. @param {View} view */
export function goesBySubproblem(view) {
  return (
    hasSubproblems(view.scene) &&
    !view.scene.constrained &&
    !leadAt(view) &&
    view.bySubproblem !== (view.picture === "trace")
  );
}

/**
 * A method that restarts spends its whole budget, mostly after its last real gain. So its curve is shown only down to
 * the `floor` below which gains are rounding, and only a little beyond the evaluation at which it `settled` there.
 * @param {Scene} scene
 */
function lastGainOf(scene) {
  const values = bestValues([scene]);
  const [best, worst] = spanOf(values);
  if (!scene.restarts || !(best < worst)) return { floor: -Infinity, settled: Infinity };
  const floor = best + Math.max(1e-12 * Math.abs(best), 1e-10 * Math.min(1, worst - best));
  return { floor, settled: scene.samples.number[feasibleBests(scene)[values.findIndex((f) => f <= floor)]] + 1 };
}

/** @param {View} view @param {boolean} bySubproblem @param {Scene | null} earlier */
function descentOf(view, bySubproblem, earlier) {
  const { scene } = view;
  const runs = earlier ? [scene, earlier] : [scene];
  const [pieces, before = []] = runs.map((run) => descentPieces(run, bySubproblem));
  const ghost = bySubproblem ? [] : ghostOf(view);
  const gains = runs.map(lastGainOf);
  const ends = runs.map(({ moves, steps }, k) =>
    bySubproblem ? (moves.subproblem.at(-1) ?? 0) : Math.min(steps.spent.at(-1) ?? 0, 1.5 * gains[k].settled),
  );
  const floor = Math.min(...gains.map((one) => one.floor));
  const values = bySubproblem
    ? runs.flatMap(({ moves }) => [...moves.f])
    : [...bestValues(runs), ...ghost.map(([, f]) => f)];
  const { scale, title } = descentScale(
    runs,
    values.map((f) => Math.max(f, floor)),
  );
  const end = Math.max(1, ...ends, ghost.at(-1)?.[0] ?? 0);
  const settled = !bySubproblem && end < (scene.steps.spent.at(-1) ?? 0) ? gains[0].settled : 0;
  return { pieces, before, ghost, end, settled, scale, title: bySubproblem ? title.replace("best ", "") : title };
}

/** @type {ReturnType<typeof lastResult<ReturnType<typeof descentOf>>>} */
const descents = lastResult();

/** The evaluations before the first feasible point. @param {Pen} pen @param {View} view @param {Frame} frame */
function drawInfeasibleStart(pen, { scene, theme }, frame) {
  const { area, size } = frame;
  const before = scene.samples.number[feasibleBests(scene)[0]];
  if (!before) return;
  const w = frame.x(before + 1) - area.x;
  drawHatch(pen, { ...area, w }, theme);
  const middle = /** @type {Span} */ ([area.x + w / 2, area.y + area.h / 2]);
  if (w > 1.5 * size)
    drawLabel(pen, theme, "none feasible", ...middle, { size, align: "center", upright: w < 8 * size });
}

/** For a run that finds no feasible point. @param {Pen} pen @param {View} view @param {Area} area */
function drawLeastViolation(pen, view, area) {
  const { scene, at, theme } = view;
  const { samples, steps } = scene;
  const [least, most] = spanOf(Array.from(samples.records, (sample) => samples.violation[sample]));
  const end = steps.spent[lastPosition(scene)];
  const frame = new Frame(area, linear([0, 1.03 * end], 1), logarithmic([least / 3, 3 * most]), theme);
  frame.draw(pen, "evaluations", "violation");
  const corners = Array.from(samples.records).flatMap((sample, k, all) => {
    const y = frame.y(samples.violation[sample]);
    return [frame.x(samples.number[sample] + 1), y, frame.x(samples.number[all[k + 1]] + 1 || end), y];
  });
  pen.line(corners, { stroke: scene.colours.marks.rejected, width: 2.5 * theme.scale });
  if (steps.best[at] >= 0)
    drawMark(pen, view, "best", [frame.x(steps.spent[at]), frame.y(samples.violation[steps.best[at]])]);
  return "Least violation so far";
}

/** @param {Pen} pen @param {View} view @param {Area} area */
export function drawDescent(pen, view, area) {
  if (!view.scene.samples.records.length) {
    drawEmpty(pen, area, view.theme, view.scene.samples.f.length ? "No finite value" : "No evaluation yet");
    return "Best value so far";
  }
  if (view.scene.samples.violation[view.scene.samples.records.at(-1) ?? -1]) return drawLeastViolation(pen, view, area);
  if (view.scene.estimates) return drawMean(pen, view, area);
  const { scene, at, theme } = view;
  const { steps, moves, samples } = scene;
  const [bySubproblem, lead] = [goesBySubproblem(view), leadAt(view)];
  const { earlier = null } = view.scene;
  const compared = earlier && layerOn(view, "earlier") && !lead && (!bySubproblem || hasSubproblems(earlier));
  const ghosted = bySubproblem ? 0 : (ghostedSwitch(view)?.step ?? 0);
  const key = [bySubproblem, Boolean(compared), ghosted].join();
  const { pieces, before, ghost, end, settled, scale, title } = descents(scene, key, () =>
    descentOf(view, bySubproblem, compared && !ghosted ? earlier : null),
  );
  const frame = new Frame(area, linear([0, 1.03 * end], 1), scale, theme);
  const floor = frame.area.y + frame.area.h - 1;
  /** @param {number[][]} points */
  const pixels = (points) =>
    points.flatMap(([x, f]) => [
      frame.x(x),
      Math.max(scene.sign < 0 ? frame.area.y : -Infinity, Math.min(floor, frame.y(f))),
    ]);
  /** @param {Pen} on @param {number} alpha @param {number} upTo A move, or an evaluation. */
  const drawPieces = (on, alpha, upTo = Infinity) => {
    for (const { phase, points: all } of pieces) {
      const points = all.filter((point) => point[bySubproblem ? 2 : 0] <= upTo);
      if (!points.length) continue;
      if (!bySubproblem && points.length < all.length) points.push([upTo, points[points.length - 1][1]]);
      drawMark(on, view, `progress ${phase}`, pixels(points), { alpha });
      if (bySubproblem && frame.area.w > 7 * theme.scale * end)
        on.dots(pixels(points), 2.6 * theme.scale, { fill: phaseColour(scene, phase), alpha });
    }
  };
  const ahead = view.blind ? 0 : view.picture === "trace" ? 0.5 : 0.25;
  pen.layer([key, ahead, theme.ink, theme.scale, versionOf(scene)].join(), 0, (under) => {
    frame.draw(under, bySubproblem ? "sub-problem" : "evaluations", title);
    under.clip(frame.area, () => {
      if (scene.constrained) drawInfeasibleStart(under, view, frame);
      for (const { points } of before) drawMark(under, view, "earlier", pixels(points));
      drawMark(under, view, "unswitched", pixels(ghost));
      drawPieces(under, ahead);
    });
  });
  const move = movesDone(view) - 1;
  const [now, f] = bySubproblem
    ? [moves.subproblem[move] ?? 0, moves.f[move]]
    : [steps.spent[at], samples.violation[steps.best[at]] ? NaN : samples.f[steps.best[at]]];
  // At a switch the next phase is the news, so it is drawn in full.
  const next = scene.switches[switchesDone(view)];
  let solid = bySubproblem ? move : now;
  if (lead) solid = steps.spent[next ? positionOf(scene, next.step) : lastPosition(scene)];
  pen.clip(frame.area, () => drawPieces(pen, 1, solid));
  if (ahead && at < lastPosition(scene)) marksOn(pen).add("toCome");
  if (ghost.length) {
    const [x, y] = pixels(ghost.slice(-1));
    const below = y - frame.area.y < 1.8 * frame.size || y < (frame.area.y + floor) / 2;
    const style = { align: /** @type {const} */ ("right"), fill: theme.faint, size: frame.size };
    const room = frame.area.x + frame.area.w - frame.x(ghost[0][0]) > 11 * frame.size;
    if (room) drawLabel(pen, theme, "without the switch", x, y + (below ? 1 : -1) * frame.size, style);
  }
  const [x, y] = pixels([[Math.min(now, end), f]]);
  if (Number.isFinite(y) && bySubproblem && !standsAtBest(view))
    drawBeads(pen, [x, Math.max(frame.area.y, y)], view, false, 4);
  else if (Number.isFinite(y)) drawMark(pen, view, "best", [x, Math.max(frame.area.y, y)]);
  if (bySubproblem) return "f after each sub-problem";
  const later = settled && !view.blind ? `: no real gain after evaluation ${whole(settled)}` : "";
  return `${scene.constrained ? "Best feasible value so far" : "Best value so far"}${later}`;
}
