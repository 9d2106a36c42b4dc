// A point on the map that can be dragged. The picture follows it, and letting go asks for the new run.

import { clamp } from "../data/numbers.js";
import { snap } from "../data/space.js";
import { el } from "../dom.js";

/** As a share of what the map shows. */
const ARROW_STEP = 0.05;

/** With no more digits than a pixel tells, which keeps a link short. @param {import("./map.js").MapPanel} map @param {number[]} point Gives the other coordinates. @param {number} x @param {number} y */
export function roundedPoint({ frame, slice, view: { scene } }, point, x, y) {
  if (!frame) return point;
  const { area } = frame;
  const values = frame.valuesAt(clamp(x, area.x, area.x + area.w), clamp(y, area.y, area.y + area.h));
  return point.map((held, axis) => {
    const k = slice.axes.indexOf(axis);
    if (k < 0) return held;
    const [low, high] = [frame.across, frame.up][k].span;
    const width = scene.mappings[axis].scale === "log" ? Math.log(high / low) * values[k] : high - low;
    const digits = Math.ceil(Math.log10(Math.abs(values[k]) / width)) + 3;
    return snap(scene, axis, digits < 1 ? 0 : Number(values[k].toPrecision(Math.min(digits, 17))));
  });
}

// It is an element, not part of the canvas, so that a finger on it drags while a finger elsewhere scrolls.
export class MapHandle {
  /**
   * @param {Session} session @param {import("./map.js").MapPanel} map @param {string} className @param {string} name
   * @param {{point: () => number[], pixel: (point: number[]) => Span | null, change: (point: number[]) => Change}} role
   * Where it is in this run, where the map shows it if at all, and what moving it changes.
   */
  constructor(session, map, className, name, role) {
    this.session = session;
    this.map = map;
    this.role = role;
    /** Where it is held, or was dropped. @type {number[] | null} */
    this.moved = null;
    /** Until it has moved. @type {number[] | null} */
    this.pressedAt = null;
    const title = `${name}: drag it, or move it with the arrow keys and press Enter`;
    const handle = el("div", {
      className: `abcd-handle ${className}`,
      role: "slider",
      tabIndex: 0,
      title,
      hidden: true,
    });
    handle.ariaLabel = title;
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
      session.host.sketch?.(role.change(this.point()), true);
    };
    handle.onpointerup = handle.onpointercancel = () => this.pressedAt || this.drop();
    handle.onkeydown = (event) => this.onKey(event.key) && event.preventDefault();
    this.element = handle;
    map.canvas.after(handle);
  }

  point() {
    return this.moved ?? this.role.point();
  }

  /** @param {number} x @param {number} y */
  moveTo(x, y) {
    this.moved = roundedPoint(this.map, this.point(), x, y);
    this.update();
  }

  drop() {
    if (this.moved) this.session.rerun(this.role.change(this.moved));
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

  pixel() {
    const pixel = this.role.pixel(this.point());
    return pixel && (this.moved || this.map.frame?.holds(...pixel)) ? pixel : null;
  }

  update() {
    const pixel = this.pixel();
    this.element.hidden = !pixel;
    if (!pixel) return;
    Object.assign(this.element.style, { left: `${pixel[0]}px`, top: `${pixel[1]}px` });
    this.element.classList.toggle("abcd-moved", this.moved !== null);
    this.element.ariaValueText = this.point().join(", ");
  }
}

/** One at the well's centre, and one on its rim. @param {Session} session @param {import("./map.js").MapPanel} map @param {NonNullable<Scene["well"]>} well */
export function wellHandles(session, map, { x, radii }) {
  const { scene } = session.view;
  /** @param {number[]} point @returns {Span | null} */
  const pixel = (point) => {
    const { frame, slice, view } = map;
    const [a, b] = slice.axes.map((axis) => point[axis]);
    if (!frame || view.blind || slice.axes.length < Math.min(2, scene.free.length)) return null;
    return [frame.x(a), b === undefined ? frame.area.y + 0.1 * frame.area.h : frame.y(b)];
  };
  /** On the side towards the middle of the box, and clear of the centre's handle. */
  const onRim = () => {
    const [{ frame, slice }, [centre] = [0]] = [map, pixel(x) ?? undefined];
    const [axis] = slice.axes;
    const side = 2 * x[axis] < scene.low[axis] + scene.high[axis] ? 1 : -1;
    const clear = Math.abs((frame?.valuesAt(centre + 22, 0)[0] ?? 0) - x[axis]);
    return x.with(axis, x[axis] + side * Math.max(radii[axis], clear));
  };
  /** @param {number[]} point */
  const radius = (point) => {
    const shares = map.slice.axes.map((axis) => (point[axis] - x[axis]) / (scene.high[axis] - scene.low[axis]));
    return { well_radius: Number(clamp(Math.hypot(...shares), 0.002, 1).toPrecision(2)) };
  };
  return [
    new MapHandle(session, map, "abcd-well", "The well", { point: () => x, pixel, change: (well) => ({ well }) }),
    new MapHandle(session, map, "abcd-rim", "The well's rim", { point: onRim, pixel, change: radius }),
  ];
}
