// explorer.html: the explorer, with a form and editors of the page's own, and the session in a worker.
import { readScreen } from "../data/address.js";
import { div, el, write } from "../dom.js";
import { Explorer } from "../explorer/explorer.js";
import { findPlotlyAt } from "../solid/plotly.js";
import { confined } from "./confined.js";
import { Editor } from "./editor.js";
import { Form } from "./form.js";
import { Solver } from "./solver.js";

const EXAMPLE_FUNCTION = `import numpy as np

def f(x):
    return np.sum(x**2) + 10 * np.sin(x[0]) * np.sin(2 * x[1])`;
const EXAMPLE_RULE = `def rule(boxes):
    """boxes has the arrays size, value and centre. Return the positions to divide, with your reasons."""
    return {boxes.value.argmin(): "it is the lowest", boxes.size.argmax(): "it is the largest"}`;
/** In milliseconds: how long after the last keystroke the code is written into the address. */
const KEEP_AFTER = 400;

/** The same text for two links that name a run in the same words. @param {string} link */
function runNamedBy(link) {
  const query = new URLSearchParams(readScreen(link).run);
  query.sort();
  return query.toString();
}

class SitePage {
  /** @param {Site} site @param {HTMLElement} main */
  constructor(site, main) {
    this.site = site;
    this.solver = new Solver(site.files);
    this.form = new Form(site.fields, () => this.submit());
    /** Whether the form has been changed since the page followed a link. */
    this.edited = false;
    this.keeping = 0;
    const editor = (/** @type {string} */ label, /** @type {string} */ example) =>
      new Editor(
        label,
        example,
        () => this.runCode(),
        () => this.keepCode(),
      );
    this.editors = {
      code: editor("Your function", EXAMPLE_FUNCTION),
      rule: editor("Your selection rule", EXAMPLE_RULE),
    };
    const wide = matchMedia("(min-width: 900px)");
    const summary = el("summary", {}, "Problem and method");
    const side = el("details", { className: "abcd site-side", open: wide.matches }, summary, this.form.element);
    wide.onchange = () => Object.assign(side, { open: wide.matches });
    const content = div("site-main", this.editors.code.element, this.editors.rule.element);
    main.append(side, content);
    /** @type {ExplorerHost} */
    this.host = {
      lecture: "lecture.html",
      ask: (...asked) => this.ask(...asked),
      fill: (form) => this.fill(form),
      own: () => this.own(),
      stop: () => this.solver.stop(),
      answered: (answer, note) => this.answered(answer, note),
    };
    // Before the explorer hears of it, so that it does not open that link with other code.
    addEventListener("popstate", () => this.readAddress());
    this.explorer = new Explorer(content, this.host);
  }

  async arrive() {
    this.readAddress();
    this.host.page = await this.fetched("offline.html");
    if (!this.edited) await this.explorer.arrive();
    this.solver.start();
  }

  /** Code in a link is only put in its editor. The form holds what it can until the session has read the link. */
  readAddress() {
    const [given, code] = [new URLSearchParams(location.search), new URLSearchParams(location.hash.slice(1))];
    for (const [name, editor] of Object.entries(this.editors))
      if (code.has(name) && code.get(name) !== editor.approved) editor.offer(code.get(name) ?? "", "the link");
    if (code.has("rule") && !given.has("rule")) {
      given.set("rule", "1");
      history.replaceState(null, "", `?${given}${location.hash}`);
    }
    if (given.has("formula") && !given.has("source")) given.set("source", "formula");
    this.edited = false;
    this.fill(String(given));
  }

  /** Empty if the file cannot be had. @param {string} name */
  async fetched(name) {
    const response = await fetch(this.site.files[name].address).catch(() => null);
    return response?.ok ? response.text() : "";
  }

  /** A recorded run needs no solver. @type {Ask} */
  async ask(question, signal, report) {
    const recorded = Object.entries(this.site.recorded).find(
      ([known]) => runNamedBy(known) === runNamedBy(question.query),
    );
    const isNamed = runNamedBy(question.query) || !question.query;
    const text = question.kind === "link" && recorded && isNamed && (await this.fetched(recorded[1]));
    return confined(text ? JSON.parse(text) : await this.solver.ask(question, signal, report));
  }

  editorsInUse() {
    const used = { code: this.form.get("source") === "python", rule: this.form.get("rule") };
    return Object.entries(this.editors).filter(([name]) => Reflect.get(used, name));
  }

  /** @returns {Own} */
  own() {
    const approved = this.editorsInUse().filter(([, editor]) => editor.isApproved);
    const file = this.form.get("source") === "file" ? this.form.picker.files?.[0] : undefined;
    return { ...Object.fromEntries(approved.map(([name, editor]) => [name, editor.approved])), file };
  }

  /** @param {string} form */
  fill(form) {
    this.form.fill(form);
    this.showEditors();
  }

  showEditors() {
    const used = this.editorsInUse().map(([, editor]) => editor);
    for (const editor of Object.values(this.editors)) editor.element.hidden = !used.includes(editor);
  }

  submit() {
    this.edited = true;
    this.showEditors();
    this.keepCode();
    this.explorer.submit("form", this.form.text());
  }

  /** Code that came with a link opens at that link's step and view. */
  runCode() {
    if (this.edited || this.explorer.stage.actor) this.submit();
    else this.explorer.open(location.search);
  }

  /** After the #, so that a reload keeps it and the host never sees it. */
  keepCode() {
    clearTimeout(this.keeping);
    this.keeping = setTimeout(() => {
      const code = new URLSearchParams(this.editorsInUse().map(([name, { area }]) => [name, area.value]));
      history.replaceState(null, "", `${location.pathname}${location.search}${code.size ? `#${code}` : ""}`);
    }, KEEP_AFTER);
  }

  /** A fault in the code is shown at its line. @param {Answer} answer @param {string} note */
  answered({ fault, printed = "" }, note) {
    const faulty = fault?.editor && this.editors[fault.editor];
    for (const [k, [, editor]] of this.editorsInUse().entries()) {
      if (!editor.isApproved) continue;
      editor.say(editor === faulty ? (fault?.text ?? "") + note : "", editor === faulty);
      editor.mark((editor === faulty && fault?.line) || 0);
      write(editor.printed, k ? "" : printed);
    }
    return Boolean(faulty);
  }
}

/** @param {string} plotly Its address. */
export function startSite(plotly) {
  findPlotlyAt(plotly);
  const unstarted = /** @type {HTMLElement} */ (document.getElementById("unstarted"));
  const site = JSON.parse(document.getElementById("site")?.textContent ?? "");
  new SitePage(site, /** @type {HTMLElement} */ (unstarted.parentElement)).arrive();
  unstarted.remove();
}
