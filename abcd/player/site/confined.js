// The visitor's code runs in the worker that answers, so an answer may be forged. It must not lead off this page.

/** @param {unknown} link */
const keptHere = (link) => (link ? `explorer.html?${String(link).replace(/^[^?]*\?/, "")}` : "");

/** @param {string} key @param {unknown} value */
const withLinksKept = (key, value) => (key === "link" ? keptHere(value) : value);

/** @param {Answer} answer @returns {Answer} */
export function confined({ show, table, watched: _, ...rest }) {
  const answer = { ...rest, table: table && JSON.parse(JSON.stringify(table), withLinksKept) };
  if (!show) return answer;
  /** @type {ShowRequest} */
  const { kind, runs, options } = JSON.parse(show, withLinksKept);
  const { canContinue, canTry, canRerun, test, evaluation, chart, judging } = options;
  const kept = { canContinue, canTry, canRerun, test, evaluation, chart, judging };
  return {
    ...answer,
    show: JSON.stringify({ kind: ["race", "chart"].includes(kind) ? kind : "player", runs, options: kept }),
  };
}
