// Sortable tables of the rectangles and the evaluations at this step.

import { range, short, whole } from "../data/numbers.js";
import { liveCells, middleOf, phaseTitle, picksOf, rowOf, selectionOf, tilingOf, valueOfCell } from "../data/scene.js";
import { valueText } from "../data/sense.js";
import { variableText } from "../data/space.js";
import { button, div, el } from "../dom.js";
import { isCounted } from "../hull/scales.js";

const ROWS_PER_PAGE = 25;

/** @typedef {{title: string, value: (row: number) => number, text?: (row: number) => Node | string}} Column */

/** @param {(Node | string)[]} heads @param {(Node | string)[][]} rows */
export function grid(heads, rows) {
  const head = el("thead", {}, el("tr", {}, ...heads.map((text) => el("th", { scope: "col" }, text))));
  const body = el("tbody", {}, ...rows.map((row) => el("tr", {}, ...row.map((text) => el("td", {}, text)))));
  return div("abcd-scroll", el("table", {}, head, body));
}

export class SortedTable {
  /** @param {() => {columns: Column[], rows: number[]}} source @param {string} empty */
  constructor(source, empty) {
    this.source = source;
    this.empty = empty;
    this.element = div("");
    this.order = { column: 0, sign: 1, page: 0 };
  }

  /** @param {Partial<SortedTable["order"]>} change @param {string} refocus The label of the button that made it. */
  render(change = {}, refocus = "") {
    const { columns, rows } = this.source();
    const pages = Math.ceil(rows.length / ROWS_PER_PAGE);
    const { column, sign } = Object.assign(this.order, change);
    const page = Math.max(0, Math.min(this.order.page, pages - 1));
    const keys = rows.map((columns[column] ?? columns[0]).value);
    // NaN goes last, whichever way the sort runs.
    const sorted = range(0, rows.length).sort(
      (a, b) => +Number.isNaN(keys[a]) - +Number.isNaN(keys[b]) || sign * (keys[a] - keys[b]) || 0,
    );
    /** @param {string} text @param {string} label @param {Partial<SortedTable["order"]>} next */
    const control = (text, label, next) =>
      button(text, () => this.render(next, document.activeElement?.ariaLabel ?? ""), label);
    const heads = columns.map(({ title }, k) =>
      control(`${title}${k === column ? (sign > 0 ? " ▲" : " ▼") : ""}`, `Sort by ${title}`, {
        column: k,
        sign: k === column ? -sign : 1,
        page: 0,
      }),
    );
    const shown = sorted.slice(page * ROWS_PER_PAGE, (page + 1) * ROWS_PER_PAGE);
    const body = shown.map((k) => columns.map(({ value, text }) => text?.(rows[k]) ?? short(value(rows[k]), 8)));
    const pager = div(
      "abcd-row",
      control("‹", "Previous page", { page: page - 1 }),
      control("›", "Next page", { page: page + 1 }),
      `${whole(page * ROWS_PER_PAGE + 1)}–${whole(page * ROWS_PER_PAGE + shown.length)} of ${whole(rows.length)} at this step`,
    );
    this.element.replaceChildren(...(rows.length ? [pager, grid(heads, body)] : [div("abcd-hint", this.empty)]));
    if (refocus) [...this.element.querySelectorAll("button")].find(({ ariaLabel }) => ariaLabel === refocus)?.focus();
    return this.element;
  }
}

/** @param {Scene} scene @param {(row: number) => number} value @returns {Column} */
function valueColumn(scene, value) {
  return {
    title: "f",
    value: (row) => scene.sign * value(row),
    text: (row) => valueText(scene, value(row), scene.digits + 2),
  };
}

/** The violation and the error, in a run that has any. @param {Scene} scene @param {(row: number) => number} sampleOf @returns {Column[]} */
function faultColumns({ samples, errors, constrained }, sampleOf) {
  const errorOf = (/** @type {number} */ row) => samples.error[sampleOf(row)];
  /** @type {Column[]} */
  const columns = [];
  if (constrained) columns.push({ title: "violation", value: (row) => samples.violation[sampleOf(row)] });
  const value = (/** @type {number} */ row) => (errorOf(row) < 0 ? NaN : errorOf(row));
  if (errors.length) columns.push({ title: "error", value, text: (row) => errors[errorOf(row)] ?? "" });
  return columns;
}

/** @param {Scene} scene @param {Iterable<number>} axes @param {(row: number) => number} sampleOf @returns {Column[]} */
function coordinateColumns(scene, axes, sampleOf) {
  return Array.from(axes, (axis) => ({
    title: scene.variables[axis],
    value: (row) => scene.samples.x[sampleOf(row) * scene.n + axis],
    text: (row) => variableText(scene, axis, scene.samples.x[sampleOf(row) * scene.n + axis], 8),
  }));
}

/** @param {Session} session */
export function rectanglesOf(session) {
  const { view } = session;
  const [{ scene }, tiling] = [view, tilingOf(view)];
  const picks = new Set(picksOf(scene, selectionOf(view)));
  const number = (/** @type {number} */ cell) => scene.samples.number[scene.cells.sample[cell]] + 1;
  const mark = (/** @type {number} */ cell) => tiling && session.pin(middleOf(scene, tiling, cell));
  /** @type {Column[]} */
  const columns = [
    {
      title: "evaluation",
      value: number,
      text: (cell) => button(whole(number(cell)), () => mark(cell), `Mark rectangle ${number(cell)}`),
    },
    valueColumn(scene, (cell) => valueOfCell(scene, cell)),
    { title: tiling && isCounted(tiling) ? tiling.measure : "d", value: (cell) => scene.cells.size[cell] },
    { title: "picked", value: (cell) => -picks.has(cell), text: (cell) => (picks.has(cell) ? "yes" : "") },
    ...coordinateColumns(scene, tiling?.axes ?? [], (cell) => scene.cells.sample[cell]),
    ...faultColumns(scene, (cell) => scene.cells.sample[cell]),
  ];
  return { columns, rows: liveCells(view) };
}

/** @param {Session} session */
export function evaluationsOf(session) {
  const { scene, at } = session.view;
  const { samples, steps } = scene;
  /** @param {number} row */
  const visit = (row) => {
    session.jump(samples.position[row]);
    session.pin(rowOf(scene, samples.x, row));
  };
  const number = (/** @type {number} */ row) => samples.number[row] + 1;
  const phase = (/** @type {number} */ row) => steps.phase[samples.position[row]];
  const trial = (/** @type {number} */ row) => samples.trial[row];
  /** @type {Column[]} */
  const columns = [
    {
      title: "evaluation",
      value: number,
      text: (row) => button(whole(number(row)), () => visit(row), `Go to evaluation ${number(row)}`),
    },
    ...(scene.counter
      ? [{ title: `${scene.counter} in the log`, value: trial, text: (/** @type {number} */ row) => `${trial(row)}` }]
      : []),
    valueColumn(scene, (row) => samples.f[row]),
    {
      title: "phase",
      value: phase,
      text: (row) => (number(row) <= scene.known ? "earlier run" : phaseTitle(scene, phase(row))),
    },
    ...coordinateColumns(scene, range(0, scene.n), (row) => row),
    ...faultColumns(scene, (row) => row),
  ];
  return { columns, rows: range(0, steps.kept[at]) };
}
