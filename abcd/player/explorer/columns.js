// A log's table, over which the visitor names the objective, the variables, the constraints, the direction and the box.
// Any log can be given its formula here.
import { withDifferences } from "../data/address.js";
import { whole } from "../data/numbers.js";
import { button, div, el, menu, write } from "../dom.js";
import { grid } from "../panels/tables.js";

const ROLES = ["objective", "variable", "constraint", "not used"];
const DIRECTIONS = ["Minimise", "Maximise"];

/** @param {LogColumns} log @param {number} column */
function roleOf({ objective, variables, constraints }, column) {
  const has = [objective === column, variables.includes(column), constraints.includes(column), true];
  return ROLES[has.indexOf(true)];
}

/** The parameters that give a column its role. Whatever the visitor has not chosen stays a guess. @param {LogColumns} log @param {URLSearchParams} chosen @param {number} column @param {string} role */
function withRole(log, chosen, column, role) {
  /** @type {Record<string, string>} */
  const changes = role === "objective" ? { log_objective: String(column) } : {};
  for (const list of /** @type {const} */ (["variables", "constraints"])) {
    const [joins, others] = [list === `${role}s`, log[list].filter((other) => other !== column)];
    const leaves = others.length < log[list].length && (role !== "objective" || chosen.has(`log_${list}`));
    if (joins || leaves) changes[`log_${list}`] = (joins ? [...others, column] : others).join() || "none";
  }
  return changes;
}

export class Columns {
  /** @param {(query: string) => void} open */
  constructor(open) {
    this.open = open;
    this.body = div("");
    this.summary = el("summary", {});
    this.element = el("details", { className: "abcd-log", hidden: true }, this.summary, this.body);
  }

  /** @param {Answer} answer */
  show({ columns: log, logFormula, query, fault }) {
    this.element.hidden = !log && logFormula === undefined;
    const chosen = new URLSearchParams(query);
    const change = (/** @type {Record<string, string>} */ changes) =>
      this.open(withDifferences(query ?? "", String(new URLSearchParams(changes))));
    /** @param {string} label @param {string} name @param {string} value @param {string} placeholder */
    const field = (label, name, value, placeholder) => {
      const input = el("input", { type: "text", value, placeholder });
      input.onchange = () => change({ [name]: input.value.trim() });
      return el("label", {}, `${label} `, input);
    };
    const ofFunction = [
      field(
        "The log's formula",
        "log_formula",
        logFormula ?? chosen.get("log_formula") ?? "",
        "for contours and a test",
      ),
      field("Known minimum", "f_min", chosen.get("f_min") ?? "", "not known"),
    ];
    write(
      this.summary,
      log ? "Choose the columns, the direction, the box and the formula" : "Give the log its formula",
    );
    if (!log) return this.body.replaceChildren(div("abcd-row", ...ofFunction));
    const roles = log.columns.map((name, k) => {
      const role = roleOf(log, k + 1);
      const made = menu(
        `Role of ${name}`,
        ROLES,
        (i) => change(withRole(log, chosen, k + 1, ROLES[i])),
        ROLES.indexOf(role),
      );
      // There is always one objective, so it changes by choosing another.
      return Object.assign(made, { disabled: role === "objective", className: `abcd-as-${role.replace(" ", "-")}` });
    });
    // A guess is an option of its own, so that choosing the same direction settles it too.
    const guess = log.direction_guessed ? [`${DIRECTIONS[Number(log.maximize)]} (a guess)`] : [];
    const direction = menu(
      "Direction",
      [...DIRECTIONS, ...guess],
      (k) => change({ log_maximize: String(k) }),
      guess.length ? 2 : Number(log.maximize),
    );
    const box = el("input", {
      type: "text",
      value: log.bounds,
      placeholder: "found from its points",
      "aria-label": "Box of a log",
    });
    box.onchange = () => change({ log_bounds: box.value });
    const fields = [el("label", {}, "Box ", box), ...ofFunction];
    const guessed = [...chosen.keys()].filter((name) => /^log_(?!bounds|formula)/.test(name));
    const back = button("Go back to the guess", () => change(Object.fromEntries(guessed.map((name) => [name, ""]))));
    const note = `The first ${log.rows.length} of ${whole(log.count)} rows${log.tool && `, as ${log.tool} writes them`}.`;
    this.body.replaceChildren(
      div("abcd-row", direction, ...fields, guessed.length ? back : ""),
      grid(log.columns, [roles, ...log.rows]),
      el("p", { className: "abcd-hint" }, `${note} A constraint holds where its column is at most 0.`),
    );
    this.element.open ||= Boolean(fault || guessed.length);
  }
}
