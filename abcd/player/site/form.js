// The form, built from what the methods declare. It is read and filled in the words of a link.

import { div, el, write } from "../dom.js";
import { arrange, Fields } from "./fields.js";

const SOURCES = [
  { name: "catalogue", title: "From the catalogue" },
  { name: "formula", title: "A formula" },
  { name: "python", title: "Your own Python" },
  { name: "file", title: "A trace or a log" },
];
const EXAMPLE_FORMULA = "x^2 + y^2 + 10 sin(x) sin(2y)";
const BOX_HELP =
  "One pair for all, as -5:5, or one each, as -2:2, 0:pi. Also log 1e-3:10, int 1:8, and rate=0:1 by name.";
const LOG_ROLES = { objective: "Objective", variables: "Variables", constraints: "Constraints" };

export class Form {
  /** @param {Declared} declared @param {() => void} onChange */
  constructor(declared, onChange) {
    this.declared = declared;
    this.fields = new Fields(() => {
      this.layOut();
      onChange();
    });
    this.picker = el("input", { type: "file", "aria-label": "A trace, or another solver's log", onchange: onChange });
    this.privacy = el("small", {}, "The file is read in this page, and never leaves your computer.");
    this.summary = el("small");
    this.problem = div("");
    this.limits = div("site-pair");
    this.settings = div("site-pair");
    this.rivals = div("");
    this.more = el("details", {}, el("summary", {}, "Settings"), this.settings);
    this.race = el("details", {}, el("summary", {}, "Race"), this.rivals);
    this.element = div("site-form");
    /** A rival from a link keeps its settings, as in "direct eps=0.01". @type {string[]} */
    this.entrants = declared.methods.map(({ name }) => name);
    this.layOut();
  }

  get source() {
    return this.fields.get("source", "catalogue");
  }

  get method() {
    const { methods } = this.declared;
    return methods.find(({ name }) => name === this.fields.get("method")) ?? methods[0];
  }

  get entry() {
    const { functions } = this.declared;
    return functions.find(({ name }) => name === this.fields.get("function")) ?? functions[0];
  }

  get hasRule() {
    return this.source !== "file" && Boolean(this.fields.get("rule"));
  }

  /** A box or a start belongs to one problem, so each problem has fields of its own. @param {string} name */
  own(name) {
    const { entry, source } = this;
    return `${name} ${source === "catalogue" ? `${entry.name} ${entry.fixed ? "" : this.fields.get("n", "2")}` : source}`;
  }

  layOut() {
    const { fields, source, declared } = this;
    const method = this.chosenMethod();
    const start = [
      fields.menu("source", "Problem", SOURCES, "catalogue"),
      arrange(this.problem, ...this.problemFields()),
    ];
    if (source === "file") return arrange(this.element, ...start);
    write(this.summary, method.summary);
    arrange(
      this.limits,
      fields.text("max_evals", "Evaluations", { placeholder: "2,000 n", title: declared.help.max_evals }),
      fields.text("seed", "Seed", { placeholder: "0", title: declared.help.seed }),
    );
    arrange(
      this.settings,
      ...method.settings.map(({ name, usual, help, words }) => {
        const [place, choices] = [`${method.name} ${name}`, words.map((word) => ({ name: word, title: word }))];
        return words.length
          ? fields.menu(place, name, choices, usual, help)
          : fields.text(place, name, { placeholder: usual, title: help });
      }),
      method.takesStart && fields.text(this.own("x0"), "x0", { title: "A starting point, as -1, 2" }),
      source === "catalogue" && fields.text("target", "target", { title: "Stop this close to the known minimum" }),
      ...(source === "catalogue" ? this.boxFields("the usual one") : []),
    );
    const rivals = this.hasRule ? [] : this.entrants.filter((text) => text !== method.name);
    arrange(
      this.rivals,
      fields.checkbox("rule", "Your own selection rule"),
      this.hasRule && fields.checkbox("alone", "Step through it alone"),
      ...rivals.map((text) => fields.checkbox(`run ${text}`, this.entrantTitle(text))),
    );
    const menu = fields.menu("method", "Method", declared.methods, method.name);
    return arrange(this.element, ...start, menu, this.summary, this.limits, this.more, this.race);
  }

  /** A rule that has just been turned on races DIRECT. */
  chosenMethod() {
    const turnedOn = this.hasRule && !this.hadRule;
    /** @type {boolean} */
    this.hadRule = this.hasRule;
    if (turnedOn) this.fields.values.set("method", "direct");
    return this.method;
  }

  /** @param {string} text */
  entrantTitle(text) {
    return this.declared.methods.find(({ name }) => name === text)?.title ?? text;
  }

  problemFields() {
    const { fields, source, entry } = this;
    if (source === "file")
      return [
        this.picker,
        this.privacy,
        fields.text("log bounds", "Box of a log", { placeholder: "found from its points", title: BOX_HELP }),
        ...Object.entries(LOG_ROLES).map(([name, label]) =>
          fields.text(`log ${name}`, label, { placeholder: "column names, if needed" }),
        ),
        fields.checkbox("log maximize", "The log maximises"),
      ];
    if (source === "catalogue") {
      if (!entry.fixed && Number(fields.get("n", "2")) < entry.least) fields.values.set("n", String(entry.least));
      return [
        fields.menu("function", "Function", this.declared.functions, entry.name),
        !entry.fixed && fields.text("n", "Dimension", { usual: "2" }),
      ];
    }
    return [
      source === "formula" && fields.text("formula", "Formula", { usual: EXAMPLE_FORMULA }),
      fields.text(this.own("n"), "Dimension", {
        placeholder: source === "formula" ? "from the formula" : "from the box, or 2",
      }),
      ...this.boxFields("-5:5"),
      source === "python" && fields.checkbox("on_error", "Skip points that fail"),
    ];
  }

  /** @param {string} placeholder */
  boxFields(placeholder) {
    const { fields } = this;
    return [
      fields.text(this.own("bounds"), "Box", { placeholder, title: BOX_HELP }),
      fields.text(this.own("constraints"), "Constraints", {
        placeholder: "none",
        title: "Such as x^2 + y^2 <= 4, with a semicolon between two",
      }),
      fields.checkbox(this.own("maximize"), "Maximise"),
    ];
  }

  /** The place of each parameter of a link, given the source, function and method. */
  places() {
    const { source, method } = this;
    const own = [
      "bounds",
      "constraints",
      "maximize",
      ...(method.takesStart ? ["x0"] : []),
      ...(source === "catalogue" ? [] : ["n"]),
    ];
    const shared = ["max_evals", "seed", ...({ catalogue: ["target"], python: ["on_error"] }[source] ?? [])];
    return new Map([
      ...own.map((name) => /** @type {const} */ ([name, this.own(name)])),
      ...shared.map((name) => /** @type {const} */ ([name, name])),
      ...method.settings.map(({ name }) => /** @type {const} */ ([name, `${method.name} ${name}`])),
    ]);
  }

  query() {
    const { fields, source, entry, method } = this;
    if (source === "file") return "source=file";
    const query = new URLSearchParams({ method: method.name });
    if (source === "catalogue") query.set("function", entry.name);
    if (source === "catalogue" && !entry.fixed) query.set("n", fields.get("n", "2"));
    if (source === "formula") query.set("formula", fields.get("formula", EXAMPLE_FORMULA));
    if (source === "python") query.set("source", source);
    for (const [name, place] of this.places())
      if (fields.get(place)) query.set(name, name === "on_error" ? "skip" : fields.get(place));
    const rivals = this.hasRule
      ? []
      : this.entrants.filter((text) => text !== method.name && fields.get(`run ${text}`));
    const settings = method.settings.filter(({ name }) => query.has(name) && name !== "equality_tol");
    const first = [method.name, ...settings.map(({ name }) => `${name}=${query.get(name)}`)].join(" ");
    for (const text of rivals.length ? [first, ...rivals] : []) query.append("run", text);
    return query.toString();
  }

  /** @param {string} text A link's query. */
  fill(text) {
    const [query, { values }] = [new URLSearchParams(text), this.fields];
    const source = query.get("source") ?? (query.has("formula") ? "formula" : "catalogue");
    values.set("source", SOURCES.some(({ name }) => name === source) ? source : "catalogue");
    const [first = "", ...rivals] = query.getAll("run").slice(0, this.declared.mostEntrants);
    const [name, ...settings] = first.split(/\s+/);
    if (name) query.set("method", name);
    for (const [setting, value] of settings.map((pair) => pair.split("="))) query.set(setting, value ?? "");
    values.set("method", query.get("method")?.toLowerCase() ?? this.declared.methods[0].name);
    for (const key of source === "catalogue" ? ["function", "n"] : ["formula"])
      if (query.has(key)) values.set(key, query.get(key) ?? "");
    for (const [key, place] of this.places()) {
      const value = query.get(key);
      if (value === null || (key === "maximize" && /^(0|false|no|off)$/i.test(value))) values.delete(place);
      else values.set(place, value);
    }
    this.entrants = [...new Set([...this.entrants, ...rivals])];
    for (const entrant of this.entrants) values.set(`run ${entrant}`, rivals.includes(entrant) ? "1" : "");
    this.race.open ||= rivals.length > 0 || this.hasRule;
    this.hadRule = this.hasRule;
    this.layOut();
  }

  /** @param {number} position Of a fault in the formula. */
  pointAt(position) {
    const input = this.fields.labels.get("formula")?.querySelector("input");
    if (input === document.activeElement) input?.setSelectionRange(position, position + 1);
  }

  /** How a log is to be read. */
  roles() {
    const texts = ["bounds", ...Object.keys(LOG_ROLES)].map((name) => [name, this.fields.get(`log ${name}`)]);
    return { ...Object.fromEntries(texts), maximize: Boolean(this.fields.get("log maximize")) };
  }
}
