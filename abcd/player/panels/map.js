// The main picture, with its zoom and its pointer.

import { whole } from "../data/numbers.js";
import { leadAt } from "../data/path.js";
import { passesThrough, probedOn, showsOverview } from "../data/samples.js";
import { inSense } from "../data/sense.js";
import { inBox, sliceOf, usualWindow, windowOf, windowsOf } from "../data/slice.js";
import { evenly, snap, unevenly } from "../data/space.js";
import { mapsAllStarts } from "../data/starts.js";
import { checkbox } from "../dom.js";
import { drawMark } from "../draw/marks.js";
import { drawCurve } from "./curve.js";
import { figureKeys } from "./legend.js";
import { Panel } from "./panel.js";
import { drawPlane } from "./plane.js";

/** @param {View} view @param {Slice} slice @param {Span[]} spans */
function mapCaption(view, slice, spans) {
  const [{ scene }, { axes, chosen }] = [view, slice];
  const { free, program, variables } = scene;
  const [names, probed] = [axes.map((axis) => variables[axis]).join(" and "), probedOn(scene, slice, spans)];
  if (axes.length === 1) {
    const along = free.length > 1 ? `f along ${names}, the rest held` : "The function";
    return program ? along : `${along}: ${view.scene.estimates ? "single draws" : "samples, joined"}`;
  }
  if (showsOverview(view))
    return probed ? `Samples, on contours from ${whole(probed.f.length)} evaluations` : "Samples";
  const shading = program || probed || free.length > 2 ? "" : ", shaded from samples";
  if (mapsAllStarts(view)) return `Where each start led${chosen ? `, seen along ${names}` : ""}${shading}`;
  if (view.picture === "trace") return `The path${chosen ? `, seen along ${names}` : ""}${shading}`;
  if (probed) {
    const through = passesThrough(probed, slice.anchor) ? "" : ", through another point";
    return `Contours from ${whole(probed.f.length)} evaluations${through}`;
  }
  if (chosen) return program ? "A slice, with the rest projected" : "Samples, projected";
  if (free.length > 2) return `The slice in ${names}`;
  if (leadAt(view)) return `The path so far, and next${shading}`;
  return program ? inSense(scene, "Contours: lighter is lower") : `The box${shading}`;
}

/** It stands clear of the star inside it. @param {Pen} pen @param {View} view @param {import("../draw/axes.js").Frame} frame @param {Span[]} spans */
function drawBoxed(pen, view, frame, [across, up]) {
  const [[left, right], [bottom, top]] = [across.map((x) => frame.x(x)), up.map((y) => frame.y(y))];
  const [w, h] = [right - left, bottom - top].map((length) => Math.max(length, 26 * view.theme.scale));
  drawMark(pen, view, "closeup", [(left + right - w) / 2, (top + bottom - h) / 2, w, h]);
}

/** @param {Session} session */
export function followBox(session) {
  return checkbox("Zoom to the smallest picked rectangle", (follow) => session.setView({ follow }));
}

export class MapPanel extends Panel {
  /** @param {View} view @param {(view: View) => Slice} slicer What it looks at. */
  constructor(view, name = "map", slicer = sliceOf) {
    super(name, (pen, area) => this.paint(pen, area));
    this.view = view;
    this.keys = (/** @type {Pen} */ pen) => figureKeys(view, pen);
    this.slicer = slicer;
    this.slice = slicer(view);
    /** @type {import("../draw/axes.js").Frame | null} */
    this.frame = null;
    /** Called once the picture on screen has its frame. */
    this.onPaint = () => {};
    /** The window of a close-up beside it. @type {() => Span[] | null} */
    this.boxed = () => null;
  }

  /** @param {Pen} pen @param {Area} area */
  paint(pen, area) {
    const { view } = this;
    const slice = this.slicer(view);
    const frame = (slice.axes.length === 1 ? drawCurve : drawPlane)(pen, view, area, slice, windowsOf(view, slice));
    if (pen === this.pen) Object.assign(this, { slice, frame }).onPaint();
    if (view.region && String(view.region.axes) === String(slice.axes)) {
      const [[left, right], [bottom, top] = frame.up.span] = view.region.spans;
      const [x, y] = [frame.x(left), frame.y(top)];
      pen.clip(frame.area, () => drawMark(pen, view, "breakpoint", [x, y, frame.x(right) - x, frame.y(bottom) - y]));
    }
    const boxed = this.boxed();
    if (boxed) pen.clip(frame.area, () => drawBoxed(pen, view, frame, boxed));
    return mapCaption(view, slice, [frame.across.span, frame.up.span]);
  }

  /** The point of the box under a pixel. @param {number} x @param {number} y */
  pointAt(x, y) {
    if (!this.frame?.holds(x, y)) return null;
    const [point, values] = [[...this.slice.anchor], this.frame.valuesAt(x, y)];
    for (const [k, axis] of this.slice.axes.entries()) point[axis] = snap(this.view.scene, axis, values[k]);
    return point;
  }

  /**
   * The change of view that moves the window.
   * @param {(span: Span, k: number) => Span} change Of a span in the units in which its axis is evenly spaced.
   * @returns {Partial<View>}
   */
  move(change) {
    const { view, slice } = this;
    const { scene } = view;
    const spans = windowOf(view, slice).map(([low, high], k) => {
      const axis = slice.axes[k];
      const [from, to] = change([evenly(scene, axis, low), evenly(scene, axis, high)], k);
      return inBox(scene, axis, [unevenly(scene, axis, from), unevenly(scene, axis, to)]);
    });
    if (spans.some(([low, high]) => !(high - low > 1e-13 * Math.max(Math.abs(low), Math.abs(high), 1e-290)))) return {};
    const zooms = new Map(view.zooms).set(String(slice.axes), spans);
    if (String(spans) === String(usualWindow(view, slice))) zooms.delete(String(slice.axes));
    return { follow: false, zooms };
  }

  zoomed() {
    return this.view.follow || this.view.zooms.has(String(this.slice.axes));
  }

  /** @param {number} factor @param {number[] | null} point What stays put; by default the point clicked, or the best. */
  zoom(factor, point = null) {
    const { scene, at, pinned } = this.view;
    const focus = point ?? pinned ?? scene.samples.x.subarray(scene.steps.best[at] * scene.n);
    return this.move(([low, high], k) => {
      const wanted = evenly(scene, this.slice.axes[k], focus[this.slice.axes[k]]);
      const centre = low <= wanted && wanted <= high ? wanted : low / 2 + high / 2;
      return [centre + (low - centre) * factor, centre + (high - centre) * factor];
    });
  }

  /** @param {Span} from @param {Span} to */
  pan(from, to) {
    const { frame, view, slice } = this;
    if (!frame) return {};
    const [was, now] = [from, to].map((pixel) =>
      frame.valuesAt(...pixel).map((value, k) => evenly(view.scene, slice.axes[k] ?? slice.axes[0], value)),
    );
    return this.move(([low, high], k) => [low + was[k] - now[k], high + was[k] - now[k]]);
  }
}
