// The ε line's intercept as a handle. Letting go asks for a run with the ε that it stands for.

import { clamp, short } from "../data/numbers.js";
import { selectionOf } from "../data/scene.js";
import { el, write } from "../dom.js";

/** @typedef {import("../draw/axes.js").Frame} Frame */

/** In pixels at scale 1, as in the style sheet. */
const HEIGHT = 22;

export class EpsHandle {
  /** @param {Session} session @param {import("../panels/hull.js").HullPanel} panel */
  constructor(session, panel) {
    this.session = session;
    /** The ε being tried, until the new run replaces this one. @type {{eps: number, selection: number} | null} */
    this.tried = null;
    this.value = el("span");
    const label = "ε: drag it, or press the up and down arrows and then Enter";
    this.element = el(
      "div",
      { className: "abcd-eps", role: "slider", tabIndex: 0, title: label, "aria-label": label },
      "ε",
      this.value,
    );
    const { element } = this;
    /** @param {number} eps */
    const tryOut = (eps) => {
      this.tried = { eps: Number(Math.max(0, eps).toPrecision(2)), selection: selectionOf(session.view) };
      panel.render();
    };
    const run = () => this.tried && session.rerun({ eps: this.tried.eps });
    element.onpointerdown = ({ pointerId }) => {
      session.jump(session.view.at);
      element.setPointerCapture(pointerId);
    };
    element.onpointermove = ({ pointerId, clientY }) => {
      const { frame } = panel;
      if (!frame || !element.hasPointerCapture(pointerId)) return;
      const y = clamp(clientY - panel.canvas.getBoundingClientRect().top, frame.area.y, frame.area.y + frame.area.h);
      tryOut((this.lowest() - frame.valueAtHeight(y)) / this.scale());
      if (session.pictures.showsMap()) session.host.sketch?.({ eps: this.eps() }, true);
    };
    element.onpointerup = element.onpointercancel = () => {
      element.blur();
      run();
    };
    element.onkeydown = (event) => {
      if (event.key === "ArrowDown") tryOut(10 * this.eps() || 1e-8);
      else if (event.key === "ArrowUp") tryOut(this.eps() / 10);
      else if (event.key === "Enter") run();
      else return;
      event.preventDefault();
    };
  }

  lowest() {
    const { view } = this.session;
    return view.scene.selections.lowest[selectionOf(view)];
  }

  /** What ε is a share of. */
  scale() {
    const { view } = this.session;
    return view.scene.marginScales?.[selectionOf(view)] ?? Math.abs(this.lowest());
  }

  eps() {
    const { view } = this.session;
    const threshold = view.scene.selections.threshold[selectionOf(view)];
    return this.tried?.eps ?? (this.lowest() - threshold) / this.scale();
  }

  trial() {
    if (this.tried?.selection !== selectionOf(this.session.view)) this.tried = null;
    return this.tried && { eps: this.tried.eps, threshold: this.lowest() - this.tried.eps * this.scale() };
  }

  /** The top of the handle. With a scale of 0 no ε moves the line, and this is NaN. @param {Frame} frame */
  top(frame) {
    const { y, h } = frame.area;
    return clamp(frame.y(this.lowest() - this.eps() * this.scale()), y, y + h);
  }

  /** Whether a tick's label at this height would lie under the handle. @param {Frame} frame @param {number} y */
  covers(frame, y) {
    const below = y - this.top(frame);
    return below > -frame.size / 2 && below < HEIGHT * frame.theme.scale + frame.size / 2;
  }

  /** @param {Frame | null} frame */
  place(frame) {
    const eps = this.eps();
    this.element.hidden = !frame || !Number.isFinite(eps);
    if (!frame || this.element.hidden) return;
    this.element.style.translate = `${frame.area.x}px ${this.top(frame)}px`;
    this.element.ariaValueText = this.element.ariaValueNow = short(eps, 2).replace("−", "-");
    write(this.value, this.tried ? `ε = ${short(eps, 2)}` : "");
  }
}
