// The list of a run's starts. It is drawn, so that it can be saved; clear buttons lie over it, and scroll it.

import { range, spanOf, whole } from "../data/numbers.js";
import { positionOf } from "../data/scene.js";
import { inSense, valueText } from "../data/sense.js";
import { markedStart, openStart } from "../data/starts.js";
import { button, div } from "../dom.js";
import { drawMark, drawNumbered, labelWidth } from "../draw/marks.js";
import { Panel } from "./panel.js";
import { cutTo } from "./summary.js";

/** In pixels at scale 1. The style sheet gives the heads and the buttons the same heights. */
const SIZES = { head: 21, row: 23.8, type: 12.5, widest: 620 };

/** @param {Scene} scene @param {StartRow} row */
function outcomeOf(scene, { minimum, ending }, digits = scene.digits) {
  return ending || minimum === null ? ending : `f = ${valueText(scene, scene.minima.f[minimum], digits)}`;
}

/** @param {Pen} pen @param {View} view @param {Area} area @param {number} scrolled In pixels, like `pitch`. */
export function drawStartRows(pen, view, area, scrolled = 0, pitch = SIZES.row * view.theme.scale) {
  const { scene, theme, at } = view;
  const { rows = [], summary = "" } = scene.starts ?? {};
  const [size, head] = [SIZES.type * theme.scale, SIZES.head * theme.scale];
  const w = Math.min(area.w - size, SIZES.widest * theme.scale);
  const [left, origins, outcomes] = [area.x + size / 2, Math.max(0.3 * w, 9.6 * size), Math.max(0.28 * w, 8.2 * size)];
  const [bars, ends] = [left + origins, left + w - outcomes];
  const most = Math.max(1, spanOf(rows.map(({ spent }) => spent))[1]);
  const longest = Math.max(0, ends - bars - labelWidth(whole(most), size) - 1.2 * size);
  const heads = { fill: theme.faint, size: 0.9 * size };
  pen.text("start", left, area.y + head / 2, heads);
  pen.text(ends - bars > 6.5 * size ? "evaluations" : "cost", bars, area.y + head / 2, heads);
  pen.text(inSense(scene, "minimum"), ends, area.y + head / 2, heads);
  pen.rect(area.x, area.y + head - 1, area.w, 1, { fill: theme.line });
  const [open, marked] = [openStart(view), markedStart(view)];
  pen.clip({ ...area, y: area.y + head, h: area.h - head }, () => {
    for (const k of range(
      Math.floor(scrolled / pitch),
      Math.min(rows.length, Math.ceil((scrolled + area.h) / pitch)),
    )) {
      const [row, top] = [rows[k], area.y + head + k * pitch - scrolled];
      const [y, isStart] = [top + pitch / 2, row.chosen !== null];
      const type = { fill: isStart && row.step <= scene.steps.number[at] ? theme.ink : theme.faint, size };
      if (k === open || row === marked) pen.rect(area.x, top, area.w, pitch, { fill: theme.ink, alpha: 0.1 });
      if (k === open) pen.rect(area.x, top, size / 4, pitch, { fill: theme.ink });
      pen.text(row.title, left + (row.origin === "dip" ? 0.7 * size : 0), y, type);
      const length = Math.max(3, (longest * row.spent) / most);
      const bar = row.best ? "bestCost" : row.origin === "surveys" ? "surveyCost" : "startCost";
      drawMark(pen, view, bar, [bars, y - 0.45 * size, length, 0.9 * size]);
      pen.text(whole(row.spent), bars + length + 0.4 * size, y, type);
      if (row.minimum !== null) drawNumbered(pen, theme, ends + 0.7 * size, y, row.minimum + 1, row === marked);
      const indent = row.minimum === null ? 0 : 1.8 * size;
      const full = outcomeOf(scene, row);
      const fitted = labelWidth(full, size) > outcomes - indent ? outcomeOf(scene, row, 3) : full;
      pen.text(cutTo(fitted, outcomes - indent + size, type), ends + indent, y, { ...type, bold: row.best });
    }
  });
  return summary;
}

export class StartsPanel extends Panel {
  /** @param {Session} session */
  constructor(session) {
    super("starts", (pen, area) => this.paint(pen, area));
    this.session = session;
    /** @type {HTMLButtonElement[]} */
    this.buttons = [];
    /** The rows that the buttons name, and the one that was last brought into sight. @type {StartRow[]} */
    this.rows = [];
    this.revealed = -1;
    this.list = div("abcd-start-rows");
    this.list.onscroll = () => this.render();
    this.canvas.after(this.list);
  }

  /** @param {number} k */
  newButton(k) {
    const { session } = this;
    const point = (/** @type {number | undefined} */ pointedStart) => session.setView({ pointedStart });
    const made = button("", () => {
      const { scene } = session.view;
      session.jump(positionOf(scene, this.rows[k].chosen ?? this.rows[k].step));
      point(undefined);
      // On a phone the pictures of its steps are above the list.
      if (session.pictures.stacked) this.element.closest(".abcd-player")?.scrollIntoView();
    });
    made.onpointermove = ({ pointerType }) => pointerType === "mouse" && session.view.pointedStart !== k && point(k);
    made.onfocus = () => made.matches(":focus-visible") && point(k);
    made.onpointerleave = made.onblur = () => point(undefined);
    made.onkeydown = (event) => {
      const direction = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (!direction) return;
      event.preventDefault();
      this.buttons[k + direction]?.focus();
    };
    return this.list.appendChild(made);
  }

  /** The Tab key stops at one row only, and the arrows go on from there. */
  updateButtons() {
    const { view } = this.session;
    const [{ scene }, open] = [view, openStart(view)];
    const rows = scene.starts?.rows ?? [];
    if (rows === this.rows && open === this.revealed) return;
    this.rows = rows;
    for (const [k, row] of rows.entries()) {
      this.buttons[k] ??= this.newButton(k);
      const number = row.minimum === null ? "" : `${inSense(scene, "minimum")} ${row.minimum + 1}, `;
      Object.assign(this.buttons[k], {
        ariaLabel: `${row.title}: ${whole(row.spent)} evaluations, ${number}${outcomeOf(scene, row)}`,
        ariaCurrent: k === open ? "step" : null,
        tabIndex: k === Math.max(0, open) ? 0 : -1,
      });
    }
    const [{ list }, current] = [this, open === this.revealed ? null : this.buttons[open]];
    this.revealed = open;
    if (!current) return;
    // scrollIntoView would move the page as well.
    const { offsetTop, offsetHeight } = current;
    list.scrollTop = Math.min(offsetTop, Math.max(list.scrollTop, offsetTop + offsetHeight - list.clientHeight));
  }

  /** A saved picture begins at the top, or as far down as the open row needs. @param {Pen} pen @param {Area} area */
  paint(pen, area) {
    const { view } = this.session;
    if (pen !== this.pen) {
      const below = (SIZES.head + (openStart(view) + 1) * SIZES.row) * view.theme.scale - area.h;
      return drawStartRows(pen, view, area, Math.max(0, below));
    }
    this.updateButtons();
    const pitch = this.buttons[0]?.getBoundingClientRect().height || undefined;
    return drawStartRows(pen, view, { ...area, w: this.list.clientWidth }, this.list.scrollTop, pitch);
  }
}
