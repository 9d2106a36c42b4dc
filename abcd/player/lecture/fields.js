// What a teacher says of a scene, both when adding it and when editing it.

import { clamp } from "../data/numbers.js";
import { div, el, menu } from "../dom.js";
import { CLICK_UNITS, LECTURE_LIMITS } from "./file.js";

export class SceneFields {
  /** @param {(change: Partial<LectureScene>) => void} changed */
  constructor(changed) {
    this.title = el("input", { type: "text", maxLength: LECTURE_LIMITS.title });
    this.caption = el("textarea", { rows: 4, maxLength: LECTURE_LIMITS.caption });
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
    this.element = div(
      "abcd-fields",
      el("label", {}, "Title", this.title),
      el("label", {}, "Caption", this.caption),
      div("abcd-row", stepping, this.by),
    );
  }

  /** @param {LectureScene} scene */
  show({ title, caption, clicks, by }) {
    this.title.value = title;
    this.caption.value = caption;
    this.clicks.valueAsNumber = clicks;
    this.by.selectedIndex = CLICK_UNITS.indexOf(by);
  }
}
