// The map in two dimensions: contours, partition, samples and the search trace.

import { layerOn } from "../data/layers.js";
import { countUpTo, lastResult, range } from "../data/numbers.js";
import { bestPoint, currentPoint, gliding, leadAt, showsPathAlone } from "../data/path.js";
import { liesOn, sharesOf, widened, windowNow } from "../data/slice.js";
import { Frame } from "../draw/axes.js";
import { backdrop } from "../draw/backdrop.js";
import { drawBeads, drawBest, drawCross, drawFresh, drawMinimum, marksOn } from "../draw/marks.js";
import { drawModel } from "../draw/model.js";
import {
  drawCuts,
  drawMarkedRectangles,
  drawSamples,
  firstOfSearch,
  freshSamples,
  progressOf,
} from "../draw/partition.js";
import { axisScale } from "../draw/scales.js";
import { drawLead, drawTrace } from "../draw/trace.js";

/**
 * Both axes have one scale in the unit cube, so that the box is the square that the solver sees.
 * A zoomed window widens to fill the room.
 * @param {View} view @param {Area} area @param {Slice} slice @param {Span[]} wanted
 */
function planeFrame({ scene, theme, bare }, area, { axes }, wanted) {
  /** @param {Area} outer @param {Span[]} spans */
  const framed = (outer, spans) =>
    new Frame(outer, axisScale(scene, axes[0], spans[0]), axisScale(scene, axes[1], spans[1]), theme);
  const room = bare ? area : framed(area, wanted).area;
  const spans = widened(scene, axes, wanted, room.w / room.h);
  const [across, up] = sharesOf(scene, axes, spans);
  const scale = Math.min(room.w / across, room.h / up);
  const [w, h] = [across, up].map((share) => Math.max(1, Math.round(share * scale)));
  const shift = Math.floor((room.w - w) / 2);
  const frame = framed({ x: area.x + shift, y: area.y, w: area.w - room.w + w, h: area.h - room.h + h }, spans);
  frame.area = { x: room.x + shift, y: bare ? area.y + Math.floor((room.h - h) / 2) : room.y, w, h };
  return { frame, ratio: room.w / room.h };
}

/** During a glide, the contours of both its ends are stretched, the wider beneath. @param {Pen} pen @param {View} view @param {Slice} slice @param {Frame} frame @param {Span[][]} windows @param {number} level */
function drawContours(pen, view, slice, frame, windows, level) {
  if (windows.length === 1) return pen.image(backdrop(view, slice, windows[0], frame.area, level), frame.area);
  const size = { ...frame.area, w: 300, h: 300 };
  for (const spans of windows.toSorted(([a], [b]) => b[1] - b[0] - (a[1] - a[0]))) {
    const [x, y] = [frame.x(spans[0][0]), frame.y(spans[1][1])];
    const place = { x, y, w: frame.x(spans[0][1]) - x, h: frame.y(spans[1][0]) - y };
    if (place.w < 1e5) pen.image(backdrop(view, slice, spans, size, level), place);
  }
}

/** @type {ReturnType<typeof lastResult<number[]>>} */
const failures = lastResult();

/** What only grows from step to step, and so is kept between frames. @param {Pen} pen @param {View} view @param {Slice} slice @param {Frame} frame @param {Span[][]} windows */
function drawGround(pen, view, slice, frame, windows) {
  const { scene, at, theme } = view;
  const { steps, samples } = scene;
  const [lead, searching] = [leadAt(view), !showsPathAlone(view)];
  const [contours, rectangles] = [layerOn(view, "contours"), searching && layerOn(view, "rectangles")];
  const level = lead && scene.program ? scene.moves.f[lead.way[0]] : -Infinity;
  const since = layerOn(view, "all-samples")
    ? 0
    : searching && layerOn(view, "samples")
      ? firstOfSearch(view)
      : Infinity;
  const keptAt = (/** @type {number} */ step) => steps.kept[countUpTo(steps.number, step) - 1] ?? 0;
  const { settled, cuts } = progressOf(view);
  const spans = [frame.across.span, frame.up.span];
  const key = [
    slice.key,
    spans,
    frame.area.x,
    frame.area.w,
    steps.tiling[at],
    theme.ink,
    theme.scale,
    contours,
    rectangles,
    since,
    level,
  ];
  pen.layer(key.join("|"), settled, (under, from) => {
    if (from < 0 && contours) drawContours(under, view, slice, frame, windows, level);
    if (rectangles) drawCuts(under, view, slice, frame, from, settled);
    drawSamples(under, view, slice, frame, Math.max(since, keptAt(from)), keptAt(settled));
  });
  if (searching) drawMarkedRectangles(pen, view, slice, frame);
  if (rectangles && settled < steps.number[at]) drawCuts(pen, view, slice, frame, settled, steps.number[at], cuts);
  const failed = failures(scene, "", () => range(0, samples.f.length).filter((k) => !Number.isFinite(samples.f[k])));
  if (since < steps.kept[at]) marksOn(pen).add("sample");
  if (countUpTo(failed, steps.kept[at] - 1) > countUpTo(failed, since - 1)) marksOn(pen).add("failed");
  if (contours && level > -Infinity) marksOn(pen).add("lower");
}

/** @param {Pen} pen @param {View} view @param {Area} area @param {Slice} slice @param {Span[][]} windows */
export function drawPlane(pen, view, area, slice, windows) {
  const { scene, theme } = view;
  const { frame, ratio } = planeFrame(view, area, slice, windowNow(view, slice, windows));
  const covered = windows.map((spans) => widened(scene, slice.axes, spans, ratio));
  const [lead, searching] = [leadAt(view), !showsPathAlone(view)];
  /** @param {Numbers} table @returns {Span} */
  const pixel = (table, row = 0) => [
    frame.x(table[row * scene.n + slice.axes[0]]),
    frame.y(table[row * scene.n + slice.axes[1]]),
  ];
  if (!view.bare) frame.draw(pen, scene.variables[slice.axes[0]], scene.variables[slice.axes[1]]);
  pen.clip(frame.area, () => {
    drawGround(pen, view, slice, frame, covered);
    if (searching && layerOn(view, "model")) drawModel(pen, view, slice, frame);
    drawTrace(pen, view, slice, frame);
    if (lead) drawLead(pen, view, slice, frame, lead);
    if (searching && layerOn(view, "samples")) {
      const fresh = freshSamples(view).filter(({ row }) => slice.chosen || liesOn(scene, slice, scene.samples.x, row));
      drawFresh(
        pen,
        view,
        fresh.flatMap(({ x }) => pixel(x)),
      );
    }
    for (const row of layerOn(view, "minimum") ? range(0, scene.minimisers.length / scene.n) : []) {
      const [x, y] = pixel(scene.minimisers, row);
      // A block's slice may pass far from the minimum, which a mark would hide.
      if (frame.holds(x, y) && (slice.chosen || liesOn(scene, slice, scene.minimisers, row, 1e-3)))
        drawMinimum(pen, x, y, theme);
    }
    const [current, best] = [gliding(view, currentPoint), gliding(view, bestPoint)];
    const starred = best && (slice.chosen || view.motion || liesOn(scene, slice, best.x, 0, 1e-3));
    const [here, there] = [current && pixel(current.x), starred ? pixel(best.x) : null];
    if (here && !(there && Math.hypot(here[0] - there[0], here[1] - there[1]) < 3)) drawBeads(pen, here, view, false);
    if (there && frame.holds(...there)) drawBest(pen, ...there, view);
    if (view.pinned) drawCross(pen, ...pixel(view.pinned), 4, { stroke: theme.ink, width: 2 });
  });
  return frame;
}
