// Many runs like the one on screen: what they differ in, and the asking that fills their picture.
import { unpack } from "../data/scene.js";
import { sliceOf } from "../data/slice.js";
import { button, div, el, press, toggle, write } from "../dom.js";
import { ManyRuns } from "../many/many.js";

/** @typedef {Pick<OnScreen, "over" | "plane" | "repeats" | "colour">} Asked */

const RANGE_HELP = "LOW:HIGH, LOW:HIGH:COUNT, or a list such as 1|2|5";

/** Each factor's name and range. @param {string} over */
const partsOf = (over) => over.split(/,(?=\s*\p{L})/u).map((part) => part.split(/:(.*)/s).map((text) => text.trim()));

/** The slice on screen, as a link has it; "" for all of a box of two variables. @param {View} view */
function planeOf(view) {
  const { scene } = view;
  const slice = sliceOf(view);
  const axes = slice.axes.length === 2 ? slice.axes : view.axes;
  const zoomed = view.zooms.get(String(axes));
  if (!zoomed && scene.free.length <= 2) return "";
  /** @param {number} axis @param {number} value */
  const text = (axis, value) => {
    const rounded = Number(value.toPrecision(zoomed ? 12 : 6));
    return scene.low[axis] <= rounded && rounded <= scene.high[axis] ? rounded : value;
  };
  const spanOf = (/** @type {number} */ axis) => zoomed?.[axes.indexOf(axis)] ?? [scene.low[axis], scene.high[axis]];
  return slice.anchor
    .map((value, axis) => (axes.includes(axis) ? spanOf(axis) : [value]).map((end) => text(axis, end)).join(":"))
    .join();
}

export class ManyForm {
  /** @param {import("./explorer.js").Explorer} explorer */
  constructor(explorer) {
    this.explorer = explorer;
    /** @type {NonNullable<Answer["factors"]>} */
    this.factors = [];
    /** Empty while it is closed. @type {Asked} */
    this.asked = {};
    /** @type {ManyReply | null} */
    this.reply = null;
    this.stopped = false;
    /** The key of the runs whose cost the user has accepted. */
    this.agreed = "";
    this.latest = new AbortController();
    this.opener = toggle("Many runs", (on) => this.ask(on ? this.usual() : {}));
    Object.assign(this.opener, { hidden: true, title: "Runs like this one from every start, or over a setting" });
    this.picture = new ManyRuns(explorer.stage.theme, null, ({ change }) => explorer.change(change, "end"));
    this.picture.onChoose = () => this.write({ ...this.asked, colour: this.picture.data?.chosen });
    this.rows = ["Over", "and"].map((word, k) => ({
      word: el("span", {}, word),
      menu: el("select", {
        "aria-label": k ? "A second thing to vary" : "What to vary",
        onchange: () => this.choose(k),
      }),
      range: el("input", {
        type: "text",
        "aria-label": `Range ${k + 1}`,
        title: RANGE_HELP,
        onchange: () => this.read(),
      }),
    }));
    this.repeats = el("input", { type: "text", inputMode: "numeric", onchange: () => this.read() });
    this.seeds = el("label", { hidden: true }, this.repeats, " seeds");
    this.action = button("", () => this.act());
    const fields = this.rows.flatMap(({ word, menu, range }) => [word, menu, range]);
    this.picture.element.prepend(div("abcd-over", ...fields, this.action, this.seeds));
  }

  /** The first factor is the most telling. @returns {Asked} */
  usual(over = this.factors[0].name) {
    const { player } = this.explorer;
    return {
      over,
      plane: player && !this.factors.find(({ name }) => name === over)?.range ? planeOf(player.view) : "",
    };
  }

  /** For a new run on screen. @param {Answer} answer @param {Asked | undefined} linked @param {boolean} isSameBox */
  show({ factors = [] }, linked, isSameBox) {
    this.factors = factors;
    this.opener.hidden = !factors.length;
    const { over, plane, repeats, colour } = linked ?? this.asked;
    const isOffered = partsOf(over ?? "").every(([name]) => factors.some((one) => one.name === name));
    if (!over || !factors.length) this.ask({});
    else if (linked || (isOffered && (isSameBox || !plane))) this.ask({ over, plane, repeats, colour });
    else this.ask(this.usual(isOffered ? partsOf(over)[0][0] : undefined));
  }

  /** @param {number} k The menu that has changed. */
  choose(k) {
    const { menu, range } = this.rows[k];
    const factor = this.factors.find(({ name }) => name === menu.value);
    [range.value, this.repeats.value] = ["", ""];
    if (k === 0 && (!factor?.range || menu.value === this.rows[1].menu.value)) this.ask(this.usual(menu.value));
    else this.read("");
    menu.blur();
  }

  read(plane = this.asked.plane) {
    const chosen = this.rows.filter(({ menu }) => menu.value);
    const over = chosen.map(({ menu, range }) => [menu.value, range.value.trim()].filter(Boolean).join(":")).join();
    this.ask({ over, plane, repeats: this.seeds.hidden ? "" : this.repeats.value.trim(), colour: this.asked.colour });
  }

  /** @param {Asked} asked */
  write(asked) {
    this.asked = asked;
    this.explorer.writeAddress();
  }

  /** @param {Asked} asked */
  ask(asked) {
    const { explorer, picture } = this;
    this.latest.abort();
    const isNew = ["over", "plane", "repeats"].some(
      (part) => Reflect.get(asked, part) !== Reflect.get(this.asked, part),
    );
    if (isNew) this.stopped = false;
    if (asked.over && asked.over.split(":")[0] !== this.asked.over?.split(":")[0]) picture.show(null, "Running…");
    this.write(asked);
    press(this.opener, Boolean(asked.over));
    explorer.player?.standBeside(asked.over ? picture : null);
    if (!asked.over) return;
    this.showFields(asked.over, asked.repeats);
    this.fill();
  }

  /** A place on the map has no range, and takes both axes. @param {string} over @param {string | number | undefined} repeats */
  showFields(over, repeats) {
    const parts = partsOf(over);
    const hasRange = this.factors.some(({ name, range }) => name === parts[0][0] && range);
    for (const [k, { word, menu, range }] of this.rows.entries()) {
      const [name = "", text = ""] = parts[k] ?? [];
      const second = this.factors.filter((one) => one.range && one.name !== parts[0][0]);
      const offered = k ? [{ name: "", title: "nothing else" }, ...second] : this.factors;
      menu.replaceChildren(...offered.map((one) => el("option", { value: one.name }, one.title)));
      menu.value = name;
      range.hidden = !hasRange || !name;
      if (document.activeElement !== range || !range.value) range.value = text;
      word.hidden = menu.hidden = k > 0 && !hasRange;
    }
    if (repeats === undefined) return;
    if (document.activeElement !== this.repeats) this.repeats.value = String(repeats);
    this.seeds.hidden = !hasRange || (repeats === 1 && !this.asked.repeats);
  }

  /** Each answer adds some runs. */
  async fill() {
    const { explorer, picture } = this;
    this.latest.abort();
    this.latest = new AbortController();
    const { signal } = this.latest;
    for (let isFirst = true; ; isFirst = false) {
      this.offer(this.stopped ? "Go on" : "Stop");
      const { key, runs = [] } = (picture.data && this.reply) ?? {};
      const value = { ...this.asked, key, have: runs.length, agreed: this.agreed, stopped: this.stopped };
      const { many, fault } = await explorer.host.ask(explorer.about("many", value), signal);
      /** @type {ManyReply | undefined} */
      const reply = many ? await unpack(many) : undefined;
      if (signal.aborted) return;
      if (!reply) return this.refuse(fault?.text ?? "");
      // The usual range may depend on the run, so it is kept for when another of them is opened.
      if (isFirst) {
        this.write({ ...this.asked, over: reply.over });
        this.showFields(reply.over, reply.repeats);
      }
      this.stopped &&= reply.key === key;
      this.reply = { ...reply, runs: [...runs.slice(0, reply.first), ...(reply.runs ?? [])] };
      picture.show(reply.cost ? null : { ...this.reply, chosen: this.asked.colour }, reply.cost);
      if (reply.cost) return this.offer("Run them");
      if (this.reply.runs.length === reply.total) return this.offer(reply.finer && "Refine");
      if (this.stopped) return;
    }
  }

  /** @param {string} text */
  refuse(text) {
    this.picture.show(null, `These runs cannot be made: ${text}`);
    this.offer("Try again");
  }

  /** @param {string} text */
  offer(text) {
    write(this.action, text);
    this.action.hidden = !text;
  }

  act() {
    const { reply } = this;
    const wanted = this.action.textContent;
    if (wanted === "Refine") return this.ask({ ...this.asked, over: reply?.finer });
    if (wanted === "Run them") this.agreed = reply?.key ?? "";
    this.stopped = wanted === "Stop";
    if (!this.stopped) return this.fill();
    this.latest.abort();
    this.offer("Go on");
  }
}
