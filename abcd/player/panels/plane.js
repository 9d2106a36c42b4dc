// The map in two dimensions: contours, partition, samples and the search trace.

import { layerOn } from "../data/layers.js";
import { countUpTo, range } from "../data/numbers.js";
import { pointOfPlanes } from "../data/pairs.js";
import { bestPoint, currentPoint, gliding, leadAt, showsPairs, showsPlaneAlone, showsSearch } from "../data/path.js";
import { isBrushed, probedOn, samplesSoFar, showsOverview, someOf } from "../data/samples.js";
import { rowOf, versionOf } from "../data/scene.js";
import { liesOn, sharesOf, widened, windowNow } from "../data/slice.js";
import { mapsAllStarts } from "../data/starts.js";
import { Frame } from "../draw/axes.js";
import { backdrop, hasBackdrop } from "../draw/backdrop.js";
import { betterSamples, drawCloud } from "../draw/cloud.js";
import { canHatch, hatching, noteHatching } from "../draw/feasible.js";
import { drawBeads, drawFresh, drawMark, drawMinimum, drawReused, marksOn } from "../draw/marks.js";
import { drawModel } from "../draw/model.js";
import {
  drawCuts,
  drawMarkedRectangles,
  drawSamples,
  firstOfSearch,
  freshSamples,
  progressOf,
  reusedSamples,
} from "../draw/partition.js";
import { axisScale } from "../draw/scales.js";
import { COLOUR_SCALE_WIDTH, drawColourScale, drawShaded, sampleShading, worstFirst } from "../draw/shades.js";
import { drawSimplex } from "../draw/simplex.js";
import { drawMinimaNumbers, drawStarts } from "../draw/starts.js";
import { drawLead, drawTrace, drawWayDown } from "../draw/trace.js";
import { drawWell } from "../draw/well.js";

const MOST_DOTS = 5000;

/**
 * Both axes have one scale in the unit cube, so that the box is the square that the solver sees.
 * A zoomed window widens to fill the room.
 * @param {View} view @param {Area} area @param {Slice} slice @param {Span[]} wanted
 */
export function planeFrame({ scene, theme, bare }, area, { axes }, wanted, widens = true) {
  /** @param {Area} outer @param {Span[]} spans */
  const framed = (outer, spans) =>
    new Frame(outer, axisScale(scene, axes[0], spans[0]), axisScale(scene, axes[1], spans[1]), theme);
  const room = bare ? area : framed(area, wanted).area;
  const spans = widens ? widened(scene, axes, wanted, room.w / room.h) : wanted;
  const [across, up] = sharesOf(scene, axes, spans);
  const scale = Math.min(room.w / across, room.h / up);
  const [w, h] = [across, up].map((share) => Math.max(1, Math.round(share * scale)));
  const shift = Math.floor((room.w - w) / 2);
  const frame = framed({ x: area.x + shift, y: area.y, w: area.w - room.w + w, h: area.h - room.h + h }, spans);
  frame.area = { x: room.x + shift, y: bare ? area.y + Math.floor((room.h - h) / 2) : room.y, w, h };
  return { frame, ratio: room.w / room.h };
}

/** During a glide, the images of both its ends are stretched, the wider beneath. @param {Pen} pen @param {Frame} frame @param {Span[][]} windows @param {(spans: Span[], size: Area) => HTMLCanvasElement} imageOf */
function drawStretched(pen, frame, windows, imageOf) {
  if (windows.length === 1) return pen.image(imageOf(windows[0], frame.area), frame.area);
  const size = { ...frame.area, w: 300, h: 300 };
  for (const spans of windows.toSorted(([a], [b]) => b[1] - b[0] - (a[1] - a[0]))) {
    const [x, y] = [frame.x(spans[0][0]), frame.y(spans[1][1])];
    const place = { x, y, w: frame.x(spans[0][1]) - x, h: frame.y(spans[1][0]) - y };
    if (place.w < 1e5) pen.image(imageOf(spans, size), place);
  }
}

/** The image of a backdrop that is about to be drawn, with its hatch noted for the legend. @param {Pen} pen @param {ReturnType<typeof backdrop>} contours */
function noted(pen, { image, hatched }) {
  if (hatched) marksOn(pen).add("notFinite");
  return image;
}

/** Whether the samples take the colours of their values, in place of contours. @param {View} view @param {Slice} slice @param {Span[][]} windows */
function shadesSamples(view, slice, windows) {
  return showsOverview(view) || !windows.every((spans) => hasBackdrop(view.scene, slice, spans));
}

/** What is lower than the point of a switch, or of the pairs' planes, is washed, unless a lower point may be infeasible. @param {View} view */
function washedBelow(view) {
  const [{ scene }, lead] = [view, leadAt(view)];
  if (!scene.program || scene.constrained || view.picture === "interaction") return -Infinity;
  if (showsPairs(view)) return pointOfPlanes(view).f;
  return lead ? scene.moves.f[lead.way[0]] : -Infinity;
}

/** What only grows from step to step, and so is kept between frames. @param {Pen} pen @param {View} view @param {Slice} slice @param {Frame} frame @param {Span[][]} windows */
function drawGround(pen, view, slice, frame, windows) {
  const { scene, at, theme } = view;
  const { steps } = scene;
  const [searching, shaded, level] = [showsSearch(view), shadesSamples(view, slice, windows), washedBelow(view)];
  const [contours, rectangles] = [!shaded && layerOn(view, "contours"), searching && layerOn(view, "rectangles")];
  const hatched = canHatch(scene) && layerOn(view, "constraints");
  const own = searching && layerOn(view, "samples") ? firstOfSearch(view) : Infinity;
  const since =
    layerOn(view, "all-samples") || (shaded && (slice.chosen || showsPlaneAlone(view)) && layerOn(view, "samples"))
      ? 0
      : own;
  const keptAt = (/** @type {number} */ step) => steps.kept[countUpTo(steps.number, step) - 1] ?? 0;
  const { settled, cuts } = progressOf(view);
  const place = [slice.key, frame.across.span, frame.up.span, frame.area.x, frame.area.w, steps.tiling[at]];
  const looks = [theme.ink, theme.scale, contours, rectangles, hatched, shaded, since, level, versionOf(scene)];
  pen.layer([...place, ...looks].join("|"), settled, (under, from) => {
    if (from < 0 && contours)
      drawStretched(under, frame, windows, (spans, size) => noted(under, backdrop(view, slice, spans, size, level)));
    if (from < 0 && hatched) drawStretched(under, frame, windows, (spans, size) => hatching(view, slice, spans, size));
    if (rectangles) drawCuts(under, view, slice, frame, from, settled);
    drawSamples(under, view, slice, frame, Math.max(since, keptAt(from)), keptAt(settled), shaded);
  });
  if (searching) drawMarkedRectangles(pen, view, slice, frame);
  if (rectangles && settled < steps.number[at]) drawCuts(pen, view, slice, frame, settled, steps.number[at], cuts);
  if (hatched) noteHatching(pen, scene);
  if (contours && level > -Infinity) marksOn(pen).add("lower");
}

/** Every sample, the brushed ones in colour, and the distinct minima by their numbers. @param {Pen} pen @param {View} view @param {Slice} slice @param {Frame} frame @param {(table: Numbers, row?: number) => Span} pixel */
function drawAllSamples(pen, view, slice, frame, pixel) {
  const { scene, theme } = view;
  const [all, radius] = [samplesSoFar(view), 2.8 * theme.scale];
  if (probedOn(scene, slice, [frame.across.span, frame.up.span]) && layerOn(view, "contours"))
    pen.image(noted(pen, backdrop(view, slice, [frame.across.span, frame.up.span], frame.area)), frame.area);
  if (canHatch(scene) && !slice.chosen && layerOn(view, "constraints")) {
    pen.image(hatching(view, slice, [frame.across.span, frame.up.span], frame.area), frame.area);
    noteHatching(pen, scene);
  }
  const others = view.brush.size ? someOf(scene, all, MOST_DOTS).flatMap((row) => pixel(scene.samples.x, row)) : [];
  drawMark(pen, view, "unbrushed", others);
  const brushed = all.filter((row) => isBrushed(view, row));
  for (const row of worstFirst(scene, someOf(scene, brushed, MOST_DOTS)))
    drawShaded(pen, view, row, ...pixel(scene.samples.x, row), radius);
  drawMinimaNumbers(pen, view, frame, (x) => pixel(x));
}

/** What this step has just done. @param {Pen} pen @param {View} view @param {Slice} slice @param {(table: Numbers, row?: number) => Span} pixel */
function drawNews(pen, view, slice, pixel) {
  const { scene } = view;
  /** @param {Numbers[]} points */
  const shown = (points) => points.filter((x) => slice.chosen || liesOn(scene, slice, x, 0)).flatMap((x) => pixel(x));
  const pointsOf = (/** @type {number[]} */ rows) => rows.map((row) => rowOf(scene, scene.samples.x, row));
  drawFresh(pen, view, shown(freshSamples(view).map(({ x }) => x)));
  drawReused(pen, view, shown(pointsOf(reusedSamples(view))));
  drawMark(pen, view, "better", shown(pointsOf(betterSamples(view))));
}

/** @param {Pen} pen @param {View} view @param {Area} area @param {Slice} slice @param {Span[][]} windows */
export function drawPlane(pen, view, area, slice, windows) {
  const { scene, theme } = view;
  const scaled =
    !view.bare &&
    scene.samples.records.length > 0 &&
    layerOn(view, "scale") &&
    (shadesSamples(view, slice, windows) || layerOn(view, "contours"));
  const room = { ...area, w: area.w - (scaled ? Math.round((COLOUR_SCALE_WIDTH - 8) * theme.scale) : 0) };
  const { frame, ratio } = planeFrame(view, room, slice, windowNow(view, slice, windows));
  const covered = windows.map((spans) => widened(scene, slice.axes, spans, ratio));
  const [lead, searching] = [leadAt(view), showsSearch(view)];
  /** @param {Numbers} table @returns {Span} */
  const pixel = (table, row = 0) => [
    frame.x(table[row * scene.n + slice.axes[0]]),
    frame.y(table[row * scene.n + slice.axes[1]]),
  ];
  if (!view.bare) frame.draw(pen, scene.variables[slice.axes[0]], scene.variables[slice.axes[1]]);
  pen.clip(frame.area, () => {
    if (showsOverview(view)) drawAllSamples(pen, view, slice, frame, pixel);
    else drawGround(pen, view, slice, frame, covered);
    if (searching) drawCloud(pen, view, slice, frame);
    if (searching && layerOn(view, "model")) drawModel(pen, view, slice, frame);
    if (!showsOverview(view) && !mapsAllStarts(view)) drawTrace(pen, view, slice, frame);
    if (lead) drawLead(pen, view, slice, frame, lead);
    if (showsPairs(view)) drawWayDown(pen, view, slice, frame);
    if (searching && layerOn(view, "samples")) drawNews(pen, view, slice, pixel);
    drawWell(pen, view, slice, frame);
    if (searching) drawSimplex(pen, view, frame, (x) => pixel(x));
    for (const row of layerOn(view, "minimum") ? range(0, scene.minimisers.length / scene.n) : []) {
      const [x, y] = pixel(scene.minimisers, row);
      // A block's slice may pass far from the minimum, which a mark would hide.
      if (frame.holds(x, y) && (slice.chosen || liesOn(scene, slice, scene.minimisers, row, 1e-3)))
        drawMinimum(pen, x, y, theme);
    }
    if (slice.chosen || scene.free.length === 2) drawStarts(pen, view, frame, (x) => pixel(x));
    const [current, best] = [mapsAllStarts(view) ? null : gliding(view, currentPoint), gliding(view, bestPoint)];
    const starred = best && (slice.chosen || view.motion || liesOn(scene, slice, best.x, 0, 1e-3));
    const [here, there] = [current && pixel(current.x), starred ? pixel(best.x) : null];
    if (here && !(there && Math.hypot(here[0] - there[0], here[1] - there[1]) < 3)) drawBeads(pen, here, view, false);
    if (there && frame.holds(...there)) drawMark(pen, view, "best", there);
    if (view.pinned) drawMark(pen, view, "pinned", pixel(view.pinned));
  });
  if (!scaled) return frame;
  const size = windows.length === 1 ? frame.area : { ...frame.area, w: 300, h: 300 };
  const banded = () => backdrop(view, slice, covered[covered.length - 1], size, washedBelow(view));
  drawColourScale(pen, view, frame.area, shadesSamples(view, slice, covered) ? sampleShading(view) : banded());
  return frame;
}
