// The handle on the start of a run. Dropping it elsewhere asks for the run from there.

import { layerOn } from "../data/layers.js";
import { clamp } from "../data/numbers.js";
import { bestPoint, hasStart, movesDone } from "../data/path.js";
import { rowOf } from "../data/scene.js";
import { snap } from "../data/space.js";
import { el } from "../dom.js";
import { firstMoveShown } from "../draw/trace.js";

/** As a share of what the map shows. */
const ARROW_STEP = 0.05;
/** In pixels at scale 1: half the label's size, its gap from the start, and how far the star must be from the start. */
const LABEL = { across: 46, up: 9, gap: 14, clear: 24 };

/**
 * The label's centre: on the map, and on the side away from the star. Null while it would read as the star's label.
 * @param {Span} start @param {Span} star @param {import("../draw/axes.js").Frame} frame
 */
export function labelPlace([x, y], star, frame) {
  const { area, theme } = frame;
  const [across, up, gap, clear] = [LABEL.across, LABEL.up, LABEL.gap, LABEL.clear].map((size) => size * theme.scale);
  const fromStar = (/** @type {number[]} */ [a, b]) => Math.hypot(a - star[0], b - star[1]);
  const middle = clamp(x, area.x + across + 1, area.x + area.w - across - 1);
  const sides = [
    [middle, y + gap + up],
    [middle, y - gap - up],
    [x + gap + across, y],
    [x - gap - across, y],
  ];
  const onMap = sides.filter(([a, b]) => frame.holds(a - across, b - up) && frame.holds(a + across, b + up));
  return fromStar([x, y]) < clear ? null : (onMap.sort((a, b) => fromStar(b) - fromStar(a))[0] ?? null);
}

// It is an element, not part of the canvas, so that a finger on it drags while a finger elsewhere scrolls.
export class StartHandle {
  /** @param {Session} session @param {import("./map.js").MapPanel} map */
  constructor(session, map) {
    this.session = session;
    this.map = map;
    /** Where it is held, or was dropped. @type {number[] | null} */
    this.moved = null;
    const label = "The start: drag it, or move it with the arrow keys and press Enter";
    const handle = el("div", {
      className: "abcd-start",
      role: "slider",
      tabIndex: 0,
      title: label,
      "aria-label": label,
    });
    this.label = handle.appendChild(el("span", {}, "start: drag me"));
    handle.hidden = true;
    handle.onpointerdown = (event) => {
      event.preventDefault();
      handle.setPointerCapture(event.pointerId);
      this.pressedAt = [event.clientX, event.clientY];
      session.jump(session.view.at);
    };
    handle.onpointermove = ({ clientX, clientY, pointerId }) => {
      if (!handle.hasPointerCapture(pointerId)) return;
      if (this.pressedAt && Math.hypot(clientX - this.pressedAt[0], clientY - this.pressedAt[1]) < 3) return;
      const { left, top } = map.canvas.getBoundingClientRect();
      this.pressedAt = null;
      this.moveTo(clientX - left, clientY - top);
    };
    handle.onpointerup = () => this.pressedAt || this.drop();
    handle.onpointercancel = () => Object.assign(this, { moved: null }).update();
    handle.onkeydown = (event) => this.onKey(event.key) && event.preventDefault();
    /** Until it has moved. @type {number[] | null} */
    this.pressedAt = null;
    this.element = handle;
    map.canvas.after(handle);
  }

  point() {
    const { scene } = this.session.view;
    return this.moved ?? rowOf(scene, scene.moves.x, 0);
  }

  /** @param {number} x @param {number} y */
  moveTo(x, y) {
    const { frame, slice } = this.map;
    const { scene } = this.map.view;
    if (!frame) return;
    const { area } = frame;
    const values = frame.valuesAt(clamp(x, area.x, area.x + area.w), clamp(y, area.y, area.y + area.h));
    const point = this.point();
    for (const [k, axis] of slice.axes.entries()) {
      // No more digits than a pixel tells, which keeps the link short.
      const [low, high] = [frame.across, frame.up][k].span;
      const width = scene.mappings[axis].scale === "log" ? Math.log(high / low) * values[k] : high - low;
      const digits = Math.ceil(Math.log10(Math.abs(values[k]) / width)) + 3;
      point[axis] = snap(scene, axis, digits < 1 ? 0 : Number(values[k].toPrecision(Math.min(digits, 17))));
    }
    this.moved = point;
    this.update();
  }

  drop() {
    if (this.moved) this.session.rerun({ x0: this.moved });
  }

  /** @param {string} key */
  onKey(key) {
    const arrow = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[key];
    const [pixel, area] = [this.pixel(), this.map.frame?.area];
    if (key === "Enter") this.drop();
    else if (arrow && pixel && area)
      this.moveTo(pixel[0] + arrow[0] * ARROW_STEP * area.w, pixel[1] + arrow[1] * ARROW_STEP * area.h);
    else return false;
    return true;
  }

  /** Where the map shows the start, if it does. @returns {Span | null} */
  pixel() {
    const { frame, slice, view } = this.map;
    const { scene } = view;
    const whole = slice.axes.length === scene.free.length || slice.chosen;
    const tracing = view.picture === "trace";
    const drawn = whole && layerOn(view, "path") && (tracing || (movesDone(view) && !firstMoveShown(view, slice)));
    if (!frame || !drawn || view.blind || !hasStart(scene)) return null;
    const [x, y] = this.pixelOf(frame, this.point(), scene.moves.f[0]);
    return this.moved || frame.holds(x, y) ? [x, y] : null;
  }

  /** @param {import("../draw/axes.js").Frame} frame @param {number[]} point @param {number} f @returns {Span} */
  pixelOf(frame, point, f) {
    const [a, b] = this.map.slice.axes.map((axis) => point[axis]);
    return [frame.x(a), frame.y(b ?? f)];
  }

  update() {
    const [pixel, { frame, view }] = [this.pixel(), this.map];
    this.element.hidden = !pixel;
    if (!pixel || !frame) return;
    Object.assign(this.element.style, { left: `${pixel[0]}px`, top: `${pixel[1]}px` });
    const best = bestPoint(view);
    const place = labelPlace(pixel, best ? this.pixelOf(frame, best.x, best.f) : pixel, frame);
    this.label.hidden = !place;
    if (place) this.label.style.margin = `${place[1] - pixel[1]}px 0 0 ${place[0] - pixel[0]}px`;
    this.element.classList.toggle("abcd-start-moved", this.moved !== null);
    this.element.ariaValueText = this.point().join(", ");
  }
}
