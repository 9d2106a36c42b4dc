// Fields that keep what was typed, also while they are off screen.

import { el } from "../dom.js";

export class Fields {
  /** @param {() => void} onChange */
  constructor(onChange) {
    this.onChange = onChange;
    /** @type {Map<string, string>} */
    this.values = new Map();
    /** The same element is used each time the form is laid out, so it keeps the focus. @type {Map<string, HTMLLabelElement>} */
    this.labels = new Map();
  }

  /** @param {string} place */
  get(place, usual = "") {
    return (this.values.get(place) ?? usual).trim();
  }

  /** @param {string} place @param {string} label @param {() => HTMLInputElement | HTMLSelectElement} make @param {string} usual */
  field(place, label, make, usual) {
    const made = this.labels.get(place) ?? el("label", {}, el("span", {}, label), make());
    this.labels.set(place, made);
    const input = /** @type {HTMLInputElement} */ (made.lastChild);
    const isSwitch = input.type === "checkbox";
    const value = this.values.get(place) ?? usual;
    if (isSwitch) input.checked = Boolean(value);
    else if (input.value !== value) input.value = value;
    input.oninput = () => this.values.set(place, isSwitch ? (input.checked ? "1" : "") : input.value);
    input.onchange = (event) => {
      input.oninput?.(/** @type {InputEvent} */ (event));
      this.onChange();
    };
    return made;
  }

  /** @param {string} place @param {string} label @param {{usual?: string, placeholder?: string, title?: string}} look */
  text(place, label, { usual = "", ...look } = {}) {
    const properties = { type: "text", spellcheck: false, autocapitalize: "off", autocomplete: "off", ...look };
    return this.field(place, label, () => el("input", properties), usual);
  }

  /** @param {string} place @param {string} label @param {{name: string, title: string}[]} choices @param {string} usual */
  menu(place, label, choices, usual, title = "") {
    const options = () => choices.map((choice) => el("option", { value: choice.name }, choice.title));
    return this.field(place, label, () => el("select", { title, "aria-label": label }, ...options()), usual);
  }

  /** @param {string} place @param {string} label */
  checkbox(place, label) {
    return this.field(place, label, () => el("input", { type: "checkbox" }), "");
  }
}

/** Moves no child that is already in its place, since that would take the focus from it. @param {HTMLElement} parent @param {(Element | false)[]} children */
export function arrange(parent, ...children) {
  const wanted = children.filter((child) => child !== false);
  for (const child of [...parent.children]) if (!wanted.includes(child)) child.remove();
  wanted.forEach((child, k) => {
    if (parent.children[k] !== child) parent.insertBefore(child, parent.children[k] ?? null);
  });
  return parent;
}
