// Below the pictures: the pseudo-code and the debugger.

import { positionOf } from "../data/scene.js";
import { button, div, el, write } from "../dom.js";
import { pointHistory } from "../panels/history.js";
import { evaluationTable, grid, rectangleTable } from "../panels/tables.js";
import { breakpoints } from "./breakpoints.js";

const KEYS = [
  ["Space", "Play or pause"],
  ["← →", "Step back or forward; with Shift, by phase"],
  ["Home, End", "First or last step"],
  ["N, P", "Mark the next or previous rectangle, from the best of the largest"],
  ["G", "In predict mode, guess the marked rectangle"],
  ["S", "Sweep the supporting line round the hull"],
  ["T", "Show the search trace, or go back"],
  ["+, −, 0", "Zoom the map in, out or back. Ctrl with the wheel zooms too, and dragging pans"],
  ["F, Esc", "Present, and leave. A clicker's keys then step, and its third button plays"],
];

/** @param {View} view */
function pseudoCode(view) {
  const lines = view.scene.code.map((text) => el("li", {}, text));
  const list = el("ol", { className: "abcd-code" }, ...lines);
  return () => {
    for (const [k, line] of lines.entries()) line.ariaCurrent = k === view.scene.steps.line[view.at] ? "step" : null;
    return list;
  };
}

/** @param {Session} session @param {((finding: number) => void) | undefined} attempt */
function diagnosis(session, attempt) {
  const { scene } = session.view;
  const cards = scene.findings.map(({ title, evidence, advice, setting, step, alarm }, k) => {
    const actions = div(
      "abcd-row",
      button("Go to the step", () => session.jump(positionOf(session.view.scene, step))),
    );
    if (setting)
      actions.append(attempt ? button("Try", () => attempt(k), `Try ${setting}`) : "Try", el("code", {}, setting));
    const heading = el("b", {}, `${alarm ? "Alarm: " : ""}${title}`);
    return div(`abcd-finding${alarm ? " abcd-alarm" : ""}`, heading, el("p", {}, `${evidence} ${advice}`), actions);
  });
  return cards;
}

export class Tabs {
  /** @param {Session} session @param {HTMLElement} sharing @param {((finding: number) => void) | undefined} attempt */
  constructor(session, sharing, attempt) {
    const { scene } = session.view;
    const fixed = (/** @type {HTMLElement} */ element) => () => element;
    const [rectangles, evaluations] = [rectangleTable(session), evaluationTable(session)];
    this.session = session;
    this.attempt = attempt;
    this.findings = div("");
    this.badge = el("span", { className: "abcd-badge" });
    /** @type {[string, () => HTMLElement][]} */
    const all = [
      ["Pseudo-code", pseudoCode(session.view)],
      ["Diagnosis", fixed(this.findings)],
      ["Why not here?", () => pointHistory(session)],
      ["Breakpoints", fixed(breakpoints(session))],
      ["Rectangles", () => rectangles.render()],
      ["Evaluations", () => evaluations.render()],
      ["Save", fixed(sharing)],
      ["Keys", fixed(grid(["Key", "Action"], KEYS))],
    ];
    this.pages = new Map(all.slice(scene.code.length ? 0 : 1));
    this.buttons = new Map([...this.pages.keys()].map((name) => [name, button(name, () => this.reveal(name))]));
    const names = [...this.pages.keys()];
    for (const [name, tab] of this.buttons) {
      tab.role = "tab";
      tab.onkeydown = ({ key }) => {
        const next = names.at((names.indexOf(name) + (key === "ArrowRight" ? 1 : -1)) % names.length);
        if (next && (key === "ArrowRight" || key === "ArrowLeft")) this.reveal(next);
      };
    }
    this.showFindings();
    this.body = el("div", { className: "abcd-tab-body", role: "tabpanel" });
    this.element = div("abcd-tabs", el("div", { role: "tablist" }, ...this.buttons.values()), this.body);
    this.current = names[0];
    this.state = "";
    this.open(this.current);
  }

  showFindings() {
    const alarms = this.session.view.scene.findings.filter(({ alarm }) => alarm).length;
    this.findings.replaceChildren(...diagnosis(this.session, this.attempt));
    write(this.badge, String(alarms));
    if (alarms) this.buttons.get("Diagnosis")?.append(this.badge);
    else this.badge.remove();
  }

  /** @param {string} name */
  open(name) {
    this.current = this.pages.has(name) ? name : this.current;
    this.body.ariaLabel = this.current;
    for (const [other, tab] of this.buttons) tab.ariaSelected = String(other === this.current);
    this.render();
  }

  /** The tabs sit at the foot of the screen, so what one opens would be out of sight. @param {string} name */
  reveal(name) {
    this.open(name);
    this.buttons.get(name)?.focus({ preventScroll: true });
    this.element.scrollIntoView({ block: "nearest" });
  }

  render() {
    const content = this.pages.get(this.current)?.();
    if (content && this.body.firstChild !== content) this.body.replaceChildren(content);
  }

  /** Tables wait for a pause; the pseudo-code keeps up. @param {View} view @param {boolean} playing */
  update({ at, pinned }, playing) {
    const state = this.current === "Why not here?" ? `${at}|${pinned}` : String(at);
    if (state === this.state || (playing && this.current !== "Pseudo-code")) return;
    this.state = state;
    this.render();
  }
}
