// What if: the run on screen beside one with a setting changed, at the step where they part.
import { subjectText } from "../data/address.js";
import { button, div, el, press, toggle, write } from "../dom.js";
import { mount, unmount } from "../mount.js";

export class WhatIf {
  /** @param {import("./explorer.js").Explorer} explorer */
  constructor(explorer) {
    this.explorer = explorer;
    /** @type {NonNullable<Answer["changeable"]>} */
    this.changeable = [];
    this.latest = new AbortController();
    this.opener = toggle("What if…", (on) => this.turn(on));
    this.opener.hidden = true;
    this.setting = el("select", { "aria-label": "Setting to change", onchange: () => this.choose() });
    this.value = el("input", { type: "text", "aria-label": "New value", onchange: () => this.compare() });
    this.file = el("input", { type: "file", "aria-label": "A second trace or log", onchange: () => this.compare() });
    this.second = button("", () => {
      explorer.run(explorer.about("second", this.change()));
      this.value.value = "";
    });
    this.typed = div("abcd-row", "What if", this.setting, "were", this.value, "?", this.second);
    this.uploaded = div("abcd-row", "This run cannot be made again here. Compare it with a second one:", this.file);
    this.sentences = el("div", { className: "abcd-prose", role: "status" });
    this.element = div("abcd-what-if", this.typed, this.uploaded, this.sentences);
    this.element.hidden = true;
    /** It takes the place of the run's own picture. */
    this.picture = div("");
  }

  change() {
    const text = this.value.value.trim();
    return text && `${this.setting.value}=${text}`;
  }

  /** For a new run on screen. It closes unless there is a `change`, and keeps what was typed. @param {Answer} answer @param {string} change As a link has it. */
  show({ changeable }, change = "") {
    const [name, ...value] = change.split("=");
    const chosen = name || this.setting.value;
    this.changeable = changeable ?? [];
    this.setting.replaceChildren(
      ...this.changeable.map((one) => el("option", { value: one.name, selected: one.name === chosen }, one.title)),
    );
    this.opener.hidden = !changeable;
    this.typed.hidden = !this.changeable.length;
    this.uploaded.hidden = !this.typed.hidden;
    if (this.setting.value !== chosen) this.value.value = "";
    else if (name) this.value.value = value.join("=");
    this.turn(Boolean(name && this.change()));
  }

  /** @param {boolean} on */
  turn(on) {
    this.element.hidden = !press(this.opener, on);
    this.compare();
  }

  choose() {
    this.value.value = "";
    this.compare();
  }

  async compare() {
    const { explorer } = this;
    this.latest.abort();
    this.latest = new AbortController();
    const { signal } = this.latest;
    const { now, accepts } = this.changeable.find(({ name }) => name === this.setting.value) ?? {};
    const second = this.element.hidden || this.uploaded.hidden ? undefined : this.file.files?.[0];
    const change = this.element.hidden ? "" : this.change();
    this.value.placeholder = `now ${now}`;
    explorer.screen.whatIf = change;
    explorer.writeAddress();
    if (!change && !second) return this.tell({ sentences: accepts ? [`Give ${accepts}, and press Enter.`] : [] });
    const question = { ...explorer.about("what-if", second?.name ?? change), second };
    const answer = await explorer.host.ask(question, signal, (now) => signal.aborted || explorer.heading.report(now));
    explorer.heading.report(null);
    if (!signal.aborted) this.tell(answer);
  }

  /** @param {Answer} answer */
  tell({ fault, sentences = [], second = "", show }) {
    const { picture, table } = this.explorer;
    this.sentences.replaceChildren(...(fault ? [fault.text] : sentences).map((text) => el("p", {}, String(text))));
    write(this.second, second);
    this.second.hidden = !second;
    const [shown, other] = show ? [this.picture, picture] : [picture, this.picture];
    other.remove();
    if (!shown.isConnected) table.before(shown);
    if (!show) return unmount(this.picture);
    const [request, { answer, screen, host }] = [JSON.parse(show), this.explorer];
    Object.assign(request.options, { sentences, run: answer.linked ? subjectText(screen) : "" });
    mount(this.picture, JSON.stringify(request), host);
  }

  destroy() {
    this.latest.abort();
    unmount(this.picture);
  }
}
