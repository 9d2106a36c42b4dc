// One run of a race: its name, how it stands, and its map or its hull.

import { countUpTo, short, whole } from "../data/numbers.js";
import { lastPosition, newView, phaseTitle, tilingOf } from "../data/scene.js";
import { bestValueText } from "../data/sense.js";
import { sideOf, sliceOf, sliceThrough } from "../data/slice.js";
import { div, el, write } from "../dom.js";
import { marksOn } from "../draw/marks.js";
import { HullPlot } from "../hull/plot.js";
import { seriesKey, seriesStyle } from "../panels/chart.js";
import { staircase } from "../panels/descent.js";
import { figureKeys, legendItems, legendKeys } from "../panels/legend.js";
import { MapPanel } from "../panels/map.js";

/** With more samples than this, their rectangles would run together, so the map has only fine dots. A slice meets few of them. */
const CROWD = 700;

/** Every lane looks along the same axes, whichever its search is on. @param {View} view */
const steadySlice = (view) => sliceThrough(view.axes, sliceOf(view).anchor, view.scene.free.length > 2);

export class Lane {
  /** @param {Scene} scene @param {Theme} theme @param {Shown} run @param {number} series @param {LaneResult} [result] */
  constructor(scene, theme, run, series, result) {
    this.scene = scene;
    this.run = run;
    this.result = result;
    this.end = scene.steps.spent[lastPosition(scene)];
    this.style = seriesStyle(scene.colours.series, series);
    this.key = seriesKey(this.style, run.label);
    this.stairs = result
      ? result.gaps.flatMap((gap, k) => [result.counts[k], result.counts[k + 1] ?? this.end].map((x) => [x, gap]))
      : staircase(scene);
    /** Its curve, in pixels. @type {number[]} */
    this.line = [];
    /** @type {View} */
    this.view = { ...newView(scene, theme), layers: new Set(["all-samples", "starts"]) };
    const { axes, zooms } = this.view;
    this.sides = axes.map((axis) => sideOf(scene, axis));
    zooms.set(String(axes), this.sides);
    const spans = this.sides.map(
      ([low, high], k) => `${scene.variables[axes[k]]} from ${short(low)} to ${short(high)}`,
    );
    /** What its axes would say. */
    this.window = spans.map((span, k) => `${k ? "Up" : "Across"}: ${span}`).join(". ");
    this.map = new MapPanel(this.view, "map", steadySlice);
    this.hull = new HullPlot(this.view);
    this.hull.element.hidden = true;
    const title = run.link && "Open this run in the explorer";
    this.link = el(run.link ? "a" : "span", { title }, ...legendItems([this.key]));
    this.place = el("b");
    this.verdict = el("span");
    this.standing = el("p", { className: "abcd-standing" });
    const told = div("", el("p", { className: "abcd-verdict" }, this.place, " ", this.verdict), this.standing);
    this.element = div("abcd-lane", this.link, told, this.map.element, this.hull.element);
    this.element.dataset.title = run.label;
  }

  get panel() {
    return this.map.element.hidden ? this.hull : this.map;
  }

  /** On screen a map needs fewer keys than a hull or a figure does. @param {boolean} forFigure @returns {LegendKey[]} */
  keys(forFigure) {
    const { view, panel } = this;
    if (!panel.pen) return [];
    const marks = marksOn(panel.pen);
    const keys = forFigure || panel === this.hull ? figureKeys(view, panel.pen) : legendKeys(view, marks);
    // A phase's bare name would pass for a lane's.
    const phases = [...marks].flatMap((mark) => (/^path \d/.test(mark) ? phaseTitle(this.scene, +mark.slice(5)) : []));
    return keys.map(([text, draw]) => [phases.includes(text) ? `path in ${text}` : text, draw]);
  }

  /** Its result, once the race has come that far. @param {number} spent */
  resultAt(spent) {
    return this.result && this.result.at <= spent ? this.result : undefined;
  }

  /** @param {number} spent @param {boolean} showsPicks @param {number} at */
  show(spent, showsPicks, at = Math.max(0, countUpTo(this.scene.steps.spent, spent) - 1)) {
    const { scene, view, map, hull, run } = this;
    const { steps, samples } = scene;
    const crowded = steps.kept[at] > CROWD && scene.free.length <= 2;
    // The kept layer has dots of the other size.
    if (map.pen && crowded !== view.crowded) map.pen.kept = null;
    const layers = new Set(crowded ? ["all-samples", "rectangles"] : ["all-samples"]);
    Object.assign(view, { at, crowded, layers, hovered: at === view.at ? view.hovered : -1 });
    map.element.hidden = showsPicks && tilingOf(view) !== undefined;
    hull.element.hidden = !map.element.hidden;
    this.panel.render();
    const best = samples.records.findLast((sample) => samples.number[sample] < spent);
    const doing = at === lastPosition(scene) ? `ended at ${whole(this.end)}` : phaseTitle(scene, steps.phase[at]);
    const value = best === undefined ? "none yet" : bestValueText(scene, best);
    write(this.standing, `${scene.noisy && !scene.estimates ? "best seen" : "best"} ${value} · ${doing}`);
    const { place = "", text = "" } = this.resultAt(spent) ?? {};
    write(this.place, place);
    write(this.verdict, text);
    this.element.dataset.place = place;
    if (run.link) this.link.setAttribute("href", `${run.link}&step=${steps.number[at]}`);
  }
}
