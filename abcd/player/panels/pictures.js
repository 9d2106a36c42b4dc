// The linked pictures of one run, with their tools.

import { spanOf } from "../data/numbers.js";
import { hasPairs, hasSubproblems, isInBlock, leadAt, showsPairs, showsSearch } from "../data/path.js";
import { showsOverview } from "../data/samples.js";
import { cellAt, positionOf } from "../data/scene.js";
import { searchedLine, sliceOf, windowOf } from "../data/slice.js";
import { button, div, el, menu, press } from "../dom.js";
import { marksOn } from "../draw/marks.js";
import { hasSolid, SolidPanel } from "../solid/solid.js";
import { drawAnswerPlane, drawAnswerValues, drawRanking } from "./answer.js";
import { Bar } from "./bar.js";
import { closeupWindow, drawCloseup } from "./closeup.js";
import { drawCoordinates } from "./coordinates.js";
import { drawDescent, goesBySubproblem } from "./descent.js";
import { drawGains } from "./gains.js";
import { roundedPoint, wellHandles } from "./handle.js";
import { HullPanel } from "./hull.js";
import { layOut, STACKED_BELOW } from "./layout.js";
import { figureKeys } from "./legend.js";
import { followBox, MapPanel } from "./map.js";
import { PairsPanel } from "./pairs.js";
import { Panel } from "./panel.js";
import { ParallelPanel } from "./parallel.js";
import { drawProfiles } from "./profiles.js";
import { drawShares } from "./shares.js";
import { RunMap } from "./sketch.js";
import { drawSqpWork } from "./sqp.js";
import { StartHandle } from "./start.js";
import { StartsPanel } from "./starts.js";
import { drawBestPoint, drawFailures, drawMinima, drawSpending } from "./summary.js";
import { TracksPanel } from "./tracks.js";

/** @type {[string, string, string][]} */
const PICTURES = [
  ["", "Search", "The pictures that suit each phase"],
  ["trace", "Trace", "The path alone, with the best value beside it (T)"],
  ["overview", "Overview", "All the samples, the best point, the minima, the failures and the cost of each phase"],
  ["pairs", "Pairs", "The plane of every pair of variables through the current point, and which of them do better"],
  ["interaction", "Interaction", "Which variables interact"],
  ["shares", "Cost", "Where each iteration's evaluations go: to the best rectangle, or to the others"],
  ["3d", "3-D", "A surface that can be turned, or real boxes for three variables"],
];

const toSixDigits = (/** @type {number} */ value) => Number(value.toPrecision(6));

/** Each axis of a map, with the span that a drag covers. @param {MapPanel} map @param {Span} start @param {Span} end @returns {[number, Span][]} */
function spansDragged({ frame, slice }, start, end) {
  const corners = frame ? [frame.valuesAt(...start), frame.valuesAt(...end)] : [];
  return slice.axes.map((axis, k) => [axis, spanOf(corners.map((corner) => corner[k]))]);
}

export class Pictures {
  /** @param {Session} session @param {string[] | undefined} names The panels to show; "auto" among them follows the phase. */
  constructor(session, names) {
    const { view, options } = session;
    this.session = session;
    this.named = names && !names.includes("auto") ? names : null;
    this.marking = false;
    /** Takes the next click on the map. @type {((point: number[]) => void) | null} */
    this.onPlace = null;
    this.map = new RunMap(view);
    this.curve = new MapPanel(view, "curve", (shown) => searchedLine(shown) ?? sliceOf(shown));
    this.follow = followBox(session);
    this.axisMenus = view.scene.free.length > 2 ? [0, 1].map((k) => this.axisMenu(k)) : [];
    const zooms = ["Zoom in", "Zoom out", "Undo the zoom"].map((text, k) => button(text, () => this.onKey("+-0"[k])));
    this.enlargeCurve = button("Fill the screen with the curve beside it", () => this.curve.enlarge());
    const axes = this.axisMenus.map(({ label }) => label);
    this.map.offer(div("abcd-group", ...zooms), this.follow.label, ...axes, this.enlargeCurve);
    this.hullButton = button("Hull", () => this.turnHull());
    this.hullButton.title = "Show DIRECT's hull in this block, and step through its iterations";
    this.map.tools.prepend(this.hullButton);
    this.tracks = new TracksPanel(view);
    this.solid = hasSolid(view.scene) ? new SolidPanel(session) : null;
    this.across = menu("Best value by", ["per evaluation", "per sub-problem"], (k) =>
      session.setView({ bySubproblem: (k === 1) !== (view.picture === "trace") }),
    );
    /** @param {string} name @param {(pen: Pen, view: View, area: Area) => string} draw */
    const plain = (name, draw) => new Panel(name, (pen, area) => draw(pen, view, area));
    /** @type {Record<string, Panel>} */
    this.panels = {
      ...(this.solid && { solid: this.solid }),
      pairs: new PairsPanel(view, session),
      tracks: this.tracks,
      map: this.map,
      curve: this.curve,
      closeup: plain("closeup", drawCloseup),
      profiles: plain("profiles", drawProfiles),
      hull: new HullPanel(session),
      model: plain("model", drawSqpWork),
      shares: plain("shares", drawShares),
      gains: plain("gains", drawGains),
      descent: plain("descent", drawDescent),
      coordinates: plain("coordinates", drawCoordinates),
      parallel: new ParallelPanel(session),
      "best-point": plain("best-point", drawBestPoint),
      "answer-plane": plain("answer-plane", drawAnswerPlane),
      "answer-values": plain("answer-values", drawAnswerValues),
      ranking: plain("ranking", drawRanking),
      starts: new StartsPanel(session),
      minima: plain("minima", drawMinima),
      spending: plain("spending", drawSpending),
      failures: plain("failures", drawFailures),
    };
    for (const panel of Object.values(this.panels)) {
      panel.element.hidden = true;
      panel.keys = (pen) => figureKeys(view, pen);
    }
    this.panels.descent.offer(this.across);
    this.map.boxed = () => (this.panels.closeup.element.hidden ? null : closeupWindow(view));
    const handles = [
      ...(options.canRerun?.includes("x0") ? [new StartHandle(session, this.map)] : []),
      ...(options.canRerun?.includes("well") && view.scene.well ? wellHandles(session, this.map, view.scene.well) : []),
    ];
    this.map.onPaint = () => {
      for (const handle of handles) handle.update();
    };
    const offered = {
      "3d": Boolean(this.solid),
      overview: !view.scene.program || view.scene.free.length > 2,
      pairs: hasPairs(view.scene) && !view.scene.constrained,
      interaction: hasPairs(view.scene),
      shares: Boolean(view.scene.shares?.step.length),
    };
    const choices = PICTURES.filter(([name]) => Reflect.get(offered, name) !== false || name === view.picture);
    this.bar = new Bar(session, names ? [] : choices, () =>
      this.map.element.hidden ? null : { slice: sliceOf(view), frame: this.map.frame },
    );
    /** As tall as the rest of a phone's first screen, which the stacked panels outgrow. */
    this.room = div("abcd-room");
    this.element = div("abcd-pictures", this.room, ...Object.values(this.panels).map(({ element }) => element));
    this.size = { w: 0, h: 0 };
    this.stacked = false;
    this.laidOut = "";
    // Changing sizes inside the observer's own turn would be reported as a loop.
    this.observer = new ResizeObserver(() => {
      this.resizing = requestAnimationFrame(() => this.measure() && this.update());
    });
    this.element.addEventListener("abcd-enlarge", () => {
      this.resizing = requestAnimationFrame(() => this.update());
    });
    this.resizing = 0;
    for (const element of [this.element, this.room]) this.observer.observe(element);
    this.listen();
  }

  /** A hull belongs to a selection, so from the end of a block it goes back to the block's last. */
  turnHull() {
    const { session } = this;
    const { scene, at } = session.view;
    const [wanted, selection] = [showsPairs(session.view), scene.steps.selection[at]];
    session.setView({ picture: wanted ? "hull" : "", sweep: 0 });
    if (wanted && selection >= 0) session.jump(positionOf(scene, scene.selections.step[selection]));
  }

  /** @param {number} k */
  axisMenu(k) {
    const { view } = this.session;
    const { free, variables } = view.scene;
    const names = free.map((axis) => variables[axis]);
    const title = ["Horizontal axis", "Vertical axis"][k];
    const select = menu(title, names, (chosen) => {
      const axes = view.axes.map((axis) => (axis === free[chosen] ? view.axes[k] : axis));
      this.session.setView({ axes: axes.with(k, free[chosen]) });
    });
    return { select, label: el("label", {}, title, select) };
  }

  listen() {
    const { session, tracks } = this;
    const { view } = session;
    const leave = () => session.hover(-1);
    for (const map of [this.map, this.curve]) {
      map.listen({
        leave,
        hover: (x, y) => session.hover(showsSearch(view) ? cellAt(view, map.pointAt(x, y)) : -1),
        click: (x, y) => {
          if (!this.onPlace) session.choose(map.pointAt(x, y));
          else if (map.pointAt(x, y)) this.onPlace(roundedPoint(map, map.slice.anchor.map(toSixDigits), x, y));
        },
        drag: (from, to, start, shifted) => {
          const spans = spansDragged(map, start, to);
          const region = { axes: map.slice.axes, spans: spans.map(([, span]) => span) };
          if (this.marking || shifted) session.setView({ region });
          else if (showsOverview(view)) session.setView({ brush: new Map([...view.brush, ...spans]) });
          else session.setView(map.pan(from, to));
        },
        release: () => this.markRegion(false, view.region),
        // The wheel alone scrolls the page. A pinch on a touchpad arrives as Ctrl and the wheel.
        zoom: (x, y, factor, withCtrl) => {
          if (withCtrl) session.setView(map.zoom(factor, map.pointAt(x, y)));
          return withCtrl;
        },
      });
    }
    tracks.listen({
      leave,
      hover: (x, y) => session.hover(cellAt(view, tracks.pointAt(x, y))),
      click: (x, y) => {
        const axis = tracks.variableAt(x, y);
        if (axis === undefined) session.choose(tracks.pointAt(x, y));
        else session.setView({ opened: axis === view.opened ? -1 : axis });
      },
    });
  }

  /** @param {boolean} byDragging @param {View["region"]} region By default, what the map shows. */
  markRegion(byDragging, region = { axes: this.map.slice.axes, spans: windowOf(this.map.view, this.map.slice) }) {
    this.marking = byDragging;
    if (byDragging) this.map.element.scrollIntoView({ block: "nearest" });
    this.session.setView({ region: byDragging ? null : region });
  }

  /** @param {string} key */
  onKey(key) {
    const { session } = this;
    const { view, options } = session;
    if (key === "+" || key === "=" || key === "-") session.setView(this.map.zoom(key === "-" ? 3 : 1 / 3));
    else if (key === "0") session.setView({ follow: false, zooms: new Map() });
    else if (key === "t" && !options.panels) session.setView({ picture: view.picture === "trace" ? "" : "trace" });
    else return false;
    return true;
  }

  /** The panels of this step as a slide of this size would have them. @param {number} w @param {number} h */
  placed(w, h) {
    return layOut(this.session.view, this.named, w, h, false).map(([name, area]) => ({
      panel: this.panels[name],
      area,
    }));
  }

  showsMap() {
    return !this.map.element.hidden;
  }

  /** On a phone. Beside many runs the pictures are as narrow, but have no height to spare. */
  isStacked() {
    return (this.element.closest(".abcd-beside") ?? this.element).clientWidth < STACKED_BELOW;
  }

  /** Returns whether the room has changed. */
  measure() {
    const w = this.element.clientWidth;
    this.stacked = this.isStacked();
    const h = (this.stacked ? this.room : this.element).clientHeight;
    const changed = w !== this.size.w || h !== this.size.h;
    this.size = { w, h };
    return changed;
  }

  /** Moves the panels to this step's places, and returns those that show. */
  arrange() {
    const { style } = this.element;
    if (!this.size.w) this.measure();
    const stack = this.stacked;
    if (!stack && style.minHeight) {
      style.minHeight = "";
      this.measure();
    }
    // A panel that fills the screen stays for as long as it has something to show.
    const alone = Object.keys(this.panels).find((name) => this.panels[name].element.matches(".abcd-alone"));
    const places = new Map(
      this.size.w ? layOut(this.session.view, alone ? [alone] : this.named, this.size.w, this.size.h, stack) : [],
    );
    const laidOut = JSON.stringify([...places]);
    const moved = laidOut !== this.laidOut;
    this.laidOut = laidOut;
    for (const [name, { element }] of moved ? Object.entries(this.panels) : []) {
      const place = places.get(name);
      element.hidden = !place;
      for (const [side, length] of Object.entries(place ?? {}))
        element.style.setProperty(`--abcd-${side}`, `${length}px`);
    }
    if (moved && stack) style.minHeight = `${Math.max(0, ...[...places.values()].map(({ y, h }) => y + h))}px`;
    return { shown: [...places.keys()].map((name) => this.panels[name]), moved };
  }

  updateTools() {
    const { view } = this.session;
    const slice = sliceOf(view);
    [this.follow.box.checked, this.follow.label.hidden] = [view.follow, !showsSearch(view)];
    this.hullButton.hidden =
      Boolean(this.named) || view.blind || !isInBlock(view) || !["", "pairs", "hull"].includes(view.picture);
    press(this.hullButton, !showsPairs(view));
    // The curve is a part of the map, so the two share a menu.
    this.curve.tools.hidden = !this.map.element.hidden;
    this.enlargeCurve.hidden = this.curve.element.hidden;
    this.across.hidden = !hasSubproblems(view.scene) || view.scene.constrained || leadAt(view) !== null;
    this.across.selectedIndex = Number(goesBySubproblem(view));
    for (const [k, { label, select }] of this.axisMenus.entries()) {
      label.hidden = !slice.chosen;
      select.selectedIndex = view.scene.free.indexOf(view.axes[k]);
    }
    // A finger scrolls the page until there is something to drag.
    for (const map of [this.map, this.curve])
      map.canvas.style.touchAction = this.marking || map.zoomed() ? "none" : "pan-y";
  }

  update() {
    const { shown, moved } = this.arrange();
    this.updateTools();
    for (const panel of shown) {
      if (panel.pen) marksOn(panel.pen).clear();
      const { pen } = panel;
      if (moved) panel.resize();
      if (panel.pen === pen) panel.render();
    }
    this.bar.update(new Set(shown.flatMap(({ pen }) => (pen ? [...marksOn(pen)] : []))));
  }

  destroy() {
    this.observer.disconnect();
    cancelAnimationFrame(this.resizing);
    this.solid?.destroy();
  }
}
