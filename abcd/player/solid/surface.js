// f over two variables as a surface, with the partition draped on it.

import { range } from "../data/numbers.js";
import { probedOn } from "../data/samples.js";
import { liesOn, sliceOf, sliceThrough, windowOf } from "../data/slice.js";
import { heightAt, heightsOf, SURFACE_NODES } from "./heights.js";
import { clipLine, faceTrace, lineTrace, partitionShown, shareAlong, variableAxis } from "./shapes.js";

/** Lines lie this much above the surface, which would otherwise hide half of each. */
const DRAPE_LIFT = 0.008;
const PATH_CLEARANCE = 0.025;
const MOST_FILLED = 80;
// Greys, as on the map, so that every colour drawn on top can mean something. Lighter is better.
const SURFACE_SHADES = { light: ["#fffdf6", "#8f9bb0"], dark: ["#8a94aa", "#2a3040"] };

/** The map's slice. Where one coordinate is searched, a second axis is added. @param {View} view */
export function surfaceSlice(view) {
  const slice = sliceOf(view);
  if (slice.axes.length === 2) return slice;
  const other = view.axes.find((axis) => axis !== slice.axes[0]) ?? 0;
  return sliceThrough(
    [slice.axes[0], other].sort((a, b) => a - b),
    slice.anchor,
  );
}

/** @param {number[][]} grid @param {number[]} from @param {number[]} to @returns {Place[]} */
function draped(grid, from, to, lift = DRAPE_LIFT) {
  const pieces = Math.max(1, Math.ceil(Math.hypot(to[0] - from[0], to[1] - from[1]) * (SURFACE_NODES - 1)));
  return range(0, pieces + 1).map((piece) => {
    const [x, y] = from.map((start, k) => start + ((to[k] - start) * piece) / pieces);
    return [x, y, heightAt(grid, x, y) + lift];
  });
}

/** The walls of a narrow valley would hide a path on its floor. @param {number[][]} grid @param {Place} place @returns {Place} */
function clearOfWalls(grid, [x, y]) {
  const reaches = [-PATH_CLEARANCE, 0, PATH_CLEARANCE];
  const around = reaches.flatMap((across) => reaches.map((up) => heightAt(grid, x + across, y + up)));
  return [x, y, Math.max(...around) + DRAPE_LIFT];
}

/** @param {Span[]} sides */
const cornersOf = ([[left, right], [near, far]]) => [
  [left, near],
  [right, near],
  [right, far],
  [left, far],
];

/** @param {number[][]} grid @param {Span[]} sides */
function drapedOutline(grid, sides, lift = DRAPE_LIFT) {
  const corners = cornersOf(sides);
  return corners.flatMap((corner, k) => draped(grid, corner, corners[(k + 1) % 4], lift));
}

/** Small faces that follow the surface. @param {number[][]} grid @param {Span[]} sides @returns {Place[][]} */
function drapedFaces(grid, sides) {
  const [columns, rows] = sides.map(([low, high]) => {
    const pieces = Math.max(1, Math.ceil((high - low) * (SURFACE_NODES - 1)));
    const edge = (/** @type {number} */ k) => low + ((high - low) * k) / pieces;
    return range(0, pieces).map((k) => /** @type {Span} */ ([edge(k), edge(k + 1)]));
  });
  return columns.flatMap((column) =>
    rows.map((row) =>
      cornersOf([column, row]).map(([x, y]) => /** @type {Place} */ ([x, y, heightAt(grid, x, y) + DRAPE_LIFT])),
    ),
  );
}

/** @param {View} view @param {Slice} slice @param {((value: number) => number)[]} shares @param {number[][]} grid */
function drapedPartition(view, slice, shares, grid) {
  const { scene, theme } = view;
  const { cuts, picks } = partitionShown(view, slice, shares);
  const lines = cuts.map(({ sides, k }) =>
    k < 0 ? drapedOutline(grid, sides) : draped(grid, cornersOf(sides)[0], cornersOf(sides)[k ? 1 : 3]),
  );
  const { picked } = scene.colours.marks;
  const faces = picks.length > MOST_FILLED ? [] : picks.flatMap((sides) => drapedFaces(grid, sides));
  const outlines = picks.map((sides) => drapedOutline(grid, sides, 1.5 * DRAPE_LIFT));
  return [
    lineTrace("partition", lines, theme.dark ? "#e4e8f0" : "#3a404c", 2 * theme.scale),
    faceTrace("picked faces", faces, theme.dark ? "#9c7a35" : "#f1cd85", 1),
    lineTrace("picked", outlines, picked, 5 * theme.scale),
  ];
}

/** @param {Scene} scene @param {Slice} slice */
function surfaceCaption(scene, slice) {
  const [{ free, program, variables }, { axes }] = [scene, slice];
  const where =
    free.length > 2 ? `Slice along ${axes.map((axis) => variables[axis]).join(" and ")}, in ${free.length}-D` : "";
  if (program || probedOn(scene, slice)) return where || "The function as a surface";
  return `${where || "No function"}: each place has its nearest sample's value`;
}

/** @param {View} view @returns {Solid} */
export function surfaceOf(view) {
  const { scene, theme } = view;
  const slice = surfaceSlice(view);
  const spans = windowOf(view, slice);
  const shares = slice.axes.map((axis, k) => shareAlong(scene, axis, spans[k]));
  const { grid, height, axis, logarithmic } = heightsOf(scene, slice, spans);
  const flat = (/** @type {Numbers} */ point) => shares.map((share, k) => share(point[slice.axes[k]]));
  const nodes = range(0, SURFACE_NODES).map((node) => node / (SURFACE_NODES - 1));
  const unmarked = { highlight: false };
  const surface = {
    type: "surface",
    name: "f",
    x: nodes,
    y: nodes,
    z: grid,
    colorscale: SURFACE_SHADES[theme.dark ? "dark" : "light"].map((shade, k) => [k, shade]),
    reversescale: scene.sign < 0,
    lighting: { ambient: 0.72, diffuse: 0.4, specular: 0, roughness: 1 },
    contours: { x: unmarked, y: unmarked, z: unmarked },
    showscale: false,
    hoverinfo: "skip",
  };
  return {
    axes: [...slice.axes.map((shown, k) => variableAxis(scene, shown, spans[k])), axis],
    caption: surfaceCaption(scene, slice) + (logarithmic ? ", with heights on a log scale" : ""),
    traces: [surface, ...drapedPartition(view, slice, shares, grid)],
    place(point, f) {
      const [x, y] = flat(point);
      const inside = Math.min(x, y) >= 0 && Math.max(x, y) <= 1 && Number.isFinite(f) && liesOn(scene, slice, point, 0);
      return inside ? [x, y, Math.max(0, Math.min(1, height(f))) + DRAPE_LIFT] : null;
    },
    line(from, to) {
      const ends = [from, to].every((point) => liesOn(scene, slice, point, 0)) ? clipLine(flat(from), flat(to)) : [];
      return ends.length ? draped(grid, ends[0], ends[1]).map((place) => clearOfWalls(grid, place)) : [];
    },
  };
}
