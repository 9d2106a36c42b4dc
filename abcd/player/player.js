// One run: holds the view, and keeps every part in step with it.

import { AnswerTest } from "./controls/answer-test.js";
import { Motion } from "./controls/motion.js";
import { Predict } from "./controls/predict.js";
import { Sweep } from "./controls/sweep.js";
import { Tabs } from "./controls/tabs.js";
import { Timeline } from "./controls/timeline.js";
import { Transport } from "./controls/transport.js";
import { grown } from "./data/growth.js";
import { clamp, whole } from "./data/numbers.js";
import { showsSearch } from "./data/path.js";
import { differenceFrom, seenAt } from "./data/remade.js";
import {
  cellAt,
  findingsOf,
  lastPosition,
  liveCells,
  markedCell,
  middleOf,
  newView,
  positionOf,
  selectionOf,
  sweptLine,
  tilingOf,
  valueOfCell,
} from "./data/scene.js";
import { showsAllStarts } from "./data/starts.js";
import { readView, viewText } from "./data/view.js";
import { button, div, el, scrollToTop, write } from "./dom.js";
import { sharingTools } from "./export/sharing.js";
import { Live } from "./live/live.js";
import { ManyRuns } from "./many/many.js";
import { showsAnswer } from "./panels/answer.js";
import { Narration } from "./panels/narration.js";
import { Pictures } from "./panels/pictures.js";
import { explain } from "./panels/why.js";

/** @implements {Session} @implements {Actor} */
export class Player {
  /** @param {import("./controls/stage.js").Stage} stage @param {Scene} scene @param {Pick<Shown, "step">} opening @param {Options} options @param {Host} host */
  constructor(stage, scene, { step }, options, host) {
    this.view = newView(scene, stage.theme);
    this.options = options;
    this.live = options.live ? new Live(this, options.live) : null;
    this.host = this.live?.hosting(host) ?? host;
    this.ended = new AbortController();
    this.stage = stage;
    this.pinnedAt = -1;
    this.motion = new Motion(this);
    this.rolling = new Sweep(this);
    this.faults = this.open({ step, seen: options.seen, view: options.view });
    /** A run opens at a telling moment, but Play then begins at the beginning. */
    this.previewing = !options.panels && scene.steps.number[this.view.at] === scene.opening;
    this.why = el("p", { className: "abcd-why", "aria-live": "polite" });
    this.element = div(`abcd-player${options.panels ? " abcd-brief" : ""}`);
    this.element.dataset.title = scene.title;
    this.transport = new Transport(this);
    this.timeline = new Timeline(this);
    this.narration = new Narration(this.view);
    this.pictures = new Pictures(this, options.panels);
    this.predict = new Predict(this);
    this.tabs = this.newTabs();
    this.more = button("Continue", () => {
      write(this.more, "Running…");
      host.send?.("more", 1);
    });
    this.alarmPlace = div("abcd-alarm-place", this.alarm());
    this.test = new AnswerTest(this);
    this.assemble();
    /** @type {ManyRuns | null} */
    this.many = null;
    if (scene.many) this.standBeside(new ManyRuns(stage.theme, scene.many));
    this.live?.follow(this.ended.signal);
    // A link to an answer opens at its question, which the viewer has not seen yet.
    if (this.view.blind) this.predict.turn(true, this.view.at - 1);
  }

  newTabs() {
    const { options, host } = this;
    const attempt = (/** @type {number} */ finding) => {
      host.send?.("attempt", this.view.scene.tested ? { tested: finding } : finding);
      scrollToTop(this.element); // The new run would otherwise appear out of sight.
    };
    return options.panels ? null : new Tabs(this, sharingTools(this), options.canTry ? attempt : undefined);
  }

  assemble() {
    const { transport, pictures, narration } = this;
    this.more.classList.add("abcd-continue");
    this.more.title = "Drive the same run on, with twice the budget";
    this.more.hidden = !this.options.canContinue;
    narration.sentence.after(this.more);
    const menus = [this.timeline.allStarts, transport.menu.element, ...pictures.bar.menus];
    const modes = div("abcd-group abcd-modes", ...menus, this.predict.button, this.stage.presentButton());
    this.element.replaceChildren(
      div("abcd-row abcd-transport", transport.buttons, this.timeline.element, modes),
      this.live?.bar.element ?? "",
      narration.heading,
      narration.element,
      div(
        "abcd-scene",
        pictures.element,
        pictures.bar.element,
        div(
          "abcd-row abcd-answers",
          this.predict.element,
          this.why,
          this.alarmPlace,
          this.test.button,
          this.tabs?.openers ?? "",
        ),
      ),
      this.tabs?.element ?? "",
    );
    this.showNotices();
  }

  /** @param {ManyRuns | null} many */
  standBeside(many) {
    if (many === this.many) return;
    this.many?.element.remove();
    this.many = many && Object.assign(many, { session: this, pointed: -1 });
    this.view.sketch = null;
    this.element.prepend(many?.element ?? "");
    this.element.classList.toggle("abcd-beside", many !== null);
    many?.redraw();
  }

  showNotices() {
    const { warning, thinned } = this.view.scene;
    // The app shows the warning itself.
    const texts = [this.host.send ? "" : warning, thinned, ...this.faults].filter(Boolean);
    for (const notice of this.element.querySelectorAll(":scope > .abcd-notice")) notice.remove();
    this.element.prepend(...texts.map((text) => el("p", { className: "abcd-notice" }, text)));
  }

  /** Adds what a running solver has done since. The viewer keeps their place, or stays at the end. @param {Growth | null} growth */
  append(growth) {
    const { view, transport, predict } = this;
    const [{ step }, old] = [this.viewpoint(), view.scene];
    // Play and a step that is being paid for make their own way.
    const follows = step === "end" && !transport.clock.playing && !transport.paying && !view.blind;
    view.scene = grown(old, growth);
    if (view.scene.samples.f.length !== old.samples.f.length) view.scene.tested = undefined;
    transport.grow();
    if (view.scene.steps !== old.steps) this.timeline.grow();
    predict.grow();
    if (findingsOf(view.scene) !== findingsOf(old)) this.showFindings();
    if (view.scene.thinned !== old.thinned) this.showNotices();
    const at = positionOf(view.scene, follows ? "end" : old.steps.number[view.at]);
    if (at === view.at) this.redraw();
    else this.moveTo(at);
  }

  /** Takes the step and view from a link, and says what was wrong with them. @param {Viewpoint} place */
  open({ step = null, seen = "", view: text = "" }) {
    const { view } = this;
    const last = view.scene.steps.number[lastPosition(view.scene)];
    const beyond = typeof step === "number" && step > last;
    view.at = positionOf(view.scene, step);
    const unread = readView(view, text).join(",").slice(0, 60);
    return [
      beyond ? `This run ends at step ${whole(last)}, which is shown instead of step ${whole(step)}.` : "",
      differenceFrom(view.scene, view.at, seen),
      unread && `The link's view has a part that does not fit this run, and is ignored: ${unread}`,
    ];
  }

  showFindings() {
    this.tabs?.showFindings();
    this.alarmPlace.replaceChildren(this.alarm());
  }

  alarm() {
    // The first finding says how the run ended. Short of an error, a later alarm is more likely to be the cause.
    const [findings, { stop }] = [findingsOf(this.view.scene), this.view.scene];
    const first = [...findings.slice(stop === "error" ? 0 : 1), ...findings].find(({ alarm }) => alarm);
    if (!first || !this.tabs) return "";
    const made = button(`Diagnosis: ${first.title}`, () => this.tabs?.reveal("Diagnosis"));
    made.className = "abcd-alarm";
    return made;
  }

  /** @param {Shown["step"]} step */
  playTo(step) {
    const until = positionOf(this.view.scene, step);
    if (until > this.view.at) this.transport.playTo(until);
  }

  /** The last step is "end", which holds wherever the run is made again. */
  viewpoint() {
    const { scene, at } = this.view;
    const view = viewText(this.view);
    if (at === lastPosition(scene)) return { step: /** @type {const} */ ("end"), view };
    return { step: scene.steps.number[at], seen: seenAt(scene, at), view };
  }

  /** @param {Partial<View>} change */
  setView(change) {
    Object.assign(this.view, change);
    this.redraw();
  }

  /** @param {Change} change */
  rerun(change) {
    this.transport.clock.pause();
    this.element.ariaBusy = "true";
    this.host.send?.("change", change);
  }

  /** @param {number} at */
  moveTo(at, seconds = 0) {
    this.rolling.stop();
    this.previewing = false;
    const { view, predict } = this;
    const to = clamp(at, 0, lastPosition(view.scene));
    const motion = this.motion.start(view.at, to > view.at ? seconds : 0);
    const guesses = predict.arrive({ ...view, at: to });
    this.stage.asker = predict.asking() ? predict : null;
    this.setView({ at: to, hovered: -1, motion, guesses, between: view.blind && !guesses });
  }

  /** @param {number} at */
  jump(at, seconds = 0) {
    this.transport.clock.pause();
    this.moveTo(at, seconds);
  }

  /** @param {number} cell */
  hover(cell) {
    if (cell !== this.view.hovered) this.setView({ hovered: cell });
  }

  /** @param {number[] | null} point */
  pin(point) {
    this.pinnedAt = this.view.at;
    this.setView({ pinned: point, hovered: -1 });
  }

  /** A click: a guess while a question is open, and otherwise "why not here?". @type {Session["choose"]} */
  choose(point, cell) {
    if (this.predict.asking()) this.predict.guess(cell ?? cellAt(this.view, point));
    else if (point) this.tabs?.turnToPoint();
    this.pin(this.predict.asking() ? null : point);
  }

  /** K means something only at a selection, so the slider goes to the nearest. @param {number} share */
  sweep(share) {
    const { view } = this;
    const { step } = view.scene.selections;
    this.rolling.stop();
    this.setView({ sweep: share });
    if (selectionOf(view) >= 0 || view.blind) return;
    const now = view.scene.steps.number[view.at];
    const nearest = step.reduce((a, b) => (Math.abs(b - now) < Math.abs(a - now) ? b : a));
    this.jump(positionOf(view.scene, nearest));
  }

  rollSweep() {
    const { scene, blind } = this.view;
    const possible = scene.leaders.kHigh.some(Boolean) && !(blind && selectionOf(this.view) < 0);
    if (!this.rolling.stop() && possible) this.rolling.start();
  }

  /** Marks the next rectangle, by falling size and then rising value. @param {number} direction */
  markNext(direction) {
    const { view } = this;
    const [{ scene }, tiling] = [view, tilingOf(view)];
    const cells = liveCells(view).sort(
      (a, b) => scene.cells.size[b] - scene.cells.size[a] || valueOfCell(scene, a) - valueOfCell(scene, b) || 0,
    );
    const place = cells.indexOf(markedCell(view));
    const next = cells.at((place < 0 && direction < 0 ? -1 : place + direction) % cells.length);
    if (tiling && next !== undefined) this.pin(middleOf(scene, tiling, next));
  }

  /** @param {string} key @param {boolean} shifted */
  onKey(key, shifted) {
    // A step cuts the motion short by itself, with no need to paint its end.
    if (key !== "ArrowRight" && key !== "ArrowLeft") this.motion.finish();
    if (key !== "s") this.rolling.stop();
    if (key === "s") this.rollSweep();
    else if (key === "n" || key === "p") this.markNext(key === "n" ? 1 : -1);
    else if (key === "Escape" && this.view.pinned) this.pin(null);
    else if (key === "g" && this.predict.asking()) this.predict.guess(markedCell(this.view));
    else return this.transport.onKey(key, shifted) || this.pictures.onKey(key);
    return true;
  }

  redraw() {
    const { view } = this;
    const { playing } = this.transport.clock;
    this.timeline.update();
    this.narration.update(playing, playing && this.transport.skimming);
    this.pictures.update();
    this.many?.followTheme();
    this.tabs?.update(view, playing);
    this.test.update();
    const marked = markedCell(view);
    const cell = marked >= 0 ? marked : (sweptLine(view)?.leader.cell ?? -1);
    const pointable = tilingOf(view) && showsSearch(view) && !view.blind && view.picture !== "3d" && !showsAnswer(view);
    const piece = tilingOf(view)?.axes.length === 1 ? "an interval" : "a rectangle";
    const hint = pointable
      ? `Point at ${piece} or ${tilingOf(view)?.rule === "envelope" ? "its line" : "a dot"} to see why it was or was not picked.`
      : "";
    write(this.why, cell >= 0 ? explain(view, cell) : showsAllStarts(view) ? "Choose a row to open its steps." : hint);
    this.why.ariaBusy = String(playing || cell < 0);
    this.why.classList.toggle("abcd-hint", cell < 0);
    this.why.classList.toggle("abcd-asked", marked >= 0 && (view.hovered >= 0 || this.pinnedAt === view.at));
    const step = view.scene.steps.number[view.at];
    this.element.classList.toggle("abcd-sketching", view.sketch !== null);
    this.element.classList.toggle("abcd-predicting", view.blind);
    this.element.classList.toggle("abcd-at-end", view.at === lastPosition(view.scene));
    this.element.dataset.step = String(step);
    this.stage.onViewpoint();
  }

  destroy() {
    this.transport.clock.pause();
    this.motion.stop();
    this.rolling.stop();
    if (this.stage.asker === this.predict) this.stage.asker = null;
    this.ended.abort();
    this.pictures.destroy();
    this.element.remove();
  }
}
