// A table from the session. A cell may open its run.
import { div, el } from "../dom.js";
import { grid } from "../panels/tables.js";

/** @param {Grid["rows"][number][number]} cell */
function contentOf(cell) {
  if (typeof cell === "string") return cell;
  const text = el(cell.strong ? "b" : "span", {}, cell.text);
  return cell.link ? el("a", { href: cell.link }, text) : text;
}

/** @param {Grid} table */
export function gridOf({ head, rows, note }) {
  const cells = rows.map((row) => row.map(contentOf));
  return div("abcd-results", rows.length ? grid(head, cells) : "", el("p", { className: "abcd-hint" }, note));
}
