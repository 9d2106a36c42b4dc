// Several runs side by side, on one scrubber that counts evaluations.

import { Clock } from "./controls/clock.js";
import { clamp, countUpTo, whole } from "./data/numbers.js";
import { cellAt, lastPosition, newView, phaseTitle, positionOf, tilingOf } from "./data/scene.js";
import { sampleText } from "./data/sense.js";
import { button, div, el, toggle, write } from "./dom.js";
import { Frame, linear, logarithmic } from "./draw/axes.js";
import { HullPlot } from "./hull/plot.js";
import { nearestOnLine, seriesKey, seriesStyle } from "./panels/chart.js";
import { descentScale, staircase } from "./panels/descent.js";
import { legendItems } from "./panels/legend.js";
import { MapPanel } from "./panels/map.js";
import { Panel } from "./panels/panel.js";
import { explain } from "./panels/why.js";

const SECONDS_PER_RACE = 25;

/** @implements {Actor} */
export class Race {
  /** @param {import("./controls/stage.js").Stage} stage @param {Scene[]} scenes @param {Shown[]} runs @param {Options} options */
  constructor(stage, scenes, runs, options) {
    this.theme = stage.theme;
    this.stage = stage;
    this.total = Math.max(2, ...scenes.map((scene) => scene.steps.spent[lastPosition(scene)]));
    this.spent = clamp(options.evaluation ?? this.total, 1, this.total);
    this.errors = descentScale(scenes);
    const chosen = options.view?.split(",") ?? [];
    this.logarithmic = !chosen.includes("linear");
    // Runs that name their steps show those until the scrubber moves, since several steps share an evaluation.
    this.opening = { spent: this.spent, steps: runs.map(({ step }) => step) };
    this.lanes = scenes.map((scene, k) => {
      const style = seriesStyle(scene.colours.series, k);
      const key = seriesKey(style, runs[k].label);
      const link = el(runs[k].link ? "a" : "span", { title: "Open this run in the explorer" }, ...legendItems([key]));
      const view = { ...newView(scene, stage.theme), layers: new Set(["all-samples"]) };
      const [map, hull] = [new MapPanel(view), new HullPlot(view)];
      hull.element.hidden = true;
      /** @param {number} cell */
      const point = (cell) => {
        for (const lane of this.lanes) lane.view.hovered = -1;
        view.hovered = cell;
        this.redraw();
      };
      const leave = (/** @type {boolean} */ byTouch) => byTouch || point(-1);
      const onMap = (/** @type {number} */ x, /** @type {number} */ y) => point(cellAt(view, map.pointAt(x, y)));
      const onHull = (/** @type {number} */ x, /** @type {number} */ y) => point(hull.cellNear(x, y));
      map.listen({ leave, hover: onMap, click: onMap });
      hull.listen({ leave, hover: onHull, click: onHull });
      const standing = el("p", { className: "abcd-standing" });
      const element = div("abcd-lane", link, standing, map.element, hull.element);
      element.dataset.title = runs[k].label;
      const curve = { style, key, stairs: staircase(scene), line: [0] };
      return { scene, view, link, map, hull, standing, element, query: runs[k].link, ...curve };
    });
    this.curves = new Panel(
      "convergence",
      (pen, area) => this.paint(pen, area),
      toggle("Log evaluations", (logarithmic) => this.choose({ logarithmic }), this.logarithmic),
    );
    const toCome = () => seriesKey({ stroke: this.theme.faint, width: 2.6, alpha: 0.25 }, "paler: still to come");
    this.curves.keys = () => [...this.lanes.map(({ key }) => key), ...(this.spent < this.total ? [toCome()] : [])];
    this.curves.listen({
      hover: (x, y) => Object.assign(this.curves.canvas.style, { cursor: this.laneNear(x, y) ? "pointer" : "" }),
      click: (x, y) => this.laneNear(x, y)?.link.click(),
    });
    this.clock = new Clock(
      (seconds) => this.tick(seconds),
      () => this.onKey(" "),
      () => this.redraw(),
    );
    this.scrubber = el("input", {
      type: "range",
      min: 1,
      max: this.total,
      className: "abcd-scrubber abcd-plain",
      "aria-label": "Evaluations",
    });
    this.scrubber.oninput = () => this.jump(this.scrubber.valueAsNumber);
    this.status = el("span", { className: "abcd-status", role: "status" });
    const steppers = [
      button("‹", () => this.onKey("ArrowLeft"), "Step back"),
      this.clock.button,
      button("›", () => this.onKey("ArrowRight"), "Step forward"),
    ];
    this.showsPicks = chosen.includes("picks");
    const picks = toggle("Why these picks", (showsPicks) => this.choose({ showsPicks }), this.showsPicks);
    picks.title = "In place of each map, the plot by which that method picks its rectangles";
    picks.hidden = !scenes.some(({ tilings }) => tilings.length);
    this.why = el("p", { className: "abcd-why", "aria-live": "polite" });
    const titles = [...new Set(scenes.map(({ title }) => title))].join(" · ");
    this.element = div(
      "abcd-race",
      el("p", { className: "abcd-heading abcd-if-presenting" }, titles),
      div(
        "abcd-row abcd-transport",
        div("abcd-group", ...steppers),
        this.scrubber,
        this.status,
        picks,
        stage.presentButton(),
      ),
      div("abcd-lanes", ...this.lanes.map(({ element }) => element)),
      this.why,
      this.curves.element,
    );
  }

  viewpoint() {
    const choices = [this.showsPicks && "picks", !this.logarithmic && "linear"];
    return { evaluation: Math.floor(this.spent), view: choices.filter(Boolean).join() };
  }

  /** @param {{logarithmic?: boolean, showsPicks?: boolean}} choice */
  choose(choice) {
    Object.assign(this, choice);
    this.redraw();
  }

  /** @param {number} x @param {number} y */
  laneNear(x, y) {
    const near = this.lanes
      .map((lane) => ({ lane, ...nearestOnLine(lane.line, x, y) }))
      .sort((a, b) => a.distance - b.distance);
    return near[0].distance < 10 && near[0].lane.query ? near[0].lane : null;
  }

  /** @param {Pen} pen @param {Area} area */
  paint(pen, area) {
    const { scale, title } = this.errors;
    const frame = new Frame(
      area,
      this.logarithmic ? logarithmic([1, this.total * 1.05]) : linear([0, this.total * 1.02], 1),
      scale,
      this.theme,
    );
    frame.draw(pen, "evaluations", title);
    const now = frame.x(this.spent);
    for (const lane of this.lanes) {
      lane.line = lane.stairs.flatMap(([x, f]) => [frame.x(x), Math.min(frame.area.y + frame.area.h - 1, frame.y(f))]);
      pen.line(lane.line, { ...lane.style, alpha: 0.25 });
      pen.clip({ ...frame.area, w: now - frame.area.x + 1 }, () =>
        pen.line(lane.line, { ...lane.style, width: 2.6 * this.theme.scale }),
      );
    }
    pen.rect(now - 0.5, frame.area.y, 1, frame.area.h, { fill: this.theme.faint });
    return `Convergence${this.lanes[0].query ? ": click a curve to open its run" : ""}`;
  }

  /** @param {number} seconds */
  tick(seconds) {
    // Early evaluations matter most, so the pace grows with the count.
    this.spent = Math.min(this.total, (this.spent + 10) * (this.total / 10 + 1) ** (seconds / SECONDS_PER_RACE) - 10);
    this.redraw();
    return this.spent < this.total;
  }

  /** @param {number} spent */
  jump(spent) {
    this.clock.pause();
    this.spent = clamp(spent, 1, this.total);
    this.redraw();
  }

  /** @param {string} key */
  onKey(key, shifted = false) {
    const stride = Math.ceil(this.spent / (shifted ? 3 : 25));
    const target = { ArrowRight: this.spent + stride, ArrowLeft: this.spent - stride, Home: 1, End: this.total }[key];
    if (target !== undefined) this.jump(Math.round(target));
    else if (key !== " ") return false;
    else if (this.clock.playing) this.clock.pause();
    else {
      if (this.spent >= this.total) this.spent = 1;
      this.clock.play();
    }
    return true;
  }

  redraw() {
    const spent = Math.floor(this.spent);
    for (const [k, { scene, view, map, hull, standing, link, query }] of this.lanes.entries()) {
      const { steps, samples } = scene;
      const named = this.spent === this.opening.spent ? this.opening.steps[k] : null;
      const at = named === null ? Math.max(0, countUpTo(steps.spent, spent) - 1) : positionOf(scene, named);
      Object.assign(view, { at, hovered: at === view.at ? view.hovered : -1 });
      map.element.hidden = this.showsPicks && tilingOf(view) !== undefined;
      hull.element.hidden = !map.element.hidden;
      (map.element.hidden ? hull : map).render();
      const best = samples.records.findLast((sample) => samples.number[sample] < spent);
      const doing =
        at === lastPosition(scene) ? `ended at ${whole(steps.spent[at])}` : phaseTitle(scene, steps.phase[at]);
      write(standing, `best ${best === undefined ? "none yet" : sampleText(scene, best, scene.digits)} · ${doing}`);
      if (query) link.setAttribute("href", `${query}&step=${steps.number[at]}`);
    }
    const pointed = this.lanes.find(({ view }) => view.hovered >= 0)?.view;
    write(this.why, pointed ? explain(pointed, pointed.hovered) : "");
    this.curves.render();
    this.scrubber.valueAsNumber = spent;
    this.status.ariaBusy = String(this.clock.playing);
    write(this.status, `evaluation ${whole(spent)} of ${whole(this.total)}`);
    this.stage.onViewpoint();
  }

  destroy() {
    this.clock.pause();
  }
}
