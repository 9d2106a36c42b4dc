// Above the picture: what it shows, how the next one is getting on, and whatever went wrong.
import { button, div, el, write } from "../dom.js";

/** How much of a formula is shown before and after its fault. */
const [BEFORE, AFTER] = [60, 40];

/** @param {string} formula @param {number} at */
function pointedAt(formula, at) {
  const fault = el("mark", {}, formula[at] ?? " ");
  return el("code", {}, formula.slice(Math.max(0, at - BEFORE), at), fault, formula.slice(at + 1, at + AFTER));
}

export class Heading {
  /** @param {(() => void) | undefined} stop @param {(query: string) => void} open */
  constructor(stop, open) {
    this.open = open;
    this.title = el("b");
    this.aside = el("span");
    this.doing = el("span");
    this.bar = el("progress", { "aria-label": "Progress" });
    this.status = div("abcd-progress", this.doing, this.bar, stop ? button("Stop", stop) : "");
    this.status.hidden = true;
    this.tools = div("abcd-row", this.status);
    this.messages = div("");
    const title = el("h1", { className: "abcd-title" }, this.title, " ", this.aside);
    this.element = div("", div("abcd-page-heading", title, this.tools), this.messages);
  }

  /** @param {Answer} answer */
  name({ title = "", aside = "" }) {
    write(this.title, title);
    write(this.aside, aside);
    this.aside.title = aside;
    document.title = title ? `${title} · ABCD Explorer` : "ABCD Explorer";
  }

  /** @param {Progress | null} progress */
  report(progress) {
    this.status.hidden = !progress;
    write(this.doing, progress?.text ?? "");
    if (Number.isFinite(progress?.share)) this.bar.value = progress?.share ?? 0;
    else this.bar.removeAttribute("value");
  }

  /** @param {Answer} answer @param {string | null} note What follows the fault, or null to leave the fault out. */
  tell({ fault, messages = [], offers = [] }, note) {
    const lines = messages.map((text) => el("p", {}, String(text)));
    if (fault && note !== null) {
      const place = fault.formula ? pointedAt(fault.formula, fault.position ?? 0) : "";
      lines.unshift(el("p", {}, fault.text + note, place));
    }
    const buttons = offers.map(({ label, query }) => button(label, () => this.open(query)));
    this.messages.replaceChildren(
      lines.length ? el("div", { className: "abcd-alert", role: "alert" }, ...lines) : "",
      div("abcd-row", ...buttons),
    );
  }
}
