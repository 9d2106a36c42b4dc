// The main picture, with its zoom and its pointer.

import { sliceOf, windowOf, within } from "../data/slice.js";
import { drawCurve } from "./curve.js";
import { Panel } from "./panel.js";
import { drawPlane } from "./plane.js";

/** @param {Scene} scene @param {Slice} slice */
function mapCaption({ free, program, variables }, { axes, chosen }) {
  const names = axes.map((axis) => variables[axis]).join(" and ");
  const sliced = free.length > axes.length;
  if (!program && axes.length === 1)
    return `${sliced ? `Slice along ${names}` : "No function"}: the curve joins the samples`;
  if (!program) return `No function: coloured from the ${sliced ? "projected " : ""}samples`;
  if (chosen) return "Slice through the incumbent; the rest is projected";
  if (sliced) return `Slice along ${names} through the incumbent, in ${free.length}-D`;
  return axes.length === 1 ? "The function and its samples" : "Contours (lighter is lower) and partition";
}

export class MapPanel extends Panel {
  /** @param {View} view @param {HTMLElement[]} tools */
  constructor(view, ...tools) {
    super("map", (pen, area) => this.paint(pen, area), ...tools);
    this.view = view;
    this.slice = sliceOf(view);
    /** @type {import("../draw/axes.js").Frame | null} */
    this.frame = null;
  }

  /** @param {Pen} pen @param {Area} area */
  paint(pen, area) {
    const { view } = this;
    const slice = sliceOf(view);
    const frame = (slice.axes.length === 1 ? drawCurve : drawPlane)(pen, view, area, slice, windowOf(view, slice));
    if (pen === this.pen) Object.assign(this, { slice, frame });
    if (view.region && String(view.region.axes) === String(slice.axes)) {
      const [[left, right], [bottom, top] = frame.up.span] = view.region.spans;
      const [x, y] = [frame.x(left), frame.y(top)];
      const style = { stroke: view.theme.ink, width: 2, dash: [8, 4] };
      pen.clip(frame.area, () => pen.rect(x, y, frame.x(right) - x, frame.y(bottom) - y, style));
    }
    return mapCaption(view.scene, slice);
  }

  /** The point of the box under a pixel. @param {number} x @param {number} y */
  pointAt(x, y) {
    if (!this.frame?.holds(x, y)) return null;
    const [point, values] = [[...this.slice.anchor], this.frame.valuesAt(x, y)];
    for (const [k, axis] of this.slice.axes.entries()) point[axis] = values[k];
    return point;
  }

  /** @param {(span: Span, k: number) => Span} change */
  move(change) {
    const { view, slice } = this;
    const spans = windowOf(view, slice).map(change);
    if (spans.some(([low, high]) => !(high - low > 1e-13 * Math.max(Math.abs(low), Math.abs(high), 1e-290)))) return;
    const inside = spans.map((span, k) =>
      within(span, [view.scene.low[slice.axes[k]], view.scene.high[slice.axes[k]]]),
    );
    view.follow = false;
    const all = inside.every(
      ([low, high], k) => low === view.scene.low[slice.axes[k]] && high === view.scene.high[slice.axes[k]],
    );
    if (all) view.zooms.delete(String(slice.axes));
    else view.zooms.set(String(slice.axes), inside);
  }

  zoomed() {
    return this.view.follow || this.view.zooms.has(String(this.slice.axes));
  }

  /** @param {number} factor @param {number[] | null} point What stays put; by default the point clicked, or the best. */
  zoom(factor, point = null) {
    const { scene, at, pinned } = this.view;
    const focus = point ?? pinned ?? scene.samples.x.subarray(scene.steps.best[at] * scene.n);
    this.move(([low, high], k) => {
      const wanted = focus[this.slice.axes[k]];
      const centre = low <= wanted && wanted <= high ? wanted : low / 2 + high / 2;
      return [centre + (low - centre) * factor, centre + (high - centre) * factor];
    });
  }

  /** @param {Span} from @param {Span} to */
  pan(from, to) {
    const { frame } = this;
    if (!frame) return;
    const [was, now] = [frame.valuesAt(...from), frame.valuesAt(...to)];
    this.move(([low, high], k) => [low + was[k] - now[k], high + was[k] - now[k]]);
  }
}
