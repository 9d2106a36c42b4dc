// Several runs side by side, on one scrubber that counts evaluations.

import { Clock } from "../controls/clock.js";
import { clamp, range, whole } from "../data/numbers.js";
import { cellAt, positionOf } from "../data/scene.js";
import { button, disclosure, div, download, el, toggle, write } from "../dom.js";
import { Frame, linear, logarithmic } from "../draw/axes.js";
import { drawLabel } from "../draw/marks.js";
import { nearestOnLine, seriesKey } from "../panels/chart.js";
import { descentScale, scaleAbove } from "../panels/descent.js";
import { legendItems } from "../panels/legend.js";
import { Panel } from "../panels/panel.js";
import { explain } from "../panels/why.js";
import { raceSlide } from "./figure.js";
import { Lane } from "./lane.js";

const SECONDS_PER_RACE = 25;

/** @implements {Actor} */
export class Race {
  /** @param {import("../controls/stage.js").Stage} stage @param {Scene[]} scenes @param {Shown[]} runs @param {Options} options */
  constructor(stage, scenes, runs, options) {
    this.theme = stage.theme;
    this.stage = stage;
    this.judging = options.judging ?? { target: "", lanes: [] };
    const { lanes: results, axis, target } = this.judging;
    this.lanes = scenes.map((scene, k) => new Lane(scene, stage.theme, runs[k], k, results[k]));
    this.total = Math.max(2, ...this.lanes.map(({ end }) => end));
    this.spent = clamp(options.evaluation ?? this.total, 1, this.total);
    this.tolerances = [...new Set(results.map(({ tolerance }) => tolerance))];
    const heights = [...this.tolerances, ...results.flatMap(({ gaps }) => gaps)];
    this.errors = axis ? { scale: scaleAbove(0, heights), title: axis } : descentScale(scenes);
    const chosen = options.view?.split(",") ?? [];
    this.logarithmic = !chosen.includes("linear");
    // Runs that name their steps show those until the scrubber moves, since several steps share an evaluation.
    this.opening = this.spent;
    // Such runs are shown for what follows those steps. In any other race, that would give the result away.
    this.showsFuture = runs.some(({ step }) => step !== null);
    // One caption stands for the axes of maps that all show the same window.
    this.sharesWindow = this.lanes.every(({ sides }) => String(sides) === String(this.lanes[0].sides));
    for (const lane of this.lanes) {
      lane.view.bare = this.sharesWindow;
      this.listenTo(lane);
    }
    this.curves = new Panel(
      "convergence",
      (pen, area) => this.paint(pen, area),
      toggle("Log evaluations", (logarithmic) => this.choose({ logarithmic }), this.logarithmic),
    );
    const toCome = () => seriesKey({ stroke: this.theme.faint, width: 2.6, alpha: 0.25 }, "paler: still to come");
    const isToCome = () => this.showsFuture && this.spent < this.total;
    this.curves.keys = () => [...this.lanes.map(({ key }) => key), ...(isToCome() ? [toCome()] : [])];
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
    this.titles = [...new Set(scenes.map(({ title }) => title))].join(" · ");
    this.winner = el("b");
    this.headline = el("p", { className: "abcd-headline" }, this.winner, " ", target);
    this.caption = el("span");
    this.legend = div("abcd-row abcd-legend");
    /** The texts in the legend. */
    this.listed = "";
    const formats = /** @type {const} */ (["svg", "png"]);
    const saving = formats.map((format) =>
      button(`The race as ${format.toUpperCase()}`, async () =>
        download(await raceSlide(format, this), `abcd-race.${format}`),
      ),
    );
    this.sharing = disclosure("Save and share", saving);
    const tools = [picks, this.sharing.element, stage.presentButton()];
    this.element = div(
      this.lanes.length > 2 ? "abcd-race" : "abcd-race abcd-few",
      el("p", { className: "abcd-heading abcd-if-presenting" }, this.titles),
      div("abcd-row abcd-transport", div("abcd-group", ...steppers), this.scrubber, this.status, ...tools),
      this.headline,
      div("abcd-course", div("abcd-lanes", ...this.lanes.map(({ element }) => element)), this.curves.element),
      div("abcd-race-foot", this.legend, this.why),
    );
    this.element.style.setProperty("--lanes", String(this.lanes.length));
    // A picture is first drawn once it has a size, and only then are its marks known.
    const sized = new ResizeObserver(() => this.writeLegend());
    for (const { map, hull } of this.lanes) for (const { canvas } of [map, hull]) sized.observe(canvas);
  }

  /** @param {Lane} lane */
  listenTo({ view, map, hull }) {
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
  }

  /** One key for each mark in the lanes. */
  keys(forFigure = false) {
    return [...new Map(this.lanes.flatMap((lane) => lane.keys(forFigure)))];
  }

  writeLegend() {
    const maps = this.lanes.filter(({ map }) => !map.element.hidden);
    const captions = new Set(maps.map(({ map }) => map.caption.textContent));
    const told = [...captions, maps.length && this.sharesWindow && maps[0].window];
    write(this.caption, told.map((text) => (text ? `${text}. ` : "")).join(""));
    const keys = this.keys();
    const listed = JSON.stringify(keys.map(([text]) => text));
    if (listed !== this.listed) this.legend.replaceChildren(this.caption, ...legendItems(keys));
    this.listed = listed;
  }

  viewpoint() {
    const choices = [this.showsPicks && "picks", !this.logarithmic && "linear"];
    return { evaluation: Math.floor(this.spent), view: choices.filter(Boolean).join() };
  }

  /** The evaluations from one to the last, in so many clicks that are even on the curves' axis. @param {number} from @param {number} clicks */
  stops(from, clicks) {
    const at = (/** @type {number} */ share) =>
      this.logarithmic ? from * (this.total / from) ** share : from + share * (this.total - from);
    return [...new Set([from, ...range(1, clicks + 1).map((k) => Math.round(at(k / clicks)))])];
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
    return near[0].distance < 10 && near[0].lane.run.link ? near[0].lane : null;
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
    const { theme } = this;
    const { x, y, w, h } = frame.area;
    const [now, size] = [frame.x(this.spent), frame.size];
    /** @param {number[]} corner */
    const pixel = ([count, f]) => [frame.x(count), Math.min(y + h - 1, frame.y(f))];
    for (const level of this.tolerances.map((tolerance) => frame.y(tolerance))) {
      pen.line([x, level, x + w, level], { stroke: theme.faint, dash: [2, 3] });
      drawLabel(pen, theme, "target", x + 0.4 * size, level, { fill: theme.faint, size });
    }
    for (const lane of this.lanes) {
      const line = lane.stairs.flatMap(pixel);
      if (pen === this.curves.pen)
        lane.line = this.showsFuture ? line : line.filter((_, k) => line[k - (k % 2)] <= now);
      if (this.showsFuture) pen.line(line, { ...lane.style, alpha: 0.25 });
      pen.clip({ x, y, w: now - x + 1, h }, () => pen.line(line, { ...lane.style, width: 2.6 * theme.scale }));
    }
    pen.rect(now - 0.5, y, 1, h, { fill: theme.faint });
    // The winner's mark lies on top.
    for (const lane of this.lanes.toSorted((a, b) => (b.result?.at ?? 0) - (a.result?.at ?? 0))) {
      const result = lane.resultAt(this.spent);
      if (!result?.place) continue;
      const [across, up] = pixel([result.at, result.tolerance]);
      pen.dots([across, up], 0.75 * size, { fill: theme.paper, stroke: lane.style.stroke, width: 2 * theme.scale });
      pen.text(result.place[0], across, up + 0.5, { fill: theme.ink, size, align: "center", bold: true });
    }
    return `Convergence${this.lanes.some(({ run }) => run.link) ? ": click a curve to open its run" : ""}`;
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
    this.element.classList.toggle("abcd-picks", this.showsPicks);
    for (const lane of this.lanes) {
      const named = this.spent === this.opening ? lane.run.step : null;
      lane.show(spent, this.showsPicks, named === null ? undefined : positionOf(lane.scene, named));
    }
    const { winner } = this.judging;
    write(this.winner, winner && winner.at <= spent ? winner.text : "");
    this.writeLegend();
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
