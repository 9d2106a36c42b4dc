// The handle on the start of a run. Dropping it elsewhere asks for the run from there.

import { layerOn } from "../data/layers.js";
import { clamp } from "../data/numbers.js";
import { bestPoint, hasStart, movesDone } from "../data/path.js";
import { rowOf } from "../data/scene.js";
import { mapsAllStarts } from "../data/starts.js";
import { el } from "../dom.js";
import { firstMoveShown } from "../draw/trace.js";
import { MapHandle } from "./handle.js";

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

/** @param {import("./map.js").MapPanel} map @param {number[]} point @param {number} f @returns {Span} */
function pixelOf({ frame, slice }, point, f) {
  const [a, b] = slice.axes.map((axis) => point[axis]);
  return frame ? [frame.x(a), frame.y(b ?? f)] : [NaN, NaN];
}

/** @param {import("./map.js").MapPanel} map */
function showsStart({ slice, view }) {
  const whole = slice.axes.length === view.scene.free.length || slice.chosen;
  const tracing = view.picture === "trace" || mapsAllStarts(view);
  const drawn = whole && layerOn(view, "path") && (tracing || (movesDone(view) && !firstMoveShown(view, slice)));
  return drawn && !view.blind && hasStart(view.scene);
}

export class StartHandle extends MapHandle {
  /** @param {Session} session @param {import("./map.js").MapPanel} map */
  constructor(session, map) {
    const { scene } = session.view;
    super(session, map, "abcd-start", "The start", {
      point: () => rowOf(scene, scene.moves.x, 0),
      pixel: (point) => (showsStart(map) ? pixelOf(map, point, scene.moves.f[0]) : null),
      change: (x0) => ({ x0 }),
    });
    this.label = this.element.appendChild(el("span", {}, "start: drag me"));
  }

  update() {
    super.update();
    const [pixel, { frame, view }] = [this.pixel(), this.map];
    if (!pixel || !frame) return;
    const best = bestPoint(view);
    const place = this.moved ? null : labelPlace(pixel, best ? pixelOf(this.map, best.x, best.f) : pixel, frame);
    this.label.hidden = !place;
    if (place) this.label.style.margin = `${place[1] - pixel[1]}px 0 0 ${place[0] - pixel[0]}px`;
  }
}
