// An editor for the visitor's own Python. Nothing in it runs until Run is pressed.

import { button, div, el, write } from "../dom.js";

const MOST_CHARACTERS = 100_000;

export class Editor {
  /** @param {string} label @param {string} example @param {() => void} run @param {() => void} onEdit */
  constructor(label, example, run, onEdit) {
    /** The text at the last press of Run. A change of settings runs that again, and never any other. */
    this.approved = "";
    this.onEdit = onEdit;
    this.area = el("textarea", {
      value: example,
      spellcheck: false,
      wrap: "off",
      autocapitalize: "off",
      "aria-label": label,
    });
    this.gutter = el("div", { className: "site-gutter", "aria-hidden": "true" });
    this.said = el("p", { className: "site-said", role: "status" });
    this.printed = el("pre", { className: "site-printed" });
    const approve = () => {
      this.approved = this.area.value;
      run();
    };
    const start = Object.assign(button("Run", approve), { className: "abcd-primary", title: "Ctrl+Enter" });
    const picker = el("input", { type: "file", accept: ".py,.txt", hidden: true });
    picker.onchange = async () => {
      const [file] = picker.files ?? [];
      if (file?.size > MOST_CHARACTERS) this.say(`${file.name} is longer than ${MOST_CHARACTERS / 1000} kB.`);
      else if (file) this.offer(await file.text(), "a file");
      picker.value = "";
    };
    const tools = div(
      "abcd-row",
      start,
      button("Open a .py file", () => picker.click()),
      picker,
      this.said,
    );
    this.element = el(
      "section",
      { className: "abcd site-editor", "aria-label": label },
      div("site-code", this.gutter, this.area),
      tools,
      this.printed,
    );
    this.area.oninput = () => this.edited();
    this.area.onscroll = () => Object.assign(this.gutter, { scrollTop: this.area.scrollTop });
    this.area.onkeydown = (event) => {
      if (event.key !== "Enter" || event.isComposing) return;
      event.preventDefault();
      if (event.ctrlKey || event.metaKey) approve();
      else this.newLine();
    };
    this.mark(0);
  }

  get isApproved() {
    return this.approved !== "" && this.approved === this.area.value;
  }

  /** @param {string} text @param {string} from */
  offer(text, from) {
    this.area.value = text.slice(0, MOST_CHARACTERS);
    this.approved = "";
    this.edited();
    this.say(`This code came with ${from}. Read it, and then press Run.`);
  }

  edited() {
    this.mark(0);
    this.say("");
    this.onEdit();
  }

  /** Keeps the indentation. Tab is left to move the focus. */
  newLine() {
    const line = this.area.value.slice(0, this.area.selectionStart).split("\n").at(-1) ?? "";
    const indent = (/^ */.exec(line)?.[0] ?? "") + (line.endsWith(":") ? "    " : "");
    // Unlike setRangeText, this can be undone.
    document.execCommand("insertText", false, `\n${indent}`);
  }

  /** @param {string} text */
  say(text, isFault = false) {
    write(this.said, text);
    this.said.classList.toggle("site-fault", isFault);
  }

  /** @param {number} faulty The line to mark, from 1; or 0. */
  mark(faulty) {
    const lines = this.area.value.split("\n");
    this.gutter.replaceChildren(...lines.map((_, k) => el(k + 1 === faulty ? "mark" : "span", {}, String(k + 1))));
    this.area.rows = Math.min(Math.max(lines.length, 3), 14);
    this.gutter.scrollTop = this.area.scrollTop;
    if (!faulty || faulty > lines.length) return;
    const start = lines.slice(0, faulty - 1).reduce((sum, line) => sum + line.length + 1, 0);
    this.area.focus();
    this.area.setSelectionRange(start, start + lines[faulty - 1].length);
    this.area.scrollTop = lines.length > this.area.rows ? (faulty - 3) * (this.area.scrollHeight / lines.length) : 0;
  }
}
