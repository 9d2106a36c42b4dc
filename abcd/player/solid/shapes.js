// Plotly's traces from places, and what the surface and the boxes share.

import { layerOn } from "../data/layers.js";
import { countUpTo, range } from "../data/numbers.js";
import { picksOf, selectionOf, tilingOf } from "../data/scene.js";
import { project } from "../data/slice.js";
import { toUnit } from "../data/space.js";
import { axisScale } from "../draw/scales.js";

/** Half the thickness, as a share of the picture, of a rectangle along an axis that is not being searched. */
const SOLID_STRIP = 0.012;
/** A cut shorter than this share of the picture is smaller than a pixel. */
const SHORTEST_CUT = 0.002;

/** @param {(Place | null)[]} places */
function columnsOf(places) {
  const [x, y, z] = [0, 1, 2].map((k) => places.map((place) => place?.[k] ?? null));
  return { x, y, z, hoverinfo: "skip" };
}

/** @param {string} name @param {Place[][]} lines @param {string} color @param {number} width */
export function lineTrace(name, lines, color, width) {
  const places = lines.flatMap((line) => [...line, null]);
  return { type: "scatter3d", mode: "lines", name, line: { color, width }, ...columnsOf(places) };
}

/** @param {string} name @param {Place[]} places @param {object} marker */
export function dotTrace(name, places, marker) {
  return { type: "scatter3d", mode: "markers", name, marker, ...columnsOf(places) };
}

/** @param {string} name @param {Place[][]} faces Four corners each, in order round the face. @param {string} color @param {number} opacity */
export function faceTrace(name, faces, color, opacity) {
  const [i, j, k] = [
    [0, 0],
    [1, 2],
    [2, 3],
  ].map((corners) => faces.flatMap((_, face) => corners.map((corner) => 4 * face + corner)));
  const lighting = { ambient: 1, diffuse: 0, specular: 0 };
  return { type: "mesh3d", name, color, opacity, lighting, i, j, k, ...columnsOf(faces.flat()) };
}

/** The share of the way along a span. WebGL has single precision, so it never sees the values themselves.
 * @param {Scene} scene @param {number} axis @param {Span} span */
export function shareAlong(scene, axis, span) {
  const [low, high] = span.map((end) => toUnit(scene, axis, end));
  return (/** @type {number} */ value) => (toUnit(scene, axis, value) - low) / (high - low);
}

/** Plotly reads tags and entities in any label. @param {string} text */
const asPlotlyText = (text) => text.replace(/[&<>$]/g, (sign) => `&#${sign.charCodeAt(0)};`);

/** @param {Scene} scene @param {number} axis @param {Span} span @returns {SolidAxis} */
export function variableAxis(scene, axis, span) {
  const ticks = axisScale(scene, axis, span).ticks(4);
  const share = shareAlong(scene, axis, span);
  return {
    title: asPlotlyText(scene.variables[axis].slice(0, 30)),
    ticks: ticks.map(([value]) => share(value)),
    labels: ticks.map(([, label]) => asPlotlyText(label)),
  };
}

/** A rectangle's sides as shares, thickened where it is flat and cut to the picture; null if it is outside. @param {Span[]} sides @returns {Span[] | null} */
function sidesInPicture(sides) {
  if (sides.some(([low, high]) => high < 0 || low > 1)) return null;
  return sides.map(([low, high]) => {
    const strip = low === high ? SOLID_STRIP : 0;
    return [Math.max(0, low - strip), Math.min(1, high + strip)];
  });
}

/**
 * This step's rectangles in the picture, by their sides. A cut lies at the low end of side `k`; the whole window has -1.
 * @param {View} view @param {Slice} slice @param {((value: number) => number)[]} shares
 */
export function partitionShown(view, slice, shares) {
  const [{ scene, at }, tiling] = [view, tilingOf(view)];
  if (!tiling) return { cuts: [], picks: [] };
  const [{ first, end }, { edges, crossed }] = [tiling, project(scene, tiling, slice)];
  /** @param {number} row @returns {Span[]} */
  const sidesOf = (row) =>
    shares.map((share, k) => [
      share(edges[2 * (shares.length * row + k)]),
      share(edges[2 * (shares.length * row + k) + 1]),
    ]);
  const shown = (/** @type {number} */ row) => (crossed[row] ? sidesInPicture(sidesOf(row)) : null);
  const made = layerOn(view, "rectangles")
    ? countUpTo(scene.cells.born.subarray(first, end), scene.steps.number[at])
    : 0;
  const cuts = range(0, made).flatMap((row) => {
    const [sides, k] = [shown(row), slice.axes.indexOf(scene.cells.axis[first + row])];
    if (!sides || !row) return sides ? [{ sides, k: -1 }] : [];
    const isNew = k >= 0 && sides[k][0] > Math.max(0, sidesOf(scene.cells.parent[first + row])[k][0]);
    return isNew && sides.some(([low, high], axis) => axis !== k && high - low >= SHORTEST_CUT) ? [{ sides, k }] : [];
  });
  const picks = picksOf(scene, selectionOf(view)).map((cell) => shown(cell - first));
  return { cuts, picks: picks.filter((sides) => sides !== null) };
}

/** The part of a line that lies in the unit square or cube, as its two ends. @param {number[]} from @param {number[]} to */
export function clipLine(from, to) {
  let [enters, leaves] = [0, 1];
  for (const [k, start] of from.entries()) {
    const run = to[k] - start;
    if (!run && (start < 0 || start > 1)) return [];
    const ends = run ? [-start / run, (1 - start) / run] : [0, 1];
    [enters, leaves] = [Math.max(enters, Math.min(...ends)), Math.min(leaves, Math.max(...ends))];
  }
  return enters <= leaves ? [enters, leaves].map((t) => from.map((start, k) => start + t * (to[k] - start))) : [];
}
