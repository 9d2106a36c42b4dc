// A story: captioned scenes, one after another. The tour, the lesson's chapters and lectures are stories.

import { Address } from "../data/address.js";
import { clamp } from "../data/numbers.js";
import { button, div, el, write } from "../dom.js";
import { Sequence, stagingOf, wordsAlone } from "./staging.js";

const UNDRAWABLE =
  "This scene cannot be drawn. Its run may have been recorded by another release; add the scene again.";

/** @implements {Actor} */
export class Story {
  /**
   * @param {import("../controls/stage.js").Stage} stage @param {StoryData} data @param {StoryRun[]} runs @param {Host} host
   * @param {{header?: HTMLElement, editor?: HTMLElement, empty?: string}} own What a lecture adds.
   */
  constructor(stage, data, runs, host, own = {}) {
    this.stage = stage;
    this.data = data;
    this.host = host;
    this.empty = own.empty ?? "";
    this.scenes = data.scenes;
    this.runs = runs;
    this.address = new Address();
    const asked = new URLSearchParams(location.search);
    /** The scene that the address names. */
    this.linked = Math.round(Number(asked.get("scene")) || 1) - 1;
    this.number = this.linked;
    /** @type {Staging | null} */
    this.staging = null;
    /** What the staging was made from. @type {unknown[]} */
    this.staged = [];
    this.onTurn = () => {};
    this.title = el("h2");
    this.caption = el("p", { className: "abcd-story-caption" });
    this.contents = el("nav", { "aria-label": "Scenes" });
    this.back = button("Back", () => this.turnTo(this.number - 1));
    this.next = button("Next", () => this.turnTo(this.number + 1));
    this.next.className = "abcd-story-next";
    this.replay = div("abcd-story-replay");
    this.count = el("span");
    this.open = el("a", { className: "abcd-story-open" }, "Open in the explorer");
    // The link is made at the last moment, so that it names the step and view on screen.
    this.open.onpointerdown = this.open.onfocus = () => this.open.setAttribute("href", this.staging?.link() ?? "");
    this.exits = div(
      "abcd-story-exits",
      ...(data.exits ?? []).map(({ label, link }, k) => exitLink(label, link, k, host)),
    );
    this.picture = div("abcd-story-stage");
    this.element = this.assemble(own.header ?? this.tourHeader(), own.editor ?? "");
    if (asked.has("present")) stage.present(true);
    this.retell(data.scenes, runs, this.linked);
  }

  tourHeader() {
    const { purpose, exits = [] } = this.data;
    const skip = exits.slice(0, 1).map(({ link }) => exitLink("Skip the tour", link, 0, this.host));
    return purpose ? el("header", {}, el("h1", {}, purpose), ...skip) : null;
  }

  /** A story with a header is a page of its own. Others sit beside a text. @param {HTMLElement | null} header @param {HTMLElement | ""} editor */
  assemble(header, editor) {
    const chapter = el("b", { className: "abcd-story-chapter" }, this.data.chapter ?? "");
    const words = el(
      "div",
      { className: "abcd-story-words", "aria-live": "polite" },
      chapter,
      this.title,
      this.caption,
    );
    const clicker = div(
      "abcd-story-clicker",
      button("‹", () => this.advance(-1), "Go back"),
      this.count,
      button("›", () => this.advance(1), "Go on"),
    );
    const extras = div("abcd-story-extras", this.replay, this.open, this.stage.presentButton());
    if (!header) return div("abcd-story", div("abcd-story-side", this.contents, clicker, extras, words), this.picture);
    const turning = div("abcd-story-turning", this.back, this.next, this.exits);
    const side = div("abcd-story-side", words, editor, turning, this.contents, clicker, extras);
    return div("abcd-story abcd-tour", header, side, this.picture);
  }

  /** Takes other scenes. The picture on screen stays as it is if only words have changed. @param {StoryScene[]} scenes @param {StoryRun[]} runs @param {number} number */
  retell(scenes, runs, number) {
    const turned = this.staging !== null && this.scenes.length > 0 && number !== this.number;
    Object.assign(this, { scenes, runs });
    const tabs = scenes.map(({ title }, k) => {
      const tab = button("", () => this.turnTo(k));
      tab.append(el("i", {}, String(k + 1)), el("span", {}, title));
      tab.ariaLabel = `Scene ${k + 1}: ${title}`;
      return tab;
    });
    const names = (/** @type {Element[]} */ list) => JSON.stringify(list.map(({ ariaLabel }) => ariaLabel));
    if (names(tabs) !== names([...this.contents.children])) this.contents.replaceChildren(...tabs);
    this.contents.hidden = scenes.length < 2;
    this.stageScene(number);
    if (turned) this.writeAddress();
  }

  /** @param {number} wanted */
  stageScene(wanted) {
    this.number = clamp(wanted, 0, this.scenes.length - 1);
    const { number, scenes } = this;
    const { title = "", caption = "", ...look } = scenes[number] ?? {};
    const staged = [number, JSON.stringify(look), this.runs[scenes[number]?.shots[0]?.run]];
    if (staged.some((part, k) => part !== this.staged[k])) this.restage();
    this.staged = staged;
    write(this.title, title);
    write(this.caption, caption.replaceAll(" = ", "\u00a0=\u00a0"));
    write(this.count, scenes.length > 1 ? `${number + 1} / ${scenes.length}` : "");
    for (const [k, tab] of [...this.contents.children].entries()) tab.ariaCurrent = k === number ? "step" : null;
    const isLast = number >= scenes.length - 1;
    const hadFocus = [this.back, this.next].some((one) => one === document.activeElement);
    this.back.disabled = !number;
    this.next.disabled = isLast;
    this.next.hidden = isLast && this.exits.hasChildNodes();
    this.exits.hidden = !this.next.hidden;
    if (hadFocus && (isLast || !number)) (isLast ? (this.exits.querySelector("a") ?? this.back) : this.next).focus();
    Object.assign(this.element.dataset, { scene: number + 1, title });
    this.scrollContents();
  }

  /** Brings the scene's tab into sight. scrollIntoView would move the page too. */
  scrollContents() {
    const list = this.contents;
    const tab = /** @type {HTMLElement | undefined} */ (list.children[this.number]);
    if (tab)
      list.scrollTop = clamp(list.scrollTop, tab.offsetTop + 2 * tab.offsetHeight - list.clientHeight, tab.offsetTop);
  }

  restage() {
    const told = this.scenes[this.number];
    this.staging?.destroy();
    let staging = wordsAlone(told ? UNDRAWABLE : this.empty);
    try {
      if (told) staging = stagingOf(this.stage, told, this.runs);
    } catch (error) {
      reportError(error); // The rest of a lecture must stay within reach.
    }
    this.staging = staging;
    this.picture.replaceChildren(staging.element);
    this.replay.replaceChildren(staging instanceof Sequence && staging.last ? staging.clock.button : "");
    this.open.href = staging.link();
    this.open.hidden = !staging.link();
    if (this.element.isConnected) staging.redraw();
  }

  writeAddress() {
    this.address.set({ run: this.data.query, scene: this.number + 1 });
  }

  /** @param {number} number */
  turnTo(number) {
    this.stageScene(number);
    this.writeAddress();
    this.onTurn();
    if (this.element.getBoundingClientRect().top < 0) this.element.scrollIntoView();
  }

  /** Steps within the scene, then on to the next, and while presenting on to the next chapter. @param {number} direction */
  advance(direction, byScene = false) {
    if (!byScene && this.staging?.step(direction)) return;
    const neighbour = direction > 0 ? this.data.after : this.data.before;
    if (this.scenes[this.number + direction] || !neighbour || !this.stage.presenting)
      return this.turnTo(this.number + direction);
    this.address.cancel();
    if (this.host.send) this.host.send("turn", neighbour.place);
    else location.assign(neighbour.link);
  }

  /** @type {Actor["onKey"]} */
  onKey(key, shifted) {
    const direction = { ArrowRight: 1, ArrowLeft: -1 }[key];
    if (!direction) return this.staging?.onKey(key, shifted) ?? false;
    this.advance(direction, shifted);
    return true;
  }

  redraw() {
    this.scrollContents();
    this.staging?.redraw();
  }

  destroy() {
    this.address.cancel();
    this.staging?.destroy();
  }
}

/** In the app a plain click changes page without loading the app again. @param {string} label @param {string} link @param {number} exit @param {Host} host */
function exitLink(label, link, exit, { send }) {
  const made = el("a", { href: link }, label);
  made.onclick = (event) => {
    if (!send || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    send("leave", exit);
  };
  return made;
}
