// A story: captioned scenes, one after another. The tour, the lesson's chapters and lectures are stories.

import { Address, readScreen, subjectText } from "../data/address.js";
import { clamp } from "../data/numbers.js";
import { button, div, el, scrollToTop, write } from "../dom.js";
import { sceneAdder } from "../lecture/adding.js";
import { Contents } from "./contents.js";
import { typeset } from "./maths.js";
import { Sequence, stagingOf, wordsAlone } from "./staging.js";

const UNDRAWABLE =
  "This scene cannot be drawn. Its run may have been recorded by another release; add the scene again.";
/** An address that names a scene beyond the last opens the last. */
const LAST_SCENE = 99;

/** @implements {Actor} */
export class Story {
  /**
   * @param {import("../controls/stage.js").Stage} stage @param {StoryData} data @param {StoryRun[]} runs
   * @param {{header?: HTMLElement, editor?: HTMLElement, empty?: string, host?: Host}} own What a lecture adds, or a
   *   host from whose lesson scenes can be taken.
   */
  constructor(stage, data, runs, own = {}) {
    this.stage = stage;
    this.chapter = data.chapter;
    this.empty = own.empty ?? "";
    this.host = data.chapter && own.host;
    this.adding = el("div", { className: "abcd-unless-presenting", hidden: true });
    this.scenes = data.scenes;
    this.runs = runs;
    this.address = new Address();
    this.contents = data.contents && new Contents(data.contents, this.address);
    /** The address has gone on to another part of Learn, which will take this one's place. */
    this.left = false;
    /** The scene that the address names, and the place in it, which waits until its run is there. */
    this.linked = 0;
    /** @type {StoryPlace} */
    this.place = {};
    this.number = 0;
    /** @type {Staging | null} */
    this.staging = null;
    /** What the staging was made from. @type {unknown[]} */
    this.staged = [];
    /** The words on screen. A screen reader would say them again if they were written again. */
    this.said = "";
    this.onTurn = () => {};
    this.title = el("h2");
    this.caption = el("p", { className: "abcd-story-caption" });
    this.tabs = el("nav", { className: "abcd-row", "aria-label": "Scenes" });
    this.back = button("Back", () => this.turn(-1));
    this.next = button("Next", () => this.turn(1));
    this.next.className = "abcd-primary";
    this.replay = div("abcd-story-replay");
    this.count = el("span");
    this.open = el("a", { className: "abcd-story-open" }, "Open in the explorer");
    this.picture = div("abcd-story-stage");
    const heading = el("h1", {}, data.chapter?.heading ?? data.purpose ?? "");
    this.element = this.assemble(
      own.header ?? el("header", {}, this.contents?.element ?? "", heading),
      own.editor ?? "",
    );
    this.ended = new AbortController();
    const { signal } = this.ended;
    addEventListener("popstate", () => this.followHistory(), { signal });
    // Back must find the scene that a link was followed from, and the address is written a moment late.
    const beforeLink = (/** @type {Event} */ { target }) =>
      target instanceof Element && target.closest("a") && this.address.flush();
    addEventListener("click", beforeLink, { signal, capture: true });
    stage.onViewpoint = () => this.writeAddress();
    this.openAddress();
  }

  /** @param {HTMLElement} header @param {HTMLElement | ""} editor */
  assemble(header, editor) {
    const { chapter } = this;
    const name = el("b", { className: "abcd-story-chapter" }, chapter?.heading ?? "");
    const words = el("div", { className: "abcd-story-words", "aria-live": "polite" }, name, this.title, this.caption);
    const clicker = div(
      "abcd-story-clicker",
      button("‹", () => this.advance(-1), "Go back"),
      this.count,
      button("›", () => this.advance(1), "Go on"),
    );
    const extras = div("abcd-row abcd-story-extras", this.replay, this.open, this.adding, this.stage.presentButton());
    const turning = div("abcd-row abcd-story-turning", this.back, this.next);
    const parts = chapter ? [textOf(chapter), this.tabs, words, turning] : [words, editor, turning, this.tabs];
    const side = div("abcd-story-side", ...parts, clicker, extras);
    return div(`abcd-story${chapter ? " abcd-chapter" : ""}`, header, side, this.picture);
  }

  /** What is drawn, and takes the keys. */
  get actor() {
    return this.staging?.player ?? this.staging;
  }

  openAddress() {
    const asked = new URLSearchParams(location.search);
    const { scene, step, evaluation, seen, view } = readScreen(location.search);
    this.linked = (scene || 1) - 1;
    this.place = { step, evaluation, seen, view, stop: Number(asked.get("stop")) };
    this.staged = [];
    if (asked.has("present")) this.stage.present(true);
    this.retell(this.scenes, this.runs, this.linked);
  }

  followHistory() {
    this.address.cancel();
    this.left = location.pathname !== this.address.path || this.contents?.isAddressed() === false;
    if (!this.left) this.openAddress();
  }

  writeAddress() {
    if (this.left || !this.staging || !this.scenes.length) return;
    const { stop, ...viewpoint } = this.staging.viewpoint?.() ?? this.place;
    const run = [this.contents?.query, stop && `stop=${stop}`, this.stage.presenting && "present"];
    this.address.set({ ...viewpoint, run: run.filter(Boolean).join("&"), scene: this.number + 1 });
    this.open.href = this.staging.link?.() ?? "";
  }

  /** Takes other scenes. The picture on screen stays as it is if only words have changed. @param {StoryScene[]} scenes @param {StoryRun[]} runs @param {number} number */
  retell(scenes, runs, number) {
    Object.assign(this, { scenes, runs });
    const tabs = scenes.map(({ title }, k) => {
      const tab = button("", () => this.turnTo(k));
      tab.append(el("i", {}, String(k + 1)), el("span", {}, ...typeset(title)));
      tab.ariaLabel = `Scene ${k + 1}: ${title}`;
      return tab;
    });
    const names = (/** @type {Element[]} */ list) => JSON.stringify(list.map(({ ariaLabel }) => ariaLabel));
    if (names(tabs) !== names([...this.tabs.children])) this.tabs.replaceChildren(...tabs);
    this.tabs.hidden = scenes.length < 2;
    this.stageScene(number);
  }

  /** @param {number} wanted */
  stageScene(wanted) {
    this.number = clamp(wanted, 0, this.scenes.length - 1);
    if (wanted !== this.linked) this.place = {};
    const { number, scenes } = this;
    const { title = "", caption = "", ...look } = scenes[number] ?? {};
    const staged = [number, JSON.stringify(look), this.runs[scenes[number]?.shots[0]?.run]];
    if (staged.some((part, k) => part !== this.staged[k])) this.restage();
    this.staged = staged;
    if (String([title, caption]) !== this.said) {
      this.title.replaceChildren(...typeset(title));
      this.caption.replaceChildren(...typeset(caption));
    }
    this.said = String([title, caption]);
    write(this.count, scenes.length > 1 ? `${number + 1} / ${scenes.length}` : "");
    for (const [k, tab] of [...this.tabs.children].entries()) tab.ariaCurrent = k === number ? "step" : null;
    const isLast = number >= scenes.length - 1;
    const after = isLast ? this.contents?.neighbour(1) : undefined;
    const hadFocus = [this.back, this.next].some((one) => one === document.activeElement);
    this.back.disabled = !number && !this.contents?.neighbour(-1);
    this.next.disabled = isLast && !after;
    write(this.next, after ? `Next: ${after.title}` : "Next");
    if (hadFocus && this.next.disabled) this.back.focus();
    if (hadFocus && this.back.disabled) this.next.focus();
    Object.assign(this.element.dataset, { scene: number + 1, title });
    this.scrollTabs();
    this.writeAddress();
  }

  /** Brings the scene's tab into sight. scrollIntoView would move the page too. */
  scrollTabs() {
    const list = this.tabs;
    const tab = /** @type {HTMLElement | undefined} */ (list.children[this.number]);
    if (tab)
      list.scrollTop = clamp(list.scrollTop, tab.offsetTop + 2 * tab.offsetHeight - list.clientHeight, tab.offsetTop);
  }

  restage() {
    const told = this.scenes[this.number];
    this.actor?.destroy?.();
    let staging = wordsAlone(told ? UNDRAWABLE : this.empty);
    try {
      if (told) staging = stagingOf(this.stage, told, this.runs, this.place);
    } catch (error) {
      reportError(error); // The rest of a lecture must stay within reach.
    }
    this.staging = staging;
    if (staging.viewpoint) this.place = {};
    this.picture.replaceChildren(staging.element);
    this.replay.replaceChildren(staging instanceof Sequence && staging.last ? staging.clock.button : "");
    this.open.hidden = !staging.link?.();
    if (told) this.offerToLecture(told, staging);
    if (this.element.isConnected) this.actor?.redraw?.();
  }

  /** @param {StoryScene} told @param {Staging} staging */
  offerToLecture({ title, caption, panels = [], clicks }, staging) {
    const [{ host }, sharing] = [this, staging.sharing?.bind(staging)];
    this.adding.hidden = !host?.lecture || !sharing;
    if (!host || !sharing) return;
    const preset = () => {
      const run = subjectText(readScreen(staging.link?.().split("?")[1] ?? ""));
      return { title, caption, run, panels, clicks };
    };
    this.adding.replaceChildren(sceneAdder(host, () => ({ ...sharing(), host, preset: preset() })));
  }

  /** @param {number} number */
  turnTo(number) {
    this.stageScene(number);
    this.onTurn();
    if (this.element.getBoundingClientRect().top < 0) scrollToTop(this.element);
  }

  /** Goes to the next scene, or else to the next part of Learn. @param {number} direction */
  turn(direction) {
    if (this.left) return;
    const neighbour = this.contents?.neighbour(direction);
    if (this.scenes[this.number + direction] || !neighbour) return this.turnTo(this.number + direction);
    const scene = direction > 0 ? 1 : LAST_SCENE;
    this.contents?.open(neighbour.link, `scene=${scene}${this.stage.presenting ? "&present" : ""}`);
  }

  /** Steps within the scene, then on to the next, and while presenting on to the next chapter. @param {number} direction */
  advance(direction, byScene = false) {
    const answered = (direction > 0 || this.stage.presenting) && this.stage.asker?.answerFirst(direction > 0);
    if (answered || (!byScene && this.staging?.step?.(direction))) return;
    if (this.stage.presenting && this.contents?.hasStory(direction)) this.turn(direction);
    else this.turnTo(this.number + direction);
  }

  /** @param {string} key @param {boolean} shifted */
  onKey(key, shifted) {
    const direction = { ArrowRight: 1, ArrowLeft: -1 }[key];
    if (!direction) return this.actor?.onKey?.(key, shifted) ?? false;
    this.advance(direction, shifted);
    return true;
  }

  redraw() {
    this.scrollTabs();
    this.actor?.redraw?.();
    this.writeAddress();
  }

  destroy() {
    this.left = true;
    this.ended.abort();
    this.address.cancel();
    this.actor?.destroy?.();
  }
}

/** @param {NonNullable<StoryData["chapter"]>} chapter */
function textOf({ paragraphs, task }) {
  const tryIt = el("p", {}, el("b", {}, "Try it. "), ...typeset(task));
  return div("abcd-chapter-text", ...paragraphs.map((text) => el("p", {}, ...typeset(text))), tryIt);
}
