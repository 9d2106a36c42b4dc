// What a live run has cost, what it is doing, and what went wrong.

import { whole } from "../data/numbers.js";
import { button, div, el, write } from "../dom.js";

const FAILURE_CHOICES = {
  retry: ["Try it again", "Read the code again from its file, and evaluate this point once more"],
  skip: ["Skip this point", "Count it as a bad point, and go on"],
  "skip all": ["Skip every failure", "The same from now on, as with --on-error skip"],
};

export class LiveStatusBar {
  /** @param {(order: string) => void} order @param {() => void} toEnd @param {() => void} afresh */
  constructor(order, toEnd, afresh) {
    this.state = el("b", { className: "abcd-live-state" });
    this.text = el("span", { className: "abcd-live-text" });
    this.toEnd = button("", toEnd);
    this.afresh = button("Start afresh", afresh);
    this.afresh.title = "Read the code again and forget every value. The files are kept under another name";
    this.giveUp = button("Give up on this point", () => order("give up"));
    this.giveUp.title = "End the evaluation and its programs. It counts as a bad point";
    this.slow = el("span");
    this.slowRow = div("abcd-row", this.slow, this.giveUp);
    this.failure = div("abcd-failure");
    this.failureShown = "";
    this.order = order;
    this.element = div(
      "abcd-live",
      div("abcd-row", this.state, this.text, this.toEnd, this.afresh),
      this.slowRow,
      this.failure,
    );
  }

  /** @param {LiveStatus} status @param {string} trouble Why the status may be out of date, or an order was refused. */
  update({ open, text, drives, spending, rushing, left, slow, failure }, trouble) {
    const held = Boolean(failure?.choices.length);
    const state = !drives ? "Live" : held ? "Failed" : spending ? "Running" : open ? "Paused" : "Ended";
    write(this.state, state);
    this.element.dataset.state = state;
    write(this.text, trouble || text);
    write(this.toEnd, `Run to the end${typeof left === "number" ? `: up to ${whole(left)} more` : ""}`);
    this.toEnd.hidden = !drives || !open || held || Boolean(rushing);
    this.afresh.hidden = !drives || Boolean(spending);
    write(this.slow, slow ?? "");
    this.slowRow.hidden = !slow;
    if (JSON.stringify(failure) !== this.failureShown) this.showFailure(failure);
  }

  /** One that holds the run up is shown in full. @param {LiveStatus["failure"]} failure */
  showFailure(failure) {
    const wasOpen = this.failure.querySelector("details")?.open && !this.failure.role;
    this.failureShown = JSON.stringify(failure);
    this.failure.hidden = !failure;
    if (!failure) return;
    const { at, text, details, choices } = failure;
    this.failure.role = choices.length ? "alert" : null;
    const summary = el("summary", {}, `${choices.length ? "The function failed" : "Latest failure"} at ${at}. ${text}`);
    const buttons = choices.map((choice) => {
      const [label, title] = FAILURE_CHOICES[choice];
      return Object.assign(
        button(label, () => this.order(choice)),
        { title },
      );
    });
    const traceback = el("pre", { tabIndex: 0 }, details || "There is no traceback.");
    this.failure.replaceChildren(
      el("details", { open: Boolean(choices.length || wasOpen) }, summary, traceback),
      div("abcd-row", ...buttons),
    );
    traceback.scrollTop = traceback.scrollHeight;
  }
}
