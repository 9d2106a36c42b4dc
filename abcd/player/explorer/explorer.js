// The explorer, on any host: it asks the session for what the address or the form names, and shows the answer.
import { Stage } from "../controls/stage.js";
import { Address, differences, readScreen, screenText, withDifferences } from "../data/address.js";
import { lastPosition, positionOf, unpack } from "../data/scene.js";
import { div, download, el } from "../dom.js";
import { watchFile } from "../live/asking.js";
import { actorFor } from "../mount.js";
import { Player } from "../player.js";
import { Bend } from "./bend.js";
import { Columns } from "./columns.js";
import { gridOf } from "./grid.js";
import { Hand } from "./hand.js";
import { Heading } from "./heading.js";
import { ManyForm } from "./many-form.js";
import { WhatIf } from "./what-if.js";

const DOWNLOADS = { trace: "run.trace", csv: "evaluations.csv" };
const STILL_SHOWN = " The run below is the one from before this change.";

/** Kept on the window, so that a visitor who returns from another page of the app finds this one as they left it. */
const memory = /** @type {{abcdLeft?: string}} */ (globalThis);

/** A new run of the same problem keeps the open tab. Continue plays on from where the shorter run ended. @param {Player} player @param {Player} before @param {boolean} continued */
function takeOver(player, before, continued) {
  player.tabs?.open(before.tabs?.current ?? "");
  if (!continued || player.live) return;
  const { scene } = before.view;
  player.jump(positionOf(player.view.scene, scene.steps.number[lastPosition(scene)] - 1));
  player.playTo("end");
}

/** @param {Scene | undefined} scene */
const boxOf = (scene) => JSON.stringify(scene?.mappings);
/** @param {string} run */
const formulaOf = (run) => new URLSearchParams(run).get("formula");

export const hasBeenShown = () => memory.abcdLeft !== undefined;

export class Explorer {
  /** @param {HTMLElement} parent @param {ExplorerHost} host */
  constructor(parent, host) {
    this.host = host;
    this.address = new Address();
    /** The link of what is on screen, but for the actor's own viewpoint. @type {OnScreen} */
    this.screen = { run: "" };
    /** The answer that is on screen, with what of the visitor's own it was made from. @type {Answer} */
    this.answer = {};
    /** @type {Own} */
    this.own = {};
    /** Withdraws the latest question, and ends whatever followed its answer. */
    this.latest = new AbortController();
    this.ended = new AbortController();
    this.heading = new Heading(host.stop, (query) => this.submit("link", query));
    this.columns = new Columns((query) => this.submit("link", query));
    this.picture = el("div", { id: "picture" });
    this.stage = new Stage(this.picture);
    this.stage.onViewpoint = () => this.writeAddress();
    this.whatIf = new WhatIf(this);
    this.many = new ManyForm(this);
    this.bend = new Bend(this);
    this.stage.above = this.stage.root.appendChild(this.bend.element);
    this.hand = new Hand(this);
    this.table = div("abcd");
    this.heading.tools.append(this.bend.opener, this.many.opener, this.whatIf.opener);
    const above = div("abcd", this.heading.element, this.columns.element, this.whatIf.element);
    this.element = parent.appendChild(div("abcd-explorer", above, this.picture, this.table));
    const { signal } = this.ended;
    addEventListener("popstate", () => location.pathname === this.address.path && this.open(location.search), {
      signal,
    });
    // A click may lead away, and Back must return to this very picture.
    addEventListener("pointerdown", () => this.address.flush(), { signal, capture: true });
  }

  /** Opens what the address names. */
  arrive() {
    return this.open(location.search || (memory.abcdLeft ?? ""));
  }

  /** Shows all that a link says. @param {string} link */
  open(link) {
    this.address.cancel();
    return this.run({ kind: "link", query: link.replace(/^\?/, ""), ...this.host.own?.() }, readScreen(link));
  }

  /** Shows the run that the visitor has chosen. @param {"link" | "form"} kind @param {string} query */
  submit(kind, query) {
    return this.run({ kind, query, ...this.host.own?.() });
  }

  /** A question about the run on screen. @param {Question["kind"]} kind @param {unknown} [value] @returns {Question} */
  about(kind, value) {
    return { kind, value, query: this.screen.run, viewer: this.player?.options.live?.viewer, ...this.own };
  }

  get player() {
    return this.stage.actor instanceof Player ? this.stage.actor : null;
  }

  /** Shows the run on screen with a change, and with any earlier one that is not on screen yet. @param {Change} change @param {"end"} [step] By default the step stays. */
  change(change, step) {
    return this.run(this.about("change", this.hand.add(change)), undefined, step);
  }

  /** Only the latest question's answer is shown. @param {Question} question @param {OnScreen} [linked] @param {"end"} [step] */
  async run(question, linked, step) {
    this.withdraw();
    this.hand.release();
    this.latest = new AbortController();
    const { signal } = this.latest;
    const answer = await this.host.ask(question, signal, (progress) => signal.aborted || this.heading.report(progress));
    /** @type {ShowRequest | undefined} */
    const request = answer.show ? JSON.parse(answer.show) : undefined;
    const scenes = await Promise.all((request?.runs ?? []).map(({ scene }) => unpack(scene)));
    if (linked?.earlier && answer.problem)
      scenes[0].earlier = await this.earlierScene(question, answer, linked.earlier, signal);
    if (signal.aborted) return;
    this.heading.report(null);
    this.hand.settle();
    const note = answer.query === undefined && question.kind === "form" && this.stage.actor ? STILL_SHOWN : "";
    this.heading.tell(answer, this.host.answered?.(answer, note) ? null : note);
    if (answer.query === undefined) this.restore(question);
    else this.present(question, answer, request, scenes, linked, step);
    if (this.answer.watched) watchFile(this.answer.watched, () => this.refresh(), signal);
  }

  /** No answer that is on its way may be shown. */
  withdraw() {
    this.latest.abort();
    this.many.latest.abort();
    this.heading.report(null);
  }

  /** @param {Question} question @param {Answer} answer @param {string} changes @param {AbortSignal} signal */
  async earlierScene(question, answer, changes, signal) {
    const query = withDifferences(answer.query ?? "", changes);
    const { scene, problem } = await this.host.ask({ ...question, kind: "scene", query }, signal);
    return scene && problem === answer.problem ? unpack(scene) : undefined;
  }

  /** A player that asked for a change, and was refused, goes back to how it was. @param {Question} question */
  restore({ kind }) {
    const { player } = this;
    if (!player) return;
    const [{ step, view }, isGesture] = [player.viewpoint(), kind !== "form" && kind !== "link"];
    if (isGesture && player.live) this.refresh();
    else if (isGesture)
      this.stage.show(new Player(this.stage, player.view.scene, { step }, { ...player.options, view }, player.host));
    this.many.ask(this.many.asked);
  }

  /** @param {Question} question @param {Answer} answer @param {ShowRequest | undefined} request @param {Scene[]} scenes @param {OnScreen} [linked] @param {"end"} [step] */
  present({ kind, code, rule, file }, answer, request, scenes, linked, step) {
    const run = answer.query ?? "";
    const isSameProblem = answer.problem === this.answer.problem;
    const isSameBox = boxOf(this.player?.view.scene) === boxOf(scenes[0]);
    const before = isSameProblem || (kind === "change" && isSameBox) ? this.player : null;
    const isFolded =
      kind === "more" || (kind === "change" && isSameBox && formulaOf(run) === formulaOf(this.screen.run));
    const isSameRun = run === this.screen.run && code === this.own.code && rule === this.own.rule;
    let { earlier, whatIf } = linked ?? (isSameRun || kind === "more" ? this.screen : {});
    if (!linked && before && isSameProblem && !step && scenes.length) {
      // Continue, and the same run again, keep the dashed run that they had.
      const keeps = isSameRun || kind === "more";
      scenes[0].earlier = keeps ? before.view.scene.earlier : { ...before.view.scene, earlier: undefined };
      if (!keeps) earlier = differences(run, this.screen.run);
      else if (earlier) earlier = differences(run, withDifferences(this.screen.run, earlier));
    }
    if (!linked && this.stage.actor && run !== this.screen.run) this.address.beginEntry();
    // Until there is a picture, the link's step and view wait in the address.
    this.screen = { ...(request ? {} : linked), run, earlier, whatIf };
    Object.assign(this, { answer, own: { code, rule, file } });
    if (kind !== "form") this.host.fill(answer.form ?? "", isFolded);
    this.heading.name(answer);
    this.columns.show(answer);
    this.table.replaceChildren(answer.table ? gridOf(answer.table) : "");
    const viewpoint = linked ?? { ...this.carried(before, request, scenes), ...(step && { step }) };
    const focused = document.activeElement;
    this.stage.show(request ? this.actorOf(request, scenes, viewpoint) : null);
    this.many.show(answer, linked, isSameBox);
    this.bend.show(answer);
    if (focused instanceof HTMLElement && this.many.picture.element.contains(focused))
      focused.focus({ preventScroll: true });
    if (before && this.player) takeOver(this.player, before, kind === "more");
    this.whatIf.show(answer, whatIf);
    this.writeAddress();
  }

  /** The step and view that a new run of the same problem opens with. @param {Player | null} before @param {ShowRequest | undefined} request @param {Scene[]} scenes @returns {Viewpoint} */
  carried(before, request, [scene]) {
    if (!before || !request) return {};
    const { step, view } = before.viewpoint();
    if (scene.starts && !before.view.scene.starts) return { step: "end", view }; // Its starts are the news.
    const last = scene.steps.number[lastPosition(scene)];
    return { step: request.runs[0].step ?? (step === "end" ? step : Math.min(step, last)), view };
  }

  /** @param {ShowRequest} request @param {Scene[]} scenes @param {Viewpoint} viewpoint */
  actorOf({ kind, runs, options }, scenes, { step, view, seen, evaluation }) {
    const run = this.answer.linked ? screenText({ run: this.screen.run, earlier: this.screen.earlier }) : "";
    const opening = kind === "player" ? [{ ...runs[0], step: step ?? runs[0].step }] : runs;
    return actorFor(
      this.stage,
      { kind, runs: opening, options: { ...options, view, seen, evaluation, run } },
      scenes,
      this.hostOfPlayer(),
    );
  }

  /** @returns {Host} */
  hostOfPlayer() {
    const { host } = this;
    return {
      ...host,
      send: (kind, value) => {
        if (kind === "refresh") this.refresh();
        else if (kind === "change") this.change(/** @type {Change} */ (value));
        else this.run(this.about(/** @type {Gesture} */ (kind), value));
      },
      sketch: (change, inPlace) => this.hand.move(change, inPlace),
      link: () => {
        this.address.flush();
        return location.href;
      },
      manyAsked: () => this.many.asked,
      details: async () => {
        const { table, python = "", fault } = await host.ask(this.about("details"));
        return { result: table ? gridOf(table) : el("p", {}, fault?.text ?? ""), python: fault?.text ?? python };
      },
      test: () => this.test(),
      download: async (kind) => {
        const answer = await host.ask(this.about("download", kind));
        if (!answer.bytes) return this.heading.tell(answer, "");
        download(await (await fetch(`data:application/octet-stream;base64,${answer.bytes}`)).blob(), DOWNLOADS[kind]);
      },
    };
  }

  /** @returns {Promise<Tested | undefined>} */
  async test() {
    const { signal } = this.latest;
    const report = (/** @type {Progress} */ progress) => signal.aborted || this.heading.report(progress);
    const answer = await this.host.ask(this.about("test"), signal, report);
    if (signal.aborted) return;
    this.heading.report(null);
    if (answer.tested) return unpack(answer.tested);
    this.heading.tell(answer, "");
  }

  /** The file or the live run has changed under the page. */
  refresh() {
    const screen = { ...this.screen, ...this.many.asked, ...this.stage.actor?.viewpoint?.(), seen: "" };
    return this.run(this.about("link"), screen);
  }

  writeAddress() {
    const screen = { ...this.screen, ...this.many.asked, ...this.stage.actor?.viewpoint?.() };
    memory.abcdLeft = screenText(screen);
    this.address.set(screen);
  }

  destroy() {
    for (const controller of [this.latest, this.many.latest, this.hand.latest, this.ended]) controller.abort();
    this.address.cancel();
    this.whatIf.destroy();
    this.stage.destroy();
    this.element.remove();
  }
}
