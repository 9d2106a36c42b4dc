// The form that `explorer/fields.py` declares. It has to work before Python has loaded.
import { div, el } from "../dom.js";

/** Moves no child that is already in its place, since that would take the focus from it. @param {HTMLElement} parent @param {Element[]} wanted */
function arrange(parent, wanted) {
  for (const child of [...parent.children]) if (!wanted.includes(child)) child.remove();
  wanted.forEach((child, k) => {
    if (parent.children[k] !== child) parent.insertBefore(child, parent.children[k] ?? null);
  });
}

/** As `shown` in Python. @param {Field[]} fields @param {(field: Field, place: string) => string} valueAt */
export function shownFields(fields, valueAt) {
  /** @type {Record<string, string>} */
  const values = {};
  return fields.flatMap((field) => {
    if (!Object.entries(field.when).every(([name, allowed]) => allowed.includes(values[name]))) return [];
    const place = [field.name, ...field.per.map((name) => values[name] ?? "")].join("-");
    const value = valueAt(field, place).trim();
    const isMenu = Object.keys(field.options).length > 0;
    values[field.name] = isMenu && !Object.hasOwn(field.options, value) ? field.usual : value;
    return [{ field, place, value: values[field.name] }];
  });
}

/** @param {Field} field */
function inputFor({ label, options, on, placeholder, help }) {
  const choices = Object.entries(options).map(([value, title]) => el("option", { value }, title));
  const named = { "aria-label": label, title: help.replaceAll("`", "") };
  if (choices.length) return el("select", named, ...choices);
  if (on) return el("input", { type: "checkbox", ...named });
  return el("input", {
    type: "text",
    spellcheck: false,
    autocapitalize: "off",
    autocomplete: "off",
    placeholder,
    ...named,
  });
}

export class Form {
  /** @param {Field[]} fields @param {() => void} onChange */
  constructor(fields, onChange) {
    this.fields = fields;
    this.onChange = onChange;
    /** What was typed, also in fields that are off screen. @type {Map<string, string>} */
    this.typed = new Map();
    /** The same elements are used each time, so that they keep the focus. @type {Map<string, HTMLElement>} */
    this.parts = new Map();
    this.picker = el("input", { type: "file", "aria-label": "A trace, or another solver's log" });
    this.picker.onchange = () => {
      // The columns, the box and the minimum were chosen for the file before.
      for (const { field, place } of this.shown()) if (field.per.includes("upload")) this.typed.delete(place);
      onChange();
    };
    this.upload = div(
      "",
      this.picker,
      el("small", {}, "The file is read in this page, and never leaves your computer."),
    );
    this.element = div("site-form");
  }

  shown() {
    return shownFields(this.fields, (field, place) => this.typed.get(place) ?? field.usual);
  }

  /** @param {string} name */
  get(name) {
    return this.shown().find(({ field }) => field.name === name)?.value ?? "";
  }

  text() {
    const given = this.shown().filter(({ field, value }) => value || field.name === "formula");
    return String(new URLSearchParams(given.map(({ field, value }) => [field.name, value])));
  }

  /** @param {string} text */
  fill(text) {
    const given = new URLSearchParams(text);
    for (const { place, value } of shownFields(this.fields, ({ name, usual }) => given.get(name) ?? usual))
      this.typed.set(place, value);
    this.layOut();
  }

  /** @template {HTMLElement} Part @param {string} key @param {() => Part} make */
  part(key, make) {
    if (!this.parts.has(key)) this.parts.set(key, make());
    return /** @type {Part} */ (this.parts.get(key));
  }

  /** @param {ReturnType<Form["shown"]>[number]} shown */
  labelled({ field, place, value }) {
    const label = this.part(place, () => el("label", {}, el("span", {}, field.label), inputFor(field)));
    const input = /** @type {HTMLInputElement} */ (label.lastChild);
    if (field.on) input.checked = Boolean(value);
    else if (input.value.trim() !== value) input.value = value;
    input.oninput = () => this.typed.set(place, !field.on ? input.value : input.checked ? field.on : "");
    input.onchange = (event) => {
      input.oninput?.(/** @type {InputEvent} */ (event));
      // A rule that has just been turned on races DIRECT.
      if (field.name === "rule" && input.checked) this.typed.set("method", "direct");
      this.layOut();
      this.onChange();
    };
    return label;
  }

  /** @param {string} group @param {ReturnType<Form["shown"]>} shown */
  folded(group, shown) {
    const details = this.part(group, () => el("details", {}, el("summary", {}, group), div("")));
    const sections = [...new Set(shown.map(({ field }) => field.section))].sort();
    const children = sections.flatMap((section) => [
      ...(section ? [this.part(`section ${section}`, () => el("b", {}, section))] : []),
      ...shown.filter(({ field }) => field.section === section).map((one) => this.labelled(one)),
    ]);
    arrange(/** @type {HTMLElement} */ (details.lastChild), children);
    return details;
  }

  layOut() {
    const inGroup = (/** @type {string} */ group) => this.shown().filter(({ field }) => field.group === group);
    const open = inGroup("").map((one) => this.labelled(one));
    const folded = (/** @type {string} */ group) => this.folded(group, inGroup(group));
    arrange(this.element, [
      ...open,
      this.get("source") === "file" ? this.upload : folded("Settings"),
      folded("Compare"),
    ]);
  }
}
