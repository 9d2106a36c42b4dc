// A story: captioned scenes, one after another. The tour and the lesson's pictures are stories.

import { Address } from "../data/address.js";
import { clamp } from "../data/numbers.js";
import { button, div, el, write } from "../dom.js";
import { Sequence, stagingOf } from "./staging.js";

/** @implements {Actor} */
export class Story {
  /** @param {import("../controls/stage.js").Stage} stage @param {StoryData} data @param {Scene[]} runs @param {Host} host */
  constructor(stage, data, runs, host) {
    this.stage = stage;
    this.data = data;
    this.runs = runs;
    this.address = new Address();
    this.number = -1;
    /** @type {Staging | null} */
    this.staging = null;
    this.tabs = data.scenes.map(({ title }, k) => {
      const tab = button("", () => this.turnTo(k));
      tab.append(el("i", {}, String(k + 1)), el("span", {}, title));
      tab.ariaLabel = `Scene ${k + 1}: ${title}`;
      return tab;
    });
    this.title = el("h2");
    this.caption = el("p", { className: "abcd-story-caption" });
    this.back = button("Back", () => this.turnTo(this.number - 1));
    this.next = button("Next", () => this.turnTo(this.number + 1));
    this.next.className = "abcd-story-next";
    this.replay = div("abcd-story-replay");
    this.open = el("a", { className: "abcd-story-open" }, "Open in the explorer");
    // The link is made at the last moment, so that it names the step and view on screen.
    this.open.onpointerdown = this.open.onfocus = () => this.open.setAttribute("href", this.staging?.link() ?? "");
    const exits = data.exits ?? [];
    this.exits = div("abcd-story-exits", ...exits.map(({ label, link }, k) => exitLink(label, link, k, host)));
    this.place = div("abcd-story-stage");

    const words = el("div", { className: "abcd-story-words", "aria-live": "polite" }, this.title, this.caption);
    const contents = el("nav", { "aria-label": "Scenes", hidden: data.scenes.length < 2 }, ...this.tabs);
    const extras = div("abcd-story-extras", this.replay, this.open);
    if (data.purpose) {
      extras.append(stage.presentButton());
      const skip = exits.slice(0, 1).map(({ link }) => exitLink("Skip the tour", link, 0, host));
      const turning = div("abcd-story-turning", this.back, this.next, this.exits);
      this.element = div(
        "abcd-story abcd-tour",
        el("header", {}, el("h1", {}, data.purpose), ...skip),
        div("abcd-story-side", words, turning, contents, extras),
        this.place,
      );
    } else this.element = div("abcd-story", div("abcd-story-side", contents, extras, words), this.place);
    this.stageScene(Math.round(Number(new URLSearchParams(location.search).get("scene")) || 1) - 1);
  }

  /** @param {number} wanted */
  stageScene(wanted) {
    const { scenes } = this.data;
    const number = clamp(wanted, 0, scenes.length - 1);
    if (number === this.number) return;
    const told = scenes[number];
    this.number = number;
    this.staging?.destroy();
    const staging = stagingOf(this.stage, told, this.runs);
    this.staging = staging;
    this.place.replaceChildren(staging.element);
    this.replay.replaceChildren(staging instanceof Sequence && staging.last ? staging.clock.button : "");
    this.open.href = staging.link();
    this.open.hidden = !staging.link();
    write(this.title, told.title);
    write(this.caption, told.caption.replaceAll(" = ", "\u00a0=\u00a0"));
    for (const [k, tab] of this.tabs.entries()) tab.ariaCurrent = k === number ? "step" : null;
    const isLast = number === scenes.length - 1;
    const hadFocus = [this.back, this.next].some((one) => one === document.activeElement);
    this.back.disabled = !number;
    this.next.hidden = isLast;
    this.exits.hidden = !isLast;
    if (hadFocus && (isLast || !number)) (this.exits.hidden ? this.next : this.exits.querySelector("a"))?.focus();
    Object.assign(this.element.dataset, { scene: number + 1, title: told.title });
  }

  /** @param {number} number */
  turnTo(number) {
    this.stageScene(number);
    this.redraw();
    this.address.set([this.data.query, `scene=${this.number + 1}`].filter(Boolean).join("&"));
    if (this.element.getBoundingClientRect().top < 0) this.element.scrollIntoView();
  }

  /** The arrows, and so a clicker, step within a scene and then on to the next. @type {Actor["onKey"]} */
  onKey(key, shifted) {
    const direction = { ArrowRight: 1, ArrowLeft: -1 }[key];
    if (!direction) return this.staging?.onKey(key, shifted) ?? false;
    if (shifted || !this.staging?.step(direction)) this.turnTo(this.number + direction);
    return true;
  }

  redraw() {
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
