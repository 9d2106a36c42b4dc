// Below the pictures, closed until wanted: the debugger's tabs, and the ways to save and share.

import { findingsOf, positionOf } from "../data/scene.js";
import { button, div, el, press, write } from "../dom.js";
import { pointHistory } from "../panels/history.js";
import { evaluationsOf, grid, rectanglesOf, SortedTable } from "../panels/tables.js";
import { breakpoints } from "./breakpoints.js";

const SHARING = "Save and share";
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
  return findingsOf(scene).map(({ title, evidence, advice, setting, step, alarm }, k) => {
    const actions = div(
      "abcd-row",
      button("Go to the step", () => session.jump(positionOf(session.view.scene, step))),
    );
    if (setting)
      actions.append(attempt ? button("Try", () => attempt(k), `Try ${setting}`) : "Try", el("code", {}, setting));
    const heading = el("b", {}, `${alarm ? "Alarm: " : ""}${title}`);
    return div(`abcd-finding${alarm ? " abcd-alarm" : ""}`, heading, el("p", {}, `${evidence} ${advice}`), actions);
  });
}

/** A part of the run's details, asked for again whenever the run has grown. @param {Session} session @param {(details: {result: Node, python: string}) => Node} part */
function detail(session, part) {
  const place = div("", el("p", { className: "abcd-hint" }, "Loading…"));
  /** @type {Scene | null} */
  let described = null;
  return () => {
    const { scene } = session.view;
    if (scene !== described)
      session.host.details?.().then((details) => scene === described && place.replaceChildren(part(details)));
    described = scene;
    return place;
  };
}

export class Tabs {
  /** @param {Session} session @param {HTMLElement} sharing @param {((finding: number) => void) | undefined} attempt */
  constructor(session, sharing, attempt) {
    const { scene } = session.view;
    const fixed = (/** @type {HTMLElement} */ element) => () => element;
    const rectangles = new SortedTable(() => rectanglesOf(session), "There are no rectangles at this step.");
    const evaluations = new SortedTable(() => evaluationsOf(session), "Nothing has been evaluated yet.");
    const python = detail(session, (details) =>
      div("", el("p", {}, "Python for this run"), el("pre", {}, details.python)),
    );
    const saving = div("", sharing);
    this.session = session;
    this.attempt = attempt;
    this.findings = div("");
    this.badge = el("span", { className: "abcd-badge" });
    /** @type {Map<string, () => HTMLElement>} */
    this.pages = new Map([
      ["Pseudo-code", pseudoCode(session.view)],
      ["Diagnosis", fixed(this.findings)],
      ["Result", detail(session, ({ result }) => result)],
      ["Why not here?", () => pointHistory(session)],
      ["Breakpoints", fixed(breakpoints(session))],
      ["Rectangles", () => rectangles.render()],
      ["Evaluations", () => evaluations.render()],
      ["Keys", fixed(grid(["Key", "Action"], KEYS))],
    ]);
    if (!scene.code.length) this.pages.delete("Pseudo-code");
    if (!session.host.details) this.pages.delete("Result");
    const names = [...this.pages.keys()];
    this.buttons = new Map(names.map((name) => [name, button(name, () => this.reveal(name))]));
    for (const [name, tab] of this.buttons) {
      tab.role = "tab";
      tab.onkeydown = ({ key }) => {
        const next = names.at((names.indexOf(name) + (key === "ArrowRight" ? 1 : -1)) % names.length);
        if (next && (key === "ArrowRight" || key === "ArrowLeft")) this.reveal(next);
      };
    }
    this.pages.set(SHARING, () => {
      if (session.host.details) saving.append(python());
      return saving;
    });
    /** The page that is open, or "". */
    this.current = "";
    this.lastTab = names[0];
    this.debug = button("Debug", () => this.reveal(this.buttons.has(this.current) ? "" : this.lastTab));
    this.share = button(SHARING, () => this.reveal(this.current === SHARING ? "" : SHARING));
    this.openers = div("abcd-row abcd-openers", this.debug, this.share);
    this.list = el("div", { role: "tablist" }, ...this.buttons.values());
    this.body = el("div", { className: "abcd-tab-body", role: "tabpanel" });
    this.element = div("abcd-tabs", this.list, this.body);
    this.state = "";
    this.showFindings();
    this.open("");
  }

  showFindings() {
    const alarms = findingsOf(this.session.view.scene).filter(({ alarm }) => alarm).length;
    this.findings.replaceChildren(...diagnosis(this.session, this.attempt));
    write(this.badge, String(alarms));
    if (alarms) this.buttons.get("Diagnosis")?.append(this.badge);
    else this.badge.remove();
  }

  /** Any other name closes them all. @param {string} name */
  open(name) {
    this.current = this.pages.has(name) ? name : "";
    this.element.hidden = !this.current;
    this.list.hidden = !press(this.debug, this.buttons.has(name));
    press(this.share, name === SHARING);
    if (this.buttons.has(name)) this.lastTab = name;
    this.body.ariaLabel = this.current;
    for (const [other, tab] of this.buttons) tab.ariaSelected = String(other === this.current);
    this.render();
  }

  /** The tabs sit at the foot of the screen, so what one opens would be out of sight. @param {string} name */
  reveal(name) {
    const within = this.list.contains(document.activeElement);
    this.open(name);
    if (within) this.buttons.get(name)?.focus({ preventScroll: true });
    this.element.scrollIntoView({ block: "nearest" });
  }

  /** After a click on the map, the debugger tells of that point, unless the viewer has chosen another tab. */
  turnToPoint() {
    if (this.lastTab !== "Pseudo-code") return;
    if (this.current === this.lastTab) this.open("Why not here?");
    else this.lastTab = "Why not here?";
  }

  render() {
    const content = this.pages.get(this.current)?.();
    if (content && this.body.firstChild !== content) this.body.replaceChildren(content);
  }

  /** Tables wait for a pause; the pseudo-code keeps up. @param {View} view @param {boolean} playing */
  update({ scene, at, pinned }, playing) {
    const state = [at, scene.steps.number.length, this.current === "Why not here?" && pinned].join("|");
    if (state === this.state || (playing && this.current !== "Pseudo-code")) return;
    this.state = state;
    this.render();
  }
}
