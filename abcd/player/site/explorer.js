// explorer.html: the form, the editors and the player, joined to the solver in the worker.

import { button, div, el, write } from "../dom.js";
import { mount, unmount } from "../mount.js";
import { Editor } from "./editor.js";
import { confined, Extras } from "./extras.js";
import { Form } from "./form.js";
import { Solver } from "./solver.js";

const EXAMPLE_FUNCTION = `import numpy as np

def f(x):
    return np.sum(x**2) + 10 * np.sin(x[0]) * np.sin(2 * x[1])`;
const EXAMPLE_RULE = `def rule(boxes):
    """boxes has the arrays size, value and centre. Return the positions to divide, with your reasons."""
    return {boxes.value.argmin(): "it is the lowest", boxes.size.argmax(): "it is the largest"}`;
const MOST_FILE_BYTES = 100e6;
const OF_THE_VIEW = ["step", "view", "evaluation"];

/** The same text for two queries that name a run in the same words. @param {string} text */
function runNamedBy(text) {
  const query = new URLSearchParams(text);
  for (const name of OF_THE_VIEW) query.delete(name);
  query.sort();
  return query.toString();
}

class Explorer {
  /** @param {Site} site @param {HTMLElement} main */
  constructor(site, main) {
    this.site = site;
    this.form = new Form(site.form, () => this.submit());
    const editor = (/** @type {string} */ label, /** @type {string} */ example) =>
      new Editor(
        label,
        example,
        () => this.submit(),
        () => this.keepCode(),
      );
    this.editors = {
      code: editor("Your function", EXAMPLE_FUNCTION),
      rule: editor("Your selection rule", EXAMPLE_RULE),
    };
    this.solver = new Solver(site.files, (progress, canStop) => this.report(progress, canStop));
    this.extras = new Extras((kind, value, second) => this.ask({ ...this.shown, kind, value }, second));
    /** The run on screen. @type {Described} */
    this.shown = { query: "" };
    /** @type {File | undefined} */
    this.shownFile = undefined;
    this.turn = 0;
    /** @type {Host} */
    this.host = {
      lecture: "lecture.html",
      send: (kind, value) => this.run({ ...this.shown, kind: /** @type {Question["kind"]} */ (kind), value }),
    };
    this.title = el("b");
    this.aside = el("span");
    this.doing = el("span");
    this.bar = el("progress", { "aria-label": "Progress" });
    this.stop = button("Stop", () => this.solver.stop());
    this.status = div("site-status", this.doing, this.bar, this.stop);
    this.messages = el("div", { className: "site-messages", role: "alert" });
    this.picture = el("div", { id: "picture" });
    const wide = matchMedia("(min-width: 900px)");
    const side = el(
      "details",
      { className: "site-side", open: wide.matches },
      el("summary", {}, "Problem and method"),
      this.form.element,
    );
    wide.onchange = () => Object.assign(side, { open: wide.matches });
    const { code, rule } = this.editors;
    const heading = div("site-heading", el("h1", {}, this.title, " ", this.aside), this.status);
    main.append(
      side,
      div("site-main", code.element, rule.element, heading, this.messages, this.picture, this.extras.element),
    );
  }

  /** Opens what the address names. Code in it is only put in its editor. */
  async arrive() {
    const { site, form, editors } = this;
    const [given, code] = [new URLSearchParams(location.search), new URLSearchParams(location.hash.slice(1))];
    for (const [name, editor] of Object.entries(editors))
      if (code.has(name)) editor.offer(code.get(name) ?? "", "the link");
    form.fields.values.set("rule", code.has("rule") ? "1" : "");
    const query = runNamedBy(location.search)
      ? location.search.slice(1)
      : given.size
        ? `${site.form.unnamed}&${given}`
        : site.opening;
    form.fill(
      /(^|&)(function|formula|source)=/.test(query)
        ? query
        : `function=${new URLSearchParams(site.form.unnamed).get("function")}&${query}`,
    );
    this.layOut();
    const recorded = Object.entries(site.recorded).find(([known]) => runNamedBy(known) === runNamedBy(query));
    const step = given.get("step") ?? "";
    /** @type {Question} */
    const question = { kind: "link", query };
    /** @type {Options & {step?: Shown["step"]}} */
    const cue = {
      step: step === "end" ? step : /^\d+$/.test(step) ? Number(step) : undefined,
      view: given.get("view")?.replace(/^race$/, "") || undefined,
      evaluation: Number(given.get("evaluation")) || undefined,
    };
    const template = this.fetched("offline.html").then((text) => Object.assign(this.host, { page: text }));
    if (form.source === "file") this.say(["A file is not kept in a link. Choose it in the form."]);
    else if (this.waitsForRun()) this.say([]);
    else {
      const [turn, answer] = [
        this.turn,
        recorded && (!step || cue.step !== undefined) && (await this.fetched(recorded[1])),
      ];
      await template;
      if (turn !== this.turn) return;
      if (answer) await this.present(question, JSON.parse(answer), cue);
      else await this.run(question, cue);
    }
    this.solver.start();
  }

  /** Empty if the file cannot be had. @param {string} name */
  async fetched(name) {
    const response = await fetch(this.site.files[name].address).catch(() => null);
    return response?.ok ? response.text() : "";
  }

  editorsInUse() {
    const used = { code: this.form.source === "python", rule: this.form.hasRule };
    return Object.entries(this.editors).filter(([name]) => Reflect.get(used, name));
  }

  waitsForRun() {
    return this.editorsInUse().some(([, editor]) => !editor.isApproved);
  }

  layOut() {
    const used = this.editorsInUse().map(([, editor]) => editor);
    for (const editor of Object.values(this.editors)) editor.element.hidden = !used.includes(editor);
  }

  /** After the #, so that a reload keeps it and the host never sees it. */
  keepCode() {
    clearTimeout(this.keeping);
    /** @type {number} */
    this.keeping = setTimeout(() => {
      const code = new URLSearchParams(this.editorsInUse().map(([name, { area }]) => [name, area.value]));
      history.replaceState(null, "", `${location.pathname}${location.search}${code.size ? `#${code}` : ""}`);
    }, 400);
  }

  submit() {
    const { form } = this;
    const file = form.source === "file" ? form.picker.files?.[0] : undefined;
    this.layOut();
    this.keepCode();
    if (this.waitsForRun() || (form.source === "file" && !file)) return this.wait();
    const own = Object.fromEntries(this.editorsInUse().map(([name, editor]) => [name, editor.approved]));
    const named = file && { file: { name: file.name, size: file.size, changed: file.lastModified, ...form.roles() } };
    return this.run({ kind: "form", query: form.query(), alone: Boolean(form.fields.get("alone")), ...own, ...named });
  }

  /** The form names something that cannot be run yet, so no other run stays on screen in its place. */
  wait() {
    this.turn++;
    this.solver.cancel();
    unmount(this.picture);
    this.extras.show({});
    for (const part of [this.title, this.aside]) write(part, "");
    this.say(this.form.source === "file" ? ["Choose a trace, or any optimiser's table of points and values."] : []);
    for (const [, editor] of this.editorsInUse())
      if (!editor.isApproved && !editor.said.textContent) editor.say("Press Run when it is ready.");
    history.replaceState(null, "", `?${this.form.query()}${location.hash}`);
  }

  /** @param {Question} question @param {File} [second] @returns {Promise<Answer | null>} */
  async ask(question, second) {
    const first = question.file && (question.kind === "form" ? this.form.picker.files?.[0] : this.shownFile);
    const large = [first, second].find((file) => file && file.size > MOST_FILE_BYTES);
    if (large) return { fault: { text: `${large.name} is larger than ${MOST_FILE_BYTES / 1e6} MB.` } };
    try {
      const files = [first, second].map(async (file) => new Uint8Array(file ? await file.arrayBuffer() : []));
      return this.solver.ask(question, await Promise.all(files));
    } catch {
      return { fault: { text: "The file has changed or gone since it was chosen. Choose it again." } };
    }
  }

  /** @param {Question} question @param {Options & {step?: Shown["step"]}} cue */
  async run(question, cue = {}) {
    const turn = ++this.turn;
    const answer = await this.ask(question);
    if (answer && turn === this.turn) await this.present(question, answer, cue);
  }

  /** @param {Question} question @param {Answer} answer @param {Options & {step?: Shown["step"]}} cue */
  async present({ kind, value: _, ...described }, answer, { step, ...cue }) {
    const { fault, show, query } = answer;
    const stale = fault && !show && this.picture.hasChildNodes() ? " The run below is the one from before." : "";
    const faulty = fault?.editor && this.editors[fault.editor];
    this.say([...(fault && !faulty ? [fault.text + stale] : []), ...(answer.messages ?? [])]);
    for (const [k, [, editor]] of this.editorsInUse().entries()) {
      editor.say(editor === faulty ? (fault?.text ?? "") + stale : "", editor === faulty);
      editor.mark((editor === faulty && fault?.line) || 0);
      write(editor.printed, k ? "" : (answer.printed ?? ""));
    }
    if (fault?.position !== undefined) this.form.pointAt(fault.position);
    // A player that asked for something waits for a new request, even if that shows the same run.
    const again = !show && kind !== "form" && this.request;
    if (!show && !again) return;
    if (show) {
      this.shown = query === undefined ? described : { ...described, query, file: undefined };
      if (kind === "form") this.shownFile = this.form.picker.files?.[0];
      else if (query !== undefined) this.form.fill(query);
      write(this.title, answer.title ?? "");
      write(this.aside, answer.aside ?? "");
      document.title = `${answer.title} · ABCD Explorer`;
      this.extras.show(answer);
      /** @type {string | undefined} */
      this.request = confined(
        show,
        { ...cue, run: this.shown.code || this.shown.rule ? "" : undefined },
        step ?? answer.step,
      );
    }
    await mount(this.picture, `${this.request}${" ".repeat(this.turn % 64)}`, this.host);
  }

  /** @param {string[]} messages */
  say(messages) {
    this.messages.replaceChildren(...messages.map((text) => el("p", {}, String(text))));
  }

  /** @param {Progress | null} progress @param {boolean} canStop */
  report(progress, canStop) {
    this.status.dataset.state = progress ? (canStop ? "running" : "loading") : "ready";
    this.stop.hidden = !canStop;
    write(this.doing, progress?.text ?? "");
    if (Number.isFinite(progress?.share)) this.bar.value = progress?.share ?? 0;
    else this.bar.removeAttribute("value");
  }
}

export function startSite() {
  const unstarted = /** @type {HTMLElement} */ (document.getElementById("unstarted"));
  const explorer = new Explorer(
    JSON.parse(document.getElementById("site")?.textContent ?? ""),
    /** @type {HTMLElement} */ (unstarted.parentElement),
  );
  unstarted.remove();
  explorer.arrive();
  // Another link to this page that differs only in its code.
  addEventListener("hashchange", () => location.reload());
}
