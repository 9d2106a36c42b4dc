// What a teacher says of a scene, when adding it, editing it or embedding it.

import { clamp } from "../data/numbers.js";
import { div, el, menu } from "../dom.js";
import { Player } from "../player.js";
import { CLICK_UNITS, LECTURE_LIMITS } from "./file.js";

/** @type {[string, string[]][]} */
const PANEL_CHOICES = [
  ["All of the explorer", []],
  ["The pictures that suit each step", ["auto"]],
  ["The map", ["map"]],
  ["The map and the hull", ["map", "hull"]],
  ["The hull", ["hull"]],
  ["The map and the best value", ["map", "descent"]],
  ["The tracks and the best value", ["tracks", "descent"]],
];

/** The usual choices, each panel on screen alone, and whatever the scene names. @param {Player} player @param {string[]} chosen */
function panelOptions(player, chosen) {
  const texts = new Map(PANEL_CHOICES.map(([text, panels]) => [String(panels), text]));
  for (const [name, { element, caption }] of Object.entries(player.pictures.panels))
    if (!element.hidden && !texts.has(name)) texts.set(name, `Only “${caption.textContent.split(/[:.] /)[0] || name}”`);
  if (!texts.has(String(chosen))) texts.set(String(chosen), "The pictures as they are");
  return [...texts].map(([value, text]) => el("option", { value, selected: value === String(chosen) }, text));
}

export class SceneFields {
  /** @param {(change: Partial<LectureScene>) => void} changed */
  constructor(changed) {
    this.title = el("input", { type: "text", maxLength: LECTURE_LIMITS.title });
    this.caption = el("textarea", { rows: 4, maxLength: LECTURE_LIMITS.caption });
    this.caption.placeholder = "Mathematics goes between dollar signs, as in $f(c) - K d$.";
    this.clicks = el("input", { type: "number", min: 0, max: LECTURE_LIMITS.clicks });
    this.title.oninput = () => changed({ title: this.title.value });
    this.caption.oninput = () => changed({ caption: this.caption.value });
    this.clicks.oninput = () =>
      changed({ clicks: clamp(Math.round(this.clicks.valueAsNumber) || 0, 0, LECTURE_LIMITS.clicks) });
    const units = CLICK_UNITS.map((unit) => `by ${unit}`);
    this.by = menu("Each click steps", units, (k) => changed({ by: CLICK_UNITS[k] }));
    const stepping = el(
      "label",
      { title: "While presenting, a clicker steps this often before the next scene" },
      "Clicker steps",
      this.clicks,
    );
    this.panels = menu("Pictures", [], () => changed({ panels: this.panels.value.split(",").filter(Boolean) }));
    this.words = div("abcd-fields", el("label", {}, "Title", this.title), el("label", {}, "Caption", this.caption));
    this.stepping = div("abcd-row", stepping, this.by);
    this.element = div("abcd-fields", this.words, this.stepping, this.panels);
  }

  /** A race has no panels or units to choose, and a chart has no steps. @param {LectureScene} scene @param {Actor | null} actor */
  suit({ panels }, actor) {
    this.stepping.hidden = !actor?.viewpoint;
    this.by.hidden = this.panels.hidden = !(actor instanceof Player);
    if (actor instanceof Player) this.panels.replaceChildren(...panelOptions(actor, panels));
  }

  /** @param {LectureScene} scene */
  show({ title, caption, clicks, by }) {
    this.title.value = title;
    this.caption.value = caption;
    this.clicks.valueAsNumber = clicks;
    this.by.selectedIndex = CLICK_UNITS.indexOf(by);
  }
}
