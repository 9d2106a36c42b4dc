// What the map looks at: which axes, through which point, and how closely.

import { layerOn } from "./layers.js";
import { lastResult, padded, range, spanOf } from "./numbers.js";
import { pairOnMap, pointOfPlanes } from "./pairs.js";
import {
  cloudOf,
  covarianceOf,
  leadAt,
  lineStart,
  movesDone,
  showsPairs,
  showsPlaneAlone,
  showsSearch,
  switchesDone,
  viewBefore,
} from "./path.js";
import { showsOverview } from "./samples.js";
import { extentOf, picksOf, rowOf, tilingOf } from "./scene.js";
import { evenly, fromUnit, toUnit, unevenly, valueBetween } from "./space.js";
import { beginsStart, mapsAllStarts } from "./starts.js";

/** The coordinates that this step's sub-problem searches, and the point that holds the rest. @param {View} view */
export function blockOf(view) {
  const { scene, at } = view;
  const tiling = tilingOf(view);
  if (tiling) return tiling.base && { axes: tiling.axes, base: Array.from(tiling.base) };
  // A sub-problem that was repeated, or thinned out, has no partition.
  const move = movesDone(view) - 1;
  const axes = scene.steps.kind[at] === "SubproblemEnded" ? scene.moves.axes[move] : null;
  return axes && { axes, base: rowOf(scene, scene.moves.x, move) };
}

/** @param {number[]} axes @param {number[]} anchor @returns {Slice} */
export function sliceThrough(axes, anchor, chosen = false) {
  return { axes, anchor, key: `${axes}|${anchor.filter((_, axis) => !axes.includes(axis))}`, chosen };
}

/** @param {View} view @returns {Slice} */
export function sliceOf(view) {
  const { scene, at } = view;
  if (showsPlaneAlone(view)) return sliceThrough(pairOnMap(view), pointOfPlanes(view).x);
  const [sliced, lead] = [scene.free.length > 2, leadAt(view)];
  if (lead) {
    const paired = sliced && lead.lead === "pair";
    return sliceThrough(paired ? lead.pair : view.axes, rowOf(scene, scene.moves.x, lead.way[0]), sliced && !paired);
  }
  const block = showsSearch(view) ? blockOf(view) : null;
  if (sliced && block && block.axes.length <= 2) return sliceThrough(block.axes, block.base);
  const [best, model] = [scene.steps.best[at], scene.steps.model[at]];
  if (model >= 0 && !showsOverview(view)) return sliceThrough(view.axes, modelPoint(scene, model, 0), sliced);
  const anchor = block?.base ?? range(0, scene.n).map((axis) => fromUnit(scene, axis, 0.5));
  if (best >= 0) for (const axis of block?.axes ?? scene.free) anchor[axis] = scene.samples.x[best * scene.n + axis];
  return sliceThrough(view.axes, anchor, sliced);
}

/** The line along which one coordinate is being searched. @param {View} view */
export function searchedLine(view) {
  const block = blockOf(view);
  return block?.axes.length === 1 ? sliceThrough(block.axes, block.base) : null;
}

/** The point `length` times along a model's step. @param {Scene} scene @param {number} model @param {number} length */
export function modelPoint(scene, model, length) {
  const step = rowOf(scene, scene.models.vectors, 5 * model + 2);
  return rowOf(scene, scene.models.vectors, 5 * model).map((u, axis) => fromUnit(scene, axis, u + length * step[axis]));
}

/** @param {Scene} scene @param {number} axis @returns {Span} */
export function sideOf(scene, axis) {
  const { low, high, scale } = scene.mappings[axis];
  if (low < high) return [low, high];
  return scale === "log" ? [low / 2, 2 * high] : padded([low, high], 1);
}

/** What the map shows until the viewer zooms: the box, or the path where that is the subject. @param {View} view @param {Slice} slice */
export function usualWindow(view, slice) {
  const whole = slice.axes.map((axis) => sideOf(view.scene, axis));
  // A cloud soon shrinks to a speck.
  if (showsSearch(view) && cloudOf(view)) return followed(view, slice) ?? whole;
  const points = slice.axes.length === 2 ? pointsToFit(view) : null;
  return (points && windowRound(view.scene, slice.axes, points)) || whole;
}

/** The span shown along each axis of the slice. @param {View} view @param {Slice} slice @returns {Span[]} */
export function windowOf(view, slice) {
  const following = view.follow && showsSearch(view) && followed(view, slice);
  return following || view.zooms.get(String(slice.axes)) || usualWindow(view, slice);
}

/** The windows that a motion glides between, or else the one window. @param {View} view @param {Slice} slice */
export function windowsOf(view, slice) {
  const now = windowOf(view, slice);
  if (!view.motion) return [now];
  const was = windowOf(viewBefore(view), slice);
  return String(was) === String(now) ? [now] : [was, now];
}

/** The width changes by a steady factor, so that a deep zoom does not rush its end. @param {View} view @param {Slice} slice @param {Span[][]} windows @returns {Span[]} */
export function windowNow({ scene, motion }, { axes }, [was, now]) {
  if (!now) return was;
  const t = motion?.t ?? 1;
  return axes.map((axis, k) => {
    const [from, to] = [was[k], now[k]].map(
      ([low, high]) => evenly(scene, axis, high) / 2 - evenly(scene, axis, low) / 2,
    );
    const share = Math.abs(to / from - 1) > 1e-6 ? ((to / from) ** t - 1) / (to / from - 1) : t;
    const end = (/** @type {number} */ side) => valueBetween(scene, axis, was[k][side], now[k][side], share);
    return [end(0), end(1)];
  });
}

/** The points that the map has to hold, as rows of a table; null for the whole box. @param {View} view @returns {[Float64Array, number[]][] | null} */
function pointsToFit(view) {
  const { scene, at } = view;
  const { earlier } = scene;
  if (view.blind || showsOverview(view) || showsPairs(view) || mapsAllStarts(view)) return null;
  if (view.picture !== "trace") {
    if (beginsStart(view)) return null;
    // A descent keeps the window of its switch. Whether a pair can escape is a question about the whole slice.
    const latest = scene.switches[switchesDone(view) - 1];
    if (latest?.lead === "descent" && scene.steps.tiling[at] < 0 && scene.steps.kind[at] !== "Stopped") {
      const approach = range(Math.max(lineStart(scene, latest.way[0]), latest.before[0] - 1), latest.way[0]);
      return [[scene.moves.x, [...approach, ...latest.way]]];
    }
    const onlyDescends = scene.models.step.length && !scene.switches.length;
    if (!onlyDescends) return null;
  }
  const runs = earlier?.n === scene.n && layerOn(view, "earlier") ? [scene, earlier] : [scene];
  /** @type {[Float64Array, number[]][]} */
  const paths = runs.map(({ moves }) => [moves.x, range(0, moves.f.length)]);
  return scene.minimisers.length === scene.n ? [...paths, [scene.minimisers, [0]]] : paths;
}

/** The window that just holds some points, or null if they are all one. @param {Scene} scene @param {number[]} axes @param {[Float64Array, number[]][]} tables */
export function windowRound(scene, axes, tables) {
  const spans = axes.map((axis) =>
    spanOf(tables.flatMap(([table, rows]) => rows.map((row) => toUnit(scene, axis, table[row * scene.n + axis])))),
  );
  const margin = 0.13 * Math.max(...spans.map(([low, high]) => high - low));
  if (!(margin > 1e-10)) return null;
  return spans.map(([low, high], k) =>
    inBox(scene, axes[k], [fromUnit(scene, axes[k], low - margin), fromUnit(scene, axes[k], high + margin)]),
  );
}

/** Each side of a window as a share of the box's. Too deep to tell, a window counts as square. @param {Scene} scene @param {number[]} axes @param {Span[]} spans */
export function sharesOf(scene, axes, spans) {
  const shares = spans.map(([low, high], k) => toUnit(scene, axes[k], high) - toUnit(scene, axes[k], low));
  return Math.min(...shares) > 1e-12 ? shares : [1, 1];
}

/** Widens a window towards this ratio of width to height, as far as the box goes. @param {Scene} scene @param {number[]} axes @param {Span[]} spans @param {number} ratio */
export function widened(scene, axes, spans, ratio) {
  const [across, up] = sharesOf(scene, axes, spans);
  return spans.map(([low, high], k) => {
    const more = (k ? across / ratio / up : (up * ratio) / across) - 1;
    if (more < 1e-6) return spans[k];
    const end = (/** @type {number} */ share) => valueBetween(scene, axes[k], low, high, share);
    return inBox(scene, axes[k], [end(-more / 2), end(1 + more / 2)]);
  });
}

/** A window on the cloud or simplex, on the smallest pick, or on the step being taken. @param {View} view @param {Slice} slice */
function followed(view, { axes }) {
  const { scene, at } = view;
  const { steps, samples, cells } = scene;
  const tiling = tilingOf(view);
  const picks = picksOf(scene, steps.selection[at]);
  const cloud = scene.clouds[steps.cloud[at]];
  let spans;
  if (cloud) {
    const part = cloud.simplex ? 0.21 : 0.4;
    const reach = (/** @type {number} */ axis) => part * Math.sqrt(covarianceOf(cloud, axis, axis));
    spans = axes.map((axis) => [-1, 1].map((side) => fromUnit(scene, axis, cloud.centre[axis] + side * reach(axis))));
  } else if (steps.model[at] >= 0) {
    const ends = [0, 1].map((length) => modelPoint(scene, steps.model[at], length));
    spans = axes.map((axis) => spanOf(ends.map((end) => end[axis])));
  } else if (tiling && picks.length) {
    const sign = tiling.measure === "depth" ? -1 : 1;
    const smallest = picks.reduce((a, b) => (sign * cells.size[b] < sign * cells.size[a] ? b : a));
    spans = axes.map((axis) => extentOf(scene, tiling, smallest, axis));
  } else if (!tiling && steps.kept[at] > 8) {
    const recent = [1, 2, 3, 4, 5, 6].map((back) => steps.kept[at] - back);
    spans = axes.map((axis) => spanOf(recent.map((sample) => samples.x[sample * scene.n + axis])));
  } else return null;
  // Whole powers of three, so that the view changes seldom and keeps step with the trisections. A simplex halves.
  const places = spans.map((span, k) => span.map((value) => toUnit(scene, axes[k], value)));
  const share = Math.max(1e-14, ...places.map(([low, high]) => high - low));
  const base = cloud?.simplex ? 2 : 3;
  const zoom = base ** Math.ceil(Math.log(8 * share) / Math.log(base));
  if (zoom >= 1) return null;
  return places.map(([low, high], k) => {
    const centre = (Math.round((((low + high) / 2) * 3) / zoom - 0.5) + 0.5) * (zoom / 3);
    return inBox(scene, axes[k], [
      fromUnit(scene, axes[k], centre - zoom / 2),
      fromUnit(scene, axes[k], centre + zoom / 2),
    ]);
  });
}

/** Slides a span back inside the box. @param {Scene} scene @param {number} axis @param {Span} span @returns {Span} */
export function inBox(scene, axis, span) {
  const side = sideOf(scene, axis);
  const [low, high, least, most] = [...span, ...side].map((value) => evenly(scene, axis, value));
  if (high - low >= most - least) return side;
  if (low < least) return [side[0], unevenly(scene, axis, high + (least - low))];
  return high > most ? [unevenly(scene, axis, low - (high - most)), side[1]] : span;
}

/** A line and a plane may be on screen together. @type {ReturnType<typeof lastResult<{edges: Float64Array, crossed: Uint8Array}>>} */
const projections = lastResult(2);

/**
 * For each cell of a tiling: its two ends on each of the slice's axes in turn, and whether the slice crosses it.
 * @param {Scene} scene @param {Tiling} tiling @param {Slice} slice
 */
export function project(scene, tiling, { axes, anchor, key }) {
  return projections(scene, `${tiling.first}|${key}`, () => {
    const { parent, axis, low, high } = scene.cells;
    const each = 2 * axes.length;
    const edges = new Float64Array(each * (tiling.end - tiling.first));
    const crossed = new Uint8Array(tiling.end - tiling.first);
    for (let row = 0; row < crossed.length; row++) {
      const cell = tiling.first + row;
      if (parent[cell] < 0) {
        edges.set(
          axes.flatMap((shown) => extentOf(scene, tiling, cell, shown)),
          each * row,
        );
        crossed[row] = 1;
        continue;
      }
      edges.copyWithin(each * row, each * parent[cell], each * (parent[cell] + 1));
      crossed[row] = crossed[parent[cell]];
      const k = axes.indexOf(axis[cell]);
      if (k >= 0) [edges[each * row + 2 * k], edges[each * row + 2 * k + 1]] = [low[cell], high[cell]];
      else if (anchor[axis[cell]] < low[cell] || anchor[axis[cell]] > high[cell]) crossed[row] = 0;
    }
    return { edges, crossed };
  });
}

/** @param {Scene} scene @param {Slice} slice @param {Numbers} table @param {number} row */
export function liesOn(scene, { axes, anchor }, table, row, tolerance = 1e-12) {
  return scene.free.every((axis) => {
    const value = table[row * scene.n + axis];
    if (value === anchor[axis] || axes.includes(axis)) return true;
    return Math.abs(toUnit(scene, axis, value) - toUnit(scene, axis, anchor[axis])) <= tolerance;
  });
}
