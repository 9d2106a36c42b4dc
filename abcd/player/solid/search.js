// The samples, the path and the marks, on a surface or among the boxes.

import { layerOn } from "../data/layers.js";
import { range } from "../data/numbers.js";
import { bestPoint, hasStart, lineStart, movesDone } from "../data/path.js";
import { phaseColour, rowOf } from "../data/scene.js";
import { firstOfSearch } from "../draw/partition.js";
import { dotTrace, lineTrace } from "./shapes.js";

/** @param {View} view @param {Solid} solid @param {number} first @param {number} end */
function samplePlaces({ scene }, solid, first, end) {
  const { x, f } = scene.samples;
  return range(first, end)
    .map((row) => solid.place(x.subarray(row * scene.n, (row + 1) * scene.n), f[row]))
    .filter((place) => place !== null);
}

/** @param {View} view @param {Solid} solid */
function pathTraces(view, solid) {
  const { scene, theme } = view;
  const { moves } = scene;
  const done = movesDone(view);
  if (!done || !layerOn(view, "path")) return [];
  const first = lineStart(scene, done - 1);
  const made = range(first + 1, done);
  const legs = [...new Set(made.map((move) => moves.phase[move]))].map((phase) => {
    const lines = made
      .filter((move) => moves.phase[move] === phase)
      .map((move) => solid.line(rowOf(scene, moves.x, move - 1), rowOf(scene, moves.x, move)));
    return lineTrace(
      `path ${phase}`,
      lines.filter((line) => line.length),
      phaseColour(scene, phase),
      8 * theme.scale,
    );
  });
  const start = first || hasStart(scene) ? solid.place(rowOf(scene, moves.x, first), moves.f[first]) : null;
  const disc = { size: 6 * theme.scale, color: scene.colours.phases.start, line: { color: theme.ink, width: 1 } };
  return [...legs, dotTrace("start", start ? [start] : [], disc)];
}

/** Each trace is named as its mark is in the legend. @param {View} view @param {Solid} solid */
export function searchTraces(view, solid) {
  const { scene, at, theme } = view;
  const { batch, kept } = scene.steps;
  const since = layerOn(view, "all-samples") ? 0 : layerOn(view, "samples") ? firstOfSearch(view) : kept[at];
  const ringed = { size: 3.5 * theme.scale, color: theme.paper, line: { color: theme.ink, width: 2 } };
  return [
    dotTrace("sample", samplePlaces(view, solid, since, batch[at]), { size: 1.5 * theme.scale, color: theme.faint }),
    dotTrace("fresh", samplePlaces(view, solid, batch[at], kept[at]), ringed),
    ...pathTraces(view, solid),
  ];
}

/** Plotly has no star in three dimensions. As notes, the star and the known minima also show through the surface. @param {View} view @param {Solid} solid */
export function searchNotes(view, solid) {
  const { scene, theme } = view;
  /** @param {string} name @param {string} text @param {Place | null} place @param {object} font */
  const note = (name, text, place, font) =>
    place ? [{ name, text, font, x: place[0], y: place[1], z: place[2], showarrow: false }] : [];
  const rim = (/** @type {string} */ colour) =>
    ["1px 0", "-1px 0", "0 1px", "0 -1px"].map((by) => `${by} 0 ${colour}`).join();
  const minima = range(0, layerOn(view, "minimum") ? scene.minimisers.length / scene.n : 0).flatMap((row) => {
    const place = solid.place(rowOf(scene, scene.minimisers, row), scene.fMin[0]);
    return note("minimum", "⊕", place, { size: 28 * theme.scale, color: theme.ink });
  });
  const best = bestPoint(view);
  const font = { size: 20 * theme.scale, color: scene.colours.marks.best, shadow: rim("#111") };
  return [...minima, ...note("best", "★", best && solid.place(best.x, best.f), font)];
}
