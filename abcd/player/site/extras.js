// What lies folded under the player: What if, the result, the Python lines and the downloads.

import { button, div, download, el, write } from "../dom.js";
import { mount, unmount } from "../mount.js";

/**
 * The worker's request for a player or a race, with every link kept to this page.
 * @param {string} text @param {Options} more @param {Shown["step"]} step
 */
export function confined(text, more = {}, step = null) {
  /** @type {ShowRequest} */
  const { kind, runs, options } = JSON.parse(text);
  const { query, problem, continued, canContinue, canTry, canRerun, evaluation, quiet } = options;
  const given = Object.fromEntries(Object.entries(more).filter(([, value]) => value !== undefined));
  return JSON.stringify({
    kind: kind === "race" ? "race" : "player",
    runs: runs.map((run) => ({
      ...run,
      step: step ?? run.step,
      link: run.link && `explorer.html?${String(run.link).replace(/^[^?]*\?/, "")}`,
    })),
    options: { query, problem, continued, canContinue, canTry, canRerun, evaluation, quiet, ...given },
  });
}

/** Only the text of the cells and of the note is taken. @param {string} markup */
function resultTable(markup) {
  const { body } = new DOMParser().parseFromString(markup, "text/html");
  const rows = [...body.querySelectorAll("tr")].map((row) =>
    el("tr", {}, ...[...row.cells].map((cell) => el(cell.tagName === "TH" ? "th" : "td", {}, cell.textContent ?? ""))),
  );
  return [el("table", {}, ...rows), el("small", {}, body.querySelector("small, p")?.textContent ?? "")];
}

/** @param {string} title @param {Node[]} contents */
const folded = (title, ...contents) => el("details", {}, el("summary", {}, title), ...contents);

export class Extras {
  /** @param {(kind: Question["kind"], value: unknown, second?: File) => Promise<Answer | null>} ask About the run on screen. */
  constructor(ask) {
    this.ask = ask;
    /** @type {Record<string, string>} */
    this.changeable = {};
    this.setting = el("select", { "aria-label": "Setting to change", onchange: () => this.hint() });
    this.value = el("input", {
      type: "text",
      "aria-label": "New value",
      placeholder: "new value",
      onchange: () => this.whatIf(),
    });
    this.second = el("input", { type: "file", "aria-label": "A second trace or log", onchange: () => this.whatIf() });
    this.accepted = el("small");
    this.python = el("pre");
    this.sentences = div("");
    this.picture = div("");
    this.results = div("site-results");
    const saves = [
      ["Trace", "trace", "run.trace"],
      ["Evaluations as CSV", "csv", "evaluations.csv"],
    ];
    this.element = div(
      "site-extras",
      folded(
        "What if a setting were different?",
        div("site-row", this.setting, this.value, this.second, this.accepted),
        this.sentences,
        this.picture,
      ),
      folded("Result and minima", this.results),
      folded("Python for this run", this.python),
      folded(
        "Download",
        div("site-row", ...saves.map(([label, kind, name]) => button(label, () => this.save(kind, name)))),
      ),
    );
    this.element.hidden = true;
  }

  /** @param {Answer} answer */
  show({ changeable, results, python }) {
    this.element.hidden = !changeable;
    this.changeable = changeable ?? {};
    const [names, chosen] = [Object.keys(this.changeable), this.setting.value];
    this.setting.replaceChildren(...names.map((name) => el("option", { selected: name === chosen }, name)));
    this.setting.hidden = this.value.hidden = !names.length;
    this.second.hidden = names.length > 0;
    this.results.replaceChildren(...resultTable(results ?? ""));
    write(this.python, python ?? "");
    this.hint();
  }

  hint() {
    write(
      this.accepted,
      this.changeable[this.setting.value] ??
        "This run cannot be made again here. Open a second one to compare it with.",
    );
    this.tell([]);
  }

  /** @param {string[]} sentences */
  tell(sentences) {
    unmount(this.picture);
    this.sentences.replaceChildren(...sentences.map((text) => el("p", { role: "status" }, String(text))));
  }

  async whatIf() {
    const file = this.second.hidden ? undefined : this.second.files?.[0];
    if (!file && !this.value.value.trim()) return this.tell([]);
    const answer = await this.ask("what-if", { name: file?.name ?? this.setting.value, text: this.value.value }, file);
    if (!answer) return;
    this.tell(answer.fault ? [answer.fault.text] : (answer.sentences ?? []));
    if (answer.show) await mount(this.picture, confined(answer.show), {});
  }

  /** @param {string} kind @param {string} name */
  async save(kind, name) {
    const answer = await this.ask("download", kind);
    if (answer?.bytes)
      download(await (await fetch(`data:application/octet-stream;base64,${answer.bytes}`)).blob(), name);
  }
}
