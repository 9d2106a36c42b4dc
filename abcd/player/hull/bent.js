// Selection under constraints: a bent line for each rectangle, with their lower envelope lit.
// Until a point is feasible, the picture is of violation against size.

import { envelopeAt, lineOfCell, neededSlope, pickedLines } from "../data/envelope.js";
import { lastResult, range, spanOf } from "../data/numbers.js";
import { picksOf, selectionOf } from "../data/scene.js";
import { Frame, linear, logarithmic } from "../draw/axes.js";
import { drawLabel, drawMark, highlights } from "../draw/marks.js";
import { facing } from "../draw/scales.js";
import { censusAt } from "./columns.js";
import { drawDots } from "./dots.js";
import { footnote } from "./lines.js";

/** Of each size, the lines that are drawn: the lowest feasible ones, and as many infeasible. */
const LINES_PER_SIZE = 3;

/** The selection whose weights the lines take: this step's, or else the one that is coming. @param {View} view */
export function weighingOf(view) {
  const { steps, selections, envelopes } = view.scene;
  const latest = steps.selection[view.at];
  const next = selectionOf(view) < 0 && selections.tiling[latest + 1] === steps.tiling[view.at] ? latest + 1 : latest;
  return envelopes[next] ? next : -1;
}

/** @param {View} view @param {number} selection */
function linesShown(view, selection) {
  const { scene } = view;
  const threshold = scene.selections.threshold[selection];
  return censusAt(view, view.at).columns.flatMap(({ cells }) => {
    const lines = cells
      .map((cell) => ({ cell, ...lineOfCell(scene, selection, cell) }))
      .filter(({ f, penalty }) => Number.isFinite(f + penalty))
      .sort((a, b) => neededSlope(a, threshold) - neededSlope(b, threshold));
    const some = (/** @type {boolean} */ feasible) =>
      lines.filter(({ penalty }) => !penalty === feasible).slice(0, LINES_PER_SIZE);
    return [...some(true), ...some(false)];
  });
}

/** @type {ReturnType<typeof lastResult<ReturnType<typeof linesShown>>>} */
const lineSets = lastResult();

/** Wide enough for every pick's stretch of the envelope. On log axes, t counts from the best value. @param {View} view @param {number} selection @param {Area} area */
function envelopeFrame({ scene, theme, log, hullZoom, at }, selection, area) {
  const [picks, threshold] = [pickedLines(scene, selection), scene.selections.threshold[selection]];
  const [lastTurn] = spanOf(picks.map(({ highest }) => highest));
  const alone = Math.max(...picks.map(({ f, penalty }) => Math.abs(f - threshold) + penalty));
  const depth = 1.35 * (threshold - lastTurn) || 2 * alone || 1;
  const gap = scene.samples.f[scene.steps.best[at]] - threshold;
  if (log && gap > 0) {
    const fromBest = logarithmic([gap / 2, 3 * depth + 2 * gap]);
    const best = threshold + gap;
    /** @type {import("../draw/axes.js").Scale} */
    const across = {
      span: [best - fromBest.span[1], best - fromBest.span[0]],
      warp: (t) => -Math.log(best - t),
      unwarp: (warped) => best - Math.exp(-warped),
      ticks: (most) => fromBest.ticks(most).map(([distance, text]) => [best - distance, text]),
    };
    const heights = logarithmic([envelopeAt(picks, threshold) / 3 || gap, 10 * envelopeAt(picks, across.span[0])]);
    return { frame: new Frame(area, across, heights, theme), title: "how far the target t lies beyond the best value" };
  }
  const reach = depth / 3 ** hullZoom;
  const top = 1.5 * envelopeAt(picks, threshold - reach) || 1;
  const across = facing(scene, linear([threshold - reach, threshold + 0.3 * reach]));
  return {
    frame: new Frame(area, across, linear([-Math.max(0.2, (60 * theme.scale) / area.h) * top, top]), theme),
    title: "target t: a value of f to reach",
  };
}

/** @param {Pen} pen @param {View} view @param {Area} area @param {number} selection */
function drawEnvelope(pen, view, area, selection) {
  const { scene, theme } = view;
  const { frame, title } = envelopeFrame(view, selection, area);
  const [picks, threshold] = [pickedLines(scene, selection), scene.selections.threshold[selection]];
  const { x, y, w, h } = frame.area;
  const even = range(0, view.log ? 61 : 2).map((k, _, all) => frame.valuesAt(x + (w * k) / (all.length - 1), 0)[0]);
  /** @param {number[]} bends @param {(t: number) => number} heightAt */
  const pixels = (bends, heightAt, last = frame.across.span[1]) =>
    [...even, ...bends]
      .filter((t) => frame.across.span[0] - 1e-9 * Math.abs(t) <= t && t < last)
      .sort((a, b) => a - b)
      .concat(last)
      .flatMap((t) => [frame.x(t), frame.y(heightAt(t))]);
  /** @param {import("../data/envelope.js").BentLine} line */
  const bent = (line) => pixels([line.f], (t) => neededSlope(line, t));
  const lines = lineSets(scene, String(view.at), () => linesShown(view, selection));
  frame.upTicks = frame.upTicks.filter(([slope]) => slope >= 0);
  frame.draw(pen, title, "slope needed, h(t)");
  pen.clip(frame.area, () => {
    const [edge, end] = [frame.x(threshold), frame.x(frame.across.span[1])];
    pen.rect(Math.min(edge, end), y, Math.abs(end - edge), h, { fill: theme.line, alpha: 0.35 });
    const type = { align: /** @type {const} */ ("center"), fill: theme.faint, size: frame.size };
    if (!view.log) drawLabel(pen, theme, "no gain", (edge + end) / 2, frame.y(0) + frame.size, type);
    for (const line of lines) drawMark(pen, view, line.penalty ? "infeasibleLine" : "feasibleLine", bent(line));
    const judged = selectionOf(view) === selection;
    const turns = picks.flatMap(({ f, highest }) => [f, highest]);
    const envelope = pixels(turns, (t) => envelopeAt(picks, t), threshold);
    if (judged) drawMark(pen, view, "envelope", envelope);
    for (const [cell, role] of highlights(view)) {
      const line = lineOfCell(scene, selection, cell);
      const t = picks[picksOf(scene, selection).indexOf(cell)]?.highest;
      if (role === "picked") drawMark(pen, view, "pickedDot", [frame.x(t), frame.y(envelopeAt(picks, t))]);
      else
        pen.line(bent(line), { stroke: theme.ink, width: 2.2 * theme.scale, dash: role === "guessed" ? [7, 4] : [] });
    }
  });
  footnote(pen, frame, "the lowest are picked; dashed ones are infeasible", theme.ink);
  /** @param {number} px @param {number} py @param {number} radius */
  return (px, py, radius) => {
    const [t] = frame.valuesAt(px, py);
    const gaps = lines.map((line) => Math.abs(frame.y(neededSlope(line, t)) - py));
    const least = Math.min(...gaps);
    return frame.holds(px, py) && least < radius ? lines[gaps.indexOf(least)].cell : -1;
  };
}

/** @param {Pen} pen @param {View} view @param {Area} area @param {number} selection @param {string} sizeTitle */
function drawViolations(pen, view, area, selection, sizeTitle) {
  const { scene, theme } = view;
  /** @param {number} cell */
  const heightOf = (cell) => {
    const { f, penalty } = lineOfCell(scene, selection, cell);
    return Number.isFinite(f + penalty) ? penalty : Infinity;
  };
  /** @param {number} at */
  const columnsAt = (at) =>
    censusAt(view, at).columns.map(({ size, cells: all }) => {
      const cells = all.toSorted((a, b) => heightOf(a) - heightOf(b) || 0);
      return { size, cells, values: cells.map(heightOf) };
    });
  const columns = columnsAt(view.at);
  const widest = 1.1 * columns[columns.length - 1].size;
  const top = spanOf(columns.map(({ values }) => values[0]))[1] || 1;
  const frame = new Frame(area, linear([0, widest]), linear([-0.25 * top, 1.5 * top]), theme);
  frame.upTicks = frame.upTicks.filter(([penalty]) => penalty >= 0);
  frame.draw(pen, sizeTitle, "weighted violation P");
  if (selectionOf(view) === selection) {
    const [[{ penalty }], [pick]] = [pickedLines(scene, selection), picksOf(scene, selection)];
    const ray = [frame.x(0), frame.y(0), frame.x(widest), frame.y((penalty * widest) / scene.cells.size[pick])];
    pen.clip(frame.area, () => drawMark(pen, view, "ray", ray));
    footnote(pen, frame, "the pick has the least P / d", theme.ink);
  }
  const plot = { frame, nearness: true, heightOf, columnsAt };
  drawDots(pen, view, plot);
  return plot;
}

/** @param {Pen} pen @param {View} view @param {Area} area @param {string} sizeTitle @param {string} piece */
export function drawUnderConstraints(pen, view, area, sizeTitle, piece) {
  const [{ scene }, selection] = [view, weighingOf(view)];
  if (Number.isFinite(scene.selections.threshold[selection])) {
    const caption = `A line for each ${piece}`;
    return { caption, plots: [], lineNear: drawEnvelope(pen, view, area, selection) };
  }
  const plot = drawViolations(pen, view, area, selection, sizeTitle);
  return { caption: "Nothing is feasible yet", plots: [plot], lineNear: null };
}
