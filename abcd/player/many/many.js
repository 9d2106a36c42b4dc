// Many runs as one picture. Pointing at one shows it on the map beside, and a click opens it.

import { withDifferences } from "../data/address.js";
import { whole } from "../data/numbers.js";
import { div, el, menu, write } from "../dom.js";
import { legendItems } from "../panels/legend.js";
import { drawEmpty, Panel } from "../panels/panel.js";
import { drawPath } from "../panels/sketch.js";
import { drawCells, RUN_DOT } from "./cells.js";
import { drawCurve, spreadLooks } from "./curve.js";

/**
 * Where things were drawn. A box is x, y, width and height; `boxAt` takes a place in cells, and `boxOf` a run.
 * @typedef {[number, number, number, number]} Box
 * @typedef {{frame: import("../draw/axes.js").Frame, boxAt(place: number[]): Box, boxOf(run: number): Box, runAt(x: number, y: number): number}} Drawn
 */

/** @param {Pen} pen @param {Theme} theme @param {Box} box @param {number[]} dash */
function outline(pen, { scale }, box, dash = []) {
  pen.rect(...box, { stroke: "#fff", width: 4.5 * scale });
  pen.rect(...box, { stroke: "#111", width: 2 * scale, dash });
}

/** @param {Style} style @returns {(pen: Pen) => void} */
const swatch = (style) => (pen) => pen.rect(4, 3, 16, 12, style);

export class ManyRuns {
  /** @param {Theme} theme @param {ManyData | null} data @param {(run: OneOfMany) => void} [open] By default a run's link is followed. */
  constructor(theme, data, open) {
    this.theme = theme;
    this.data = data;
    this.open = open;
    /** The player beside it. @type {Session | null} */
    this.session = null;
    /** @type {Drawn | null} */
    this.drawn = null;
    this.pointed = -1;
    this.drawnIn = "";
    this.onChoose = () => {};
    this.measures = menu("What to show of each run", [], (k) => this.choose(k));
    this.panel = new Panel("runs", (pen, area) => this.paint(pen, area), this.measures);
    this.panel.keys = () => this.keys();
    this.sentence = el("p", { className: "abcd-summary", role: "status" });
    this.definition = el("p", { className: "abcd-hint" });
    this.legend = div("abcd-row abcd-legend");
    this.hint = el("p", { className: "abcd-pointed" });
    this.element = div("abcd-many", this.sentence, this.definition, this.panel.element, this.legend, this.hint);
    this.element.dataset.title = ""; // A saved figure is not of the one run beside it.
    this.listen();
    this.show(data);
  }

  listen() {
    const { canvas } = this.panel;
    this.panel.listen({
      hover: (x, y) => this.point(this.drawn?.runAt(x, y) ?? -1),
      leave: (byTouch) => byTouch || this.point(-1),
      click: (x, y, byTouch) => {
        this.point(this.drawn?.runAt(x, y) ?? -1);
        // A finger cannot hover, so a tap shows what a mouse has seen before it leaves the page.
        if (this.open || !byTouch) this.follow();
      },
    });
    Object.assign(canvas, { tabIndex: 0, role: "grid", onblur: () => this.point(-1) });
    canvas.onkeydown = (event) => this.onArrow(event.key) && event.preventDefault();
  }

  /** The arrows go from run to run, and Enter opens one. @param {string} key */
  onArrow(key) {
    const { data, measure } = this;
    if (!data || !measure) return false;
    const columns = data.axes.length > 1 ? data.axes[0].labels.length : 1;
    const stride = { ArrowRight: 1, ArrowLeft: -1, ArrowUp: columns, ArrowDown: -columns }[key];
    const ordered = measure.runs.toSorted((a, b) => data.runs[a].cell - data.runs[b].cell);
    if (stride)
      this.point(ordered[ordered.indexOf(this.pointed) + stride] ?? ordered.at(Math.min(0, Math.sign(stride))));
    else if (key === "Enter") this.follow();
    return Boolean(stride) || key === "Enter";
  }

  get measure() {
    return this.data?.measures.find(({ name }) => name === this.data?.chosen) ?? this.data?.measures[0];
  }

  /** @param {number} k */
  choose(k) {
    if (this.data) this.show({ ...this.data, chosen: this.data.measures[k].name });
    this.onChoose();
  }

  /** @param {ManyData | null} data @param {string} words In place of the sentence, while there is no picture. */
  show(data, words = "") {
    if (data?.runs[this.pointed] !== this.data?.runs[this.pointed]) this.point(-1);
    this.data = data;
    const titles = data?.measures.map(({ title }) => title) ?? [];
    if (String(titles) !== String([...this.measures.options].map(({ text }) => text)))
      this.measures.replaceChildren(...titles.map((title) => el("option", {}, title)));
    this.measures.hidden = titles.length < 2;
    this.measures.value = this.measure?.title ?? "";
    const unfinished = Boolean(data && data.runs.length < data.total);
    write(this.sentence, data ? `${unfinished ? "So far: " : ""}${data.sentence}` : words);
    this.sentence.ariaBusy = String(unfinished);
    write(this.definition, data?.definition ?? "");
    this.legend.replaceChildren(...legendItems(this.keys()));
    this.point(this.pointed, true);
  }

  /** @returns {LegendKey[]} */
  keys() {
    const { data, measure, theme } = this;
    if (!data || !measure) return [];
    /** @type {LegendKey[]} */
    const keys = measure.keys.map(({ label, colour }) => [label, swatch({ fill: colour, stroke: theme.line })]);
    const hasSeeds = data.axes.length === 1 && data.total > data.axes[0].labels.length;
    for (const [text, look] of hasSeeds ? Object.entries(spreadLooks({ ...theme, scale: 1 })) : [])
      keys.push([text, (pen) => pen.line([0, 9, 24, 9], look)]);
    if (data.axes.length > 1 && measure.runs.length < data.axes[0].labels.length * data.axes[1].labels.length)
      keys.push(["run so far; the rest go by the nearest", (pen) => pen.dots([12, 9], 2, RUN_DOT)]);
    if (data.here) keys.push(["the run shown", swatch({ stroke: theme.ink, width: 2 })]);
    return keys;
  }

  /** @param {OneOfMany} run */
  linkOf({ link, change }) {
    if (!this.session) return link ?? "";
    const [page, query] = this.data?.link?.split("?") ?? [];
    // On the static site a visitor's code may have forged the data, so it can lead only to the explorer.
    if (this.open || !["./", "explorer.html"].includes(page)) return "";
    const changes = new URLSearchParams(Object.entries(change).map(([name, value]) => [name, String(value)]));
    return `${page}?${withDifferences(query, String(changes))}`;
  }

  follow() {
    const run = this.data?.runs[this.pointed];
    if (run && this.open) this.open(run);
    else if (run && this.linkOf(run)) location.assign(this.linkOf(run));
  }

  /** @param {number} number Of a run, or -1. */
  point(number, again = false) {
    if (number === this.pointed && !again) return;
    const [runs, was] = [this.data?.runs ?? [], this.pointed];
    const run = runs[number];
    this.pointed = run ? number : -1;
    const link = run && this.linkOf(run);
    const opens = this.open || (runs.length && this.linkOf(runs[0]));
    const usual = runs.length ? `Point at a run to see it${opens ? ", and click to open it" : ""}.` : "";
    // The player beside it tells the run in its own sentence.
    const told = this.session ? undefined : run?.text;
    this.hint.replaceChildren(told ?? (link ? "" : usual), " ", link ? el("a", { href: link }, "Open this run") : "");
    this.hint.classList.toggle("abcd-hint", !told);
    this.panel.canvas.style.cursor = run && opens ? "pointer" : "";
    const setting = run && runs.find(({ cell }) => cell === run.cell)?.setting;
    if (this.pointed !== was) this.session?.setView({ sketch: run ? { ...run, setting } : null });
    this.redraw();
  }

  /** @param {Pen} pen @param {Area} area */
  paint(pen, area) {
    const { data, measure, theme } = this;
    if (!data || !measure) {
      this.drawn = null;
      drawEmpty(pen, area, theme, "No runs yet");
      return "";
    }
    const [view, onScreen] = [this.session?.view ?? null, pen === this.panel.pen];
    const drawn = (data.axes.length > 1 ? drawCells : drawCurve)(pen, area, theme, data, measure, view);
    if (onScreen) this.drawn = drawn;
    if (data.here) outline(pen, theme, drawn.boxAt(data.here));
    const run = onScreen ? data.runs[this.pointed] : undefined;
    if (run) outline(pen, theme, drawn.boxOf(this.pointed), [3, 2]);
    if (run && view && data.plane) pen.clip(drawn.frame.area, () => drawPath(pen, view, run, drawn.frame, run.axes));
    const count = `${whole(data.runs.length)}${data.runs.length < data.total ? ` of ${whole(data.total)}` : ""} runs`;
    const colour = data.axes.length > 1 && !(onScreen && this.measures.offsetWidth) ? ` Colour: ${measure.title}` : "";
    return onScreen ? `${count}${colour && "."}${colour}` : data.sentence + colour;
  }

  redraw() {
    this.drawnIn = JSON.stringify(this.theme);
    this.panel.render();
  }

  /** A step of the run beside it changes nothing here. */
  followTheme() {
    if (this.drawnIn !== JSON.stringify(this.theme)) this.show(this.data, this.sentence.textContent);
  }
}

/** The pictures of a table of runs, one under another. @implements {Actor} */
export class ManyPages {
  /** @param {import("../controls/stage.js").Stage} stage @param {ManyData[]} tables @param {Shown[]} shown */
  constructor(stage, tables, shown) {
    this.pictures = tables.map((data) => new ManyRuns(stage.theme, data));
    for (const [k, { element }] of this.pictures.entries()) {
      element.prepend(el("h2", {}, shown[k].label));
      element.dataset.title = shown[k].label;
    }
    this.element = div("abcd-many-pages", ...this.pictures.map(({ element }) => element));
  }

  redraw() {
    for (const picture of this.pictures) picture.followTheme();
  }
}
