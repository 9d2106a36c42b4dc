// The linked pictures of one run, with their tools.

import { spanOf } from "../data/numbers.js";
import { cellAt, middleOf, tilingOf } from "../data/scene.js";
import { windowOf } from "../data/slice.js";
import { button, div, el, menu, press, slider, toggle } from "../dom.js";
import { drawCoordinates } from "./coordinates.js";
import { drawDescent } from "./descent.js";
import { HullPanel } from "./hull.js";
import { MapPanel } from "./map.js";
import { Panel } from "./panel.js";

/** @param {Scene} scene */
function usualPanels({ free, tilings, models }) {
  return ["map", free.length > 2 ? "coordinates" : "", tilings.length || models.step.length ? "hull" : "", "descent"];
}

export class Pictures {
  /** @param {Session} session @param {string[] | undefined} names */
  constructor(session, names) {
    const { view } = session;
    const { scene } = view;
    this.session = session;
    this.marking = false;
    /** @param {Partial<View>} change */
    const choose = (change) => {
      Object.assign(view, change);
      session.redraw();
    };
    this.follow = toggle("Follow", (follow) => choose({ follow }), view.follow);
    this.follow.title = "Zoom with the smallest picked rectangle";
    this.axisMenus = (scene.free.length > 2 ? ["Horizontal axis", "Vertical axis"] : []).map((label, k) =>
      menu(
        label,
        scene.free.map((axis) => scene.variables[axis]),
        (chosen) => {
          const axes = view.axes.map((axis) => (axis === scene.free[chosen] ? view.axes[k] : axis));
          choose({ axes: axes.with(k, scene.free[chosen]) });
        },
      ),
    );
    const zooms = [
      ["+", "Zoom in"],
      ["−", "Zoom out"],
      ["Fit", "Show the whole box"],
    ];
    this.map = new MapPanel(
      view,
      ...this.axisMenus,
      this.follow,
      div("abcd-group", ...zooms.map(([text, label], k) => button(text, () => this.onKey("+-0"[k]), label))),
    );
    const sweep = slider(
      "K, the slope of the supporting line",
      200,
      (value) => session.sweep(value / 200),
      200 * view.sweep,
    );
    const hasHull = scene.tilings.some(({ measure }) => measure === "diagonal" || measure === "side");
    this.hull = new HullPanel(
      view,
      ...(hasHull ? [el("label", {}, "K", sweep)] : []),
      toggle("Log axes", (log) => choose({ log }), view.log),
    );
    const across = menu(
      "Descent by",
      ["per evaluation", "per sub-problem"],
      (k) => choose({ bySubproblem: k === 1 }),
      +view.bySubproblem,
    );
    const descent = new Panel(
      "descent",
      (pen, area) => drawDescent(pen, view, area),
      ...(scene.moves.subproblem.at(-1) ? [across] : []),
    );
    const coordinates = new Panel("coordinates", (pen, area) => drawCoordinates(pen, view, area));
    const wanted = names ?? usualPanels(scene);
    this.columns = [
      { map: this.map, coordinates },
      { hull: this.hull, descent },
    ]
      .map((column) => Object.entries(column).flatMap(([name, panel]) => (wanted.includes(name) ? [panel] : [])))
      .filter((column) => column.length);
    this.element = div(
      "abcd-pictures",
      ...this.columns.map((column) => div("abcd-column", ...column.map(({ element }) => element))),
    );
    this.listen(!names);
  }

  /** @param {boolean} wheelZooms Otherwise the wheel scrolls the page, and only a pinch or Ctrl zooms. */
  listen(wheelZooms) {
    const { session, map, hull } = this;
    const { view } = session;
    const leave = () => session.hover(-1);
    map.listen({
      leave,
      hover: (x, y) => session.hover(cellAt(view, map.pointAt(x, y))),
      click: (x, y) => session.choose(map.pointAt(x, y)),
      drag: (from, to, start, shifted) => {
        if (this.marking || shifted) this.dragRegion(start, to);
        else map.pan(from, to);
        session.redraw();
      },
      release: () => this.markRegion(false, view.region),
      zoom: (x, y, factor, forced) => {
        if (!forced && (!wheelZooms || (factor > 1 && !map.zoomed()))) return false;
        map.zoom(factor, map.pointAt(x, y));
        session.redraw();
        return true;
      },
    });
    hull.listen({
      leave,
      hover: (x, y) => session.hover(hull.cellNear(x, y)),
      click: (x, y) => {
        const [tiling, cell] = [tilingOf(view), hull.cellNear(x, y)];
        session.choose(tiling && cell >= 0 ? middleOf(view.scene, tiling, cell) : null);
      },
    });
  }

  /** @param {Span} start @param {Span} end */
  dragRegion(start, end) {
    const { frame, slice, view } = this.map;
    const corners = frame ? [frame.valuesAt(...start), frame.valuesAt(...end)] : [];
    view.region = { axes: slice.axes, spans: slice.axes.map((_, k) => spanOf(corners.map((corner) => corner[k]))) };
  }

  /** @param {boolean} byDragging @param {View["region"]} region By default, what the map shows. */
  markRegion(byDragging, region = { axes: this.map.slice.axes, spans: windowOf(this.map.view, this.map.slice) }) {
    this.marking = byDragging;
    this.map.view.region = byDragging ? null : region;
    if (byDragging) this.map.element.scrollIntoView({ block: "nearest" });
    this.session.redraw();
  }

  /** @param {string} key */
  onKey(key) {
    const { view } = this.session;
    if (key === "+" || key === "=" || key === "-") this.map.zoom(key === "-" ? 3 : 1 / 3);
    else if (key === "0") Object.assign(view, { follow: false, zooms: new Map() });
    else return false;
    this.session.redraw();
    return true;
  }

  update() {
    const { view } = this.session;
    for (const panel of this.columns.flat()) panel.render();
    press(this.follow, view.follow);
    this.hull.tools.hidden = view.scene.steps.model[view.at] >= 0;
    // A finger scrolls the page until there is something to drag.
    this.map.canvas.style.touchAction = this.marking || this.map.zoomed() ? "none" : "pan-y";
    for (const [k, axisMenu] of this.axisMenus.entries()) {
      axisMenu.hidden = !this.map.slice.chosen;
      axisMenu.selectedIndex = view.scene.free.indexOf(view.axes[k]);
    }
  }
}
