// A track for each variable: its slice of f, a bead at its value and a mark at the known minimum.
// Where they do not all fit, an overview shows every bead, and the tracks open round the active ones.

import { layerOn } from "../data/layers.js";
import { clamp, lastResult, padded, range, spanOf } from "../data/numbers.js";
import { bestPoint, currentPoint, distanceBetween, gliding, leadAt, standsAtBest, switchesDone } from "../data/path.js";
import { probedAlong, probedCurve, samplesSoFar, someOf, spreadOf } from "../data/samples.js";
import { cellAt, extentOf, phaseColour, rowOf, tilingOf } from "../data/scene.js";
import { blockOf, searchedLine, sideOf, sliceThrough } from "../data/slice.js";
import { snap, toUnit } from "../data/space.js";
import { Frame, linear } from "../draw/axes.js";
import { drawCloudAlong } from "../draw/cloud.js";
import { drawConstraintsAlong } from "../draw/feasible.js";
import { drawBeads, drawMark, marksOn } from "../draw/marks.js";
import { freshSamples } from "../draw/partition.js";
import { axisScale, clipped, facing, sampleScale, squeezedScale } from "../draw/scales.js";
import { drawShaded, worstFirst } from "../draw/shades.js";
import { drawArrow } from "../draw/trace.js";
import { curveHeight, curvePixels, drawIntervals, formulaAlong } from "./curve.js";
import { boundsOf, drawTrackScale, labelLength, labelRoom, sharedBounds, trackValue } from "./labels.js";
import { Panel } from "./panel.js";
import { searchedAlong } from "./profiles.js";

/** In pixels at scale 1. `leastWidth` is beside the label, and `margin` is at the right. */
const TRACK = {
  leastWidth: 114,
  leastHeight: 26,
  roomy: 48,
  tallest: 200,
  margin: 8,
  type: 11.5,
  bead: 6,
  tick: 5,
  goal: 1.5,
};
/** The dots in all the tracks together. */
const MOST_SCATTERED = 6000;

/** @type {ReturnType<typeof lastResult<number[] | null>>} */
const goals = lastResult();

/** Of several known minimisers, the one nearest to where the run ends. @param {Scene} scene */
function goalOf(scene) {
  return goals(scene, "", () => {
    const end = rowOf(scene, scene.samples.x, scene.samples.records.at(-1) ?? 0);
    const all = range(0, scene.minimisers.length / scene.n).map((row) => rowOf(scene, scene.minimisers, row));
    return all.sort((a, b) => distanceBetween(scene, a, end) - distanceBetween(scene, b, end))[0] ?? null;
  });
}

/** @type {ReturnType<typeof lastResult<Map<number, number[][]>>>} */
const trackCurves = lastResult();

/** f along one variable through the point. Without a formula: the search going on along it, or a slice that was asked for. @param {View} view @param {number[]} point @param {number} axis */
function curveOf(view, point, axis) {
  const { scene, at } = view;
  if (!scene.program) {
    if (searchedLine(view)?.axes[0] === axis) return searchedAlong(scene, axis, scene.steps.number[at]);
    const probed = probedAlong(scene, [axis]);
    return probed ? probedCurve(probed) : [];
  }
  const curves = trackCurves(scene, String(point), () => new Map());
  const curve = curves.get(axis) ?? formulaAlong(scene, sliceThrough([axis], point), sideOf(scene, axis), 120);
  curves.set(axis, curve);
  return curve;
}

/** @param {Scene} scene @param {number[][]} curve @param {number} inset The room under the curve, for the bead. */
function trackScale(scene, curve, inset) {
  if (!scene.program)
    return {
      squeezed: spreadOf(scene).unit < spreadOf(scene).high - spreadOf(scene).low,
      up: sampleScale(scene, inset, 0.1),
    };
  const heights = curve.map(([, f]) => f);
  const squeezed = squeezedScale(heights, inset, 0.1);
  return { squeezed: squeezed !== null, up: facing(scene, squeezed ?? linear(padded(spanOf(heights), inset, 0.1))) };
}

/** @type {ReturnType<typeof lastResult<ReturnType<typeof trackScale>>>} */
const trackScales = lastResult();

/** All that the tracks of one frame share. @param {View} view */
function trackState(view) {
  const { scene, at } = view;
  const [lead, tiling, block] = [leadAt(view), tilingOf(view), blockOf(view)];
  const [current, best] = [currentPoint(view), bestPoint(view)];
  const bead = gliding(view, currentPoint);
  const partial = block && block.axes.length < scene.free.length;
  return {
    bead,
    // The slices hold still during a sub-problem, so that only the active bead moves.
    anchor: partial ? block.base : (bead?.x ?? null),
    best: standsAtBest(view) ? null : best,
    active: lead ? lead.pair : partial ? block.axes : [],
    goal: layerOn(view, "minimum") ? goalOf(scene) : null,
    target: lead && lead.way.length > 1 ? rowOf(scene, scene.moves.x, lead.way[lead.way.length - 1]) : null,
    holder: tiling && tiling.axes.length > 1 && current ? cellAt(view, current.x) : -1,
    fresh: layerOn(view, "samples") ? freshSamples(view) : [],
    /** Without a formula, every track shows these samples. */
    scattered:
      scene.program || !layerOn(view, "samples")
        ? []
        : worstFirst(scene, someOf(scene, samplesSoFar(view), MOST_SCATTERED / Math.min(20, scene.free.length))),
    colour: phaseColour(scene, scene.steps.phase[at]),
    /** Set by the tracks whose heights are not linear. */
    squeezed: false,
  };
}

/** @typedef {ReturnType<typeof trackState>} TrackState */

/** @param {Pen} pen @param {View} view @param {TrackState} state @param {number} axis @param {Frame} frame */
function drawTrackSearch(pen, view, { holder, fresh, active }, axis, frame) {
  const { scene, theme } = view;
  const [tiling, line] = [tilingOf(view), searchedLine(view)];
  const { y, h } = frame.area;
  if (line?.axes[0] === axis) return drawIntervals(pen, view, line, frame);
  if (!tiling?.axes.includes(axis) || leadAt(view)) return;
  if (holder >= 0 && layerOn(view, "rectangles")) {
    const [left, right] = extentOf(scene, tiling, holder, axis).map((x) => frame.x(x));
    drawMark(pen, view, "side", [left, y, Math.max(1, right - left), h], active.length ? { alpha: 0.2 } : {});
  }
  for (const x of new Set(fresh.map((sample) => Math.round(frame.x(sample.x[axis])))))
    pen.rect(x, y + h - TRACK.tick * theme.scale, theme.scale, TRACK.tick * theme.scale, { fill: theme.ink });
}

/** f against one variable, whatever the others are. @param {Pen} pen @param {View} view @param {number[]} rows @param {number} axis @param {Frame} frame */
function drawScattered(pen, view, rows, axis, frame) {
  const { samples, n } = view.scene;
  const [radius, taken] = [(rows.length < 150 ? 2.6 : 2) * view.theme.scale, new Set()];
  for (const row of rows) {
    const x = frame.x(samples.x[row * n + axis]);
    const y = clamp(frame.yWithin(samples.f[row]), frame.area.y + radius + 1, frame.area.y + frame.area.h - radius - 1);
    const pixel = `${Math.round(x / radius)}|${Math.round(y / radius)}`;
    if (!taken.has(pixel)) drawShaded(pen, view, row, x, y, radius);
    taken.add(pixel);
  }
}

/** @param {Pen} pen @param {View} view @param {TrackState} state @param {number} axis @param {Area} place */
function drawTrack(pen, view, state, axis, place) {
  const { scene, theme, bare } = view;
  const { bead, anchor, best, goal, target, colour } = state;
  const lit = state.active.includes(axis);
  const [size, label] = [TRACK.type * theme.scale, bare ? 0 : labelRoom(view)];
  const curve = anchor ? curveOf(view, anchor, axis) : [];
  const area = { x: place.x + label, y: place.y + 2, w: place.w - label - TRACK.margin * theme.scale, h: place.h - 4 };
  const inset = Math.min(0.3, (TRACK.bead * theme.scale) / area.h);
  const { squeezed, up } = trackScales(curve, String(inset), () => trackScale(scene, curve, inset));
  state.squeezed ||= squeezed;
  const frame = new Frame(area, axisScale(scene, axis, sideOf(scene, axis)), { ...up, ticks: () => [] }, theme);
  frame.area = area;
  const floor = area.y + area.h;
  if (lit) pen.rect(place.x, area.y, place.w - TRACK.margin * theme.scale, area.h, { fill: colour, alpha: 0.13 });
  pen.clip(area, () => {
    const line = curvePixels(frame, curve);
    if (scene.program && line.length && !line.some(Number.isNaN)) {
      const fill = { fill: lit ? colour : theme.faint, alpha: lit ? 0.25 : 0.13 };
      pen.line([line[0], floor, ...line, line[line.length - 2], floor], fill);
    }
    if (anchor && layerOn(view, "constraints")) drawConstraintsAlong(pen, view, sliceThrough([axis], anchor), frame);
    drawCloudAlong(pen, view, axis, frame);
    drawTrackSearch(pen, view, state, axis, frame);
    drawScattered(pen, view, state.scattered, axis, frame);
    const style = { stroke: lit ? colour : theme.faint, width: (lit ? 2.2 : 1.1) * theme.scale };
    pen.line(line, scene.program || lit ? style : { stroke: theme.ink, width: 1.5 * theme.scale });
  });
  pen.rect(area.x, floor, area.w, 1, { fill: theme.faint, alpha: 0.5 });
  const thickness = TRACK.goal * theme.scale;
  if (goal) drawMark(pen, view, "goal", [frame.x(goal[axis]) - thickness / 2, area.y, thickness, area.h]);
  /** @param {number} x */
  const level = (x) =>
    clamp(
      frame.y(scene.program ? curveHeight(curve, x) : (bead?.f ?? NaN)) || floor - TRACK.bead * theme.scale,
      area.y + 3,
      floor - 3,
    );
  if (best) pen.placed(frame.x(best.x[axis]), floor - 4 * theme.scale, 0.7, () => drawMark(pen, view, "best", [0, 0]));
  const [right, middle] = [area.x - 7 * theme.scale, area.y + area.h / 2];
  const name = clipped(scene.variables[axis], labelLength(scene));
  if (!bare) pen.text(name, right, middle - 0.52 * size, { fill: theme.ink, size, align: "right", bold: true });
  if (!bead) return frame;
  const [x, y] = [frame.x(bead.x[axis]), level(bead.x[axis])];
  if (target && Math.abs(frame.x(target[axis]) - x) > 12 * theme.scale) {
    drawArrow(pen, [x, y, frame.x(target[axis]), y], colour, { ...theme, scale: 0.75 * theme.scale });
    marksOn(pen).add(`way ${scene.steps.phase[view.at]}`);
  }
  drawBeads(pen, [x, y], view, !best, bare ? 4 : 5);
  if (bare) return frame;
  pen.text(clipped(trackValue(scene, axis, bead.x[axis]), labelLength(scene) + 2), right, middle + 0.55 * size, {
    fill: theme.faint,
    size,
    align: "right",
  });
  return frame;
}

/** Every variable's bead, at its height between the bounds. Returns where each column lies. @param {Pen} pen @param {View} view @param {TrackState} state @param {Area} outer @param {number[]} opened */
function drawOverview(pen, view, { bead, best, goal, target, active, colour }, outer, opened) {
  const { scene, theme, bare } = view;
  const { free, variables } = scene;
  const type = { fill: theme.faint, size: TRACK.type * theme.scale };
  const [label, foot] = bare ? [0, 0] : [labelRoom(view), 1.7 * type.size];
  const area = {
    x: outer.x + label,
    y: outer.y + 6,
    w: outer.w - label - TRACK.margin * theme.scale,
    h: outer.h - foot - 6,
  };
  const pitch = area.w / free.length;
  const across = (/** @type {number} */ axis) => area.x + (free.indexOf(axis) + 0.5) * pitch;
  /** @param {number[]} point @param {number} axis */
  const up = (point, axis) => area.y + area.h * (1 - toUnit(scene, axis, point[axis]));
  for (const axis of new Set([...opened, ...active])) {
    const lit = active.includes(axis);
    const style = { fill: lit ? colour : theme.faint, alpha: lit ? 0.6 : 0.18 };
    pen.rect(across(axis) - pitch / 2, area.y, Math.max(1, pitch), area.h, style);
  }
  pen.rect(area.x - 0.5, area.y - 0.5, area.w + 1, area.h + 1, { stroke: theme.line });
  if (goal) {
    const ticks = free.flatMap((axis) =>
      [-0.5, 0.5].flatMap((k) => [across(axis) + k * pitch, up(goal, axis)]).concat(NaN, NaN),
    );
    pen.line(ticks, { stroke: theme.ink, width: TRACK.goal * theme.scale });
    marksOn(pen).add("goal");
  }
  if (bead) {
    const end = target ?? goal;
    const stems = end
      ? free.flatMap((axis) => [across(axis), up(bead.x, axis), across(axis), up(end, axis), NaN, NaN])
      : [];
    pen.line(stems, { stroke: target ? colour : theme.line, width: (target ? 2 : 1) * theme.scale });
    const points = free.flatMap((axis) => [across(axis), up(bead.x, axis)]);
    drawBeads(pen, points, view, !best, clamp(pitch / theme.scale / 2, 2.4, 5));
  }
  if (bare) return area;
  const ends = sharedBounds(scene, free) ?? ["low", "high"];
  for (const [k, text] of ends.entries())
    pen.text(text, area.x - 6, area.y + (k ? 0.3 * type.size : area.h - 0.3 * type.size), { ...type, align: "right" });
  const least = (free.length * 4.5 * type.size) / area.w;
  const stride = [1, 2, 5, 10, 20, 50, 100, 200, 500].find((gap) => gap >= least) ?? 1000;
  for (const axis of free.filter((_, k) => !k || ((k + 1) % stride === 0 && k + 1 >= least))) {
    const x = Math.min(across(axis), outer.x + outer.w - 1.3 * type.size);
    pen.text(clipped(variables[axis], 7), x, area.y + area.h + 0.9 * type.size, { ...type, align: "center" });
  }
  return area;
}

/** How many columns hold all the tracks best, or 0 if they do not fit. @param {number} count @param {Area} area @param {number} scale @param {number} label Its width. */
function columnsFor(count, { w, h }, scale, label) {
  const fits = range(1, Math.max(1, Math.floor(w / (label + TRACK.leastWidth * scale))) + 1).filter(
    (columns) => h / Math.ceil(count / columns) >= TRACK.leastHeight * scale,
  );
  return fits.find((columns) => h / Math.ceil(count / columns) >= TRACK.roomy * scale) ?? fits.at(-1) ?? 0;
}

/** The active variables, and their neighbours while there is room. @param {number[]} free @param {number[]} centres @param {number} room */
function openedAround(free, centres, room) {
  const places = centres.map((axis) => free.indexOf(axis));
  const gap = (/** @type {number} */ k) => Math.min(...places.map((place) => Math.abs(k - place)));
  const nearest = range(0, centres.length ? free.length : 0).sort((a, b) => gap(a) - gap(b));
  return nearest
    .slice(0, centres.length > 1 ? Math.min(room, centres.length) : room)
    .sort((a, b) => a - b)
    .map((k) => free[k]);
}

/** The variables that move most in this phase, to open when none is active. @param {View} view @param {number} count */
function busiest(view, count) {
  const { scene } = view;
  const done = switchesDone(view);
  const [first, end] = scene.switches[done]?.before ?? [scene.switches[done - 1]?.before[1] ?? 0, scene.moves.f.length];
  if (!end) return [];
  const [from, to] = [Math.max(0, first - 1), end - 1].map((move) => rowOf(scene, scene.moves.x, move));
  const moved = from.map((value, axis) => Math.abs(toUnit(scene, axis, value) - toUnit(scene, axis, to[axis])));
  return scene.free.toSorted((a, b) => moved[b] - moved[a]).slice(0, count);
}

export class TracksPanel extends Panel {
  /** @param {View} view */
  constructor(view) {
    super("tracks", (pen, area) => this.paint(pen, area));
    this.view = view;
    /** @type {{overview: Area | null, frames: Map<number, Frame>}} */
    this.drawn = { overview: null, frames: new Map() };
  }

  /** @param {Pen} pen @param {Area} area */
  paint(pen, area) {
    const { view } = this;
    const { scene, theme, bare } = view;
    const state = trackState(view);
    const foot = bare ? 0 : 17 * theme.scale;
    let [room, axes, overview] = [{ ...area, h: area.h - foot }, scene.free, /** @type {Area | null} */ (null)];
    let columns = columnsFor(axes.length, room, theme.scale * (bare ? 0.6 : 1), bare ? 0 : labelRoom(view));
    if (!columns) {
      const rows = clamp(Math.floor((0.55 * room.h) / (46 * theme.scale)), 1, 5);
      const wanted = view.opened < 0 ? state.active : [...new Set([view.opened, ...state.active])].slice(0, rows);
      axes = openedAround(scene.free, wanted.length ? wanted : busiest(view, rows), rows);
      const h = axes.length ? Math.round(0.5 * area.h) : area.h;
      overview = drawOverview(pen, view, state, { ...area, h }, axes);
      [room, columns] = [{ ...room, y: area.y + h, h: room.h - h }, 1];
    }
    const rows = Math.ceil(axes.length / columns);
    const [w, h] = [room.w / columns, Math.min(room.h / rows, TRACK.tallest * theme.scale)];
    const frames = new Map();
    const shared = axes.length ? sharedBounds(scene, axes) : null;
    // Unlike variables each get their own bounds, where there is room.
    const gap = !bare && !shared && h > 44 * theme.scale ? Math.round(13 * theme.scale) : 0;
    const pitch = h + gap / rows;
    for (const [k, axis] of axes.entries()) {
      const [x, y] = [room.x + Math.floor(k / rows) * w, Math.round(room.y + (k % rows) * pitch)];
      const frame = drawTrack(pen, view, state, axis, { x, y, w, h: Math.round(pitch) - gap });
      frames.set(axis, frame);
      if (gap) drawTrackScale(pen, view, axis, frame, boundsOf(scene, axis));
      else if (!bare && (k % rows === rows - 1 || k === axes.length - 1))
        drawTrackScale(pen, view, axis, frame, shared ?? ["low", "high"]);
    }
    if (pen === this.pen) this.drawn = { overview, frames };
    if (overview) return `All ${scene.free.length} variables: click one to open it`;
    const heights = state.squeezed && state.bead ? " (log-like heights)" : "";
    if (scene.program) return `f along each variable, the rest held${heights}`;
    const sliced = scene.probes.slices.some(({ axes }) => axes.length === 1) ? ", and slices" : "";
    return `f against each variable: samples${sliced}${heights}`;
  }

  /** The point that a pixel of the active track stands for. @param {number} x @param {number} y */
  pointAt(x, y) {
    const line = searchedLine(this.view);
    const frame = line && this.drawn.frames.get(line.axes[0]);
    return line && frame?.holds(x, y)
      ? line.anchor.with(line.axes[0], snap(this.view.scene, line.axes[0], frame.valuesAt(x, y)[0]))
      : null;
  }

  /** The overview's variable under a pixel. @param {number} x @param {number} y */
  variableAt(x, y) {
    const { overview } = this.drawn;
    const { free } = this.view.scene;
    if (!overview || y >= overview.y + overview.h) return undefined;
    return free[Math.floor(((x - overview.x) / overview.w) * free.length)];
  }
}
