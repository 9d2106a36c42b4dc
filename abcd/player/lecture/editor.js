// The form that changes one scene of a lecture, or its place among the others.

import { button, div, el, menu } from "../dom.js";
import { placeInLecture } from "./adding.js";
import { SceneFields } from "./fields.js";

/** @type {[string, string[]][]} */
const PANEL_CHOICES = [
  ["All of the explorer", []],
  ["The map", ["map"]],
  ["The map and the hull", ["map", "hull"]],
  ["The hull", ["hull"]],
  ["The map and the best value", ["map", "descent"]],
  ["The tracks and the best value", ["tracks", "descent"]],
];

export class Editor {
  /** @param {import("./lecture.js").Lecture} lecture */
  constructor(lecture) {
    this.lecture = lecture;
    this.fields = new SceneFields((change) => this.amend(change));
    const texts = [...PANEL_CHOICES.map(([text]) => text), "Pictures named in the file"];
    this.panels = menu("Pictures", texts, (k) => this.amend({ panels: PANEL_CHOICES[k][1] }));
    this.panels.options[PANEL_CHOICES.length].hidden = true;
    this.take = button("Use the step and view on screen", () => {
      const player = lecture.story.staging?.player;
      if (!player) return;
      const place = placeInLecture(player);
      this.amend(place);
      this.show();
      lecture.say(`Scene ${lecture.story.number + 1} now opens at step ${place.step}, with this view.`);
    });
    this.up = button("Move up", () => this.move(-1));
    this.down = button("Move down", () => this.move(1));
    const copy = button("Copy", () => this.rearrange((scenes, k) => scenes.toSpliced(k, 0, scenes[k]), 1));
    const remove = button("Remove", () => {
      const number = lecture.story.number + 1;
      this.rearrange((scenes, k) => scenes.toSpliced(k, 1), 0);
      lecture.say(`Scene ${number} is removed. Undo brings it back.`);
    });
    this.element = el(
      "div",
      { className: "abcd-editor", role: "group", "aria-label": "This scene" },
      this.fields.element,
      this.panels,
      this.take,
      div("abcd-row", this.up, this.down, copy, remove),
    );
  }

  /** @param {Partial<LectureScene>} change */
  amend(change) {
    const { lecture } = this;
    const [{ scenes }, k] = [lecture.current(), lecture.story.number];
    const typed = ["title", "caption", "clicks"].find((field) => field in change);
    lecture.change({ scenes: scenes.with(k, { ...scenes[k], ...change }) }, typed && `${k} ${typed}`);
  }

  /** @param {(scenes: LectureScene[], k: number) => LectureScene[]} changed @param {number} shift Of the scene that is shown. */
  rearrange(changed, shift) {
    const { lecture } = this;
    const k = lecture.story.number;
    lecture.change({ scenes: changed(lecture.current().scenes, k) }, "", k + shift);
  }

  /** @param {number} shift */
  move(shift) {
    this.rearrange((scenes, k) => scenes.toSpliced(k, 1).toSpliced(k + shift, 0, scenes[k]), shift);
    const [pressed, other] = shift < 0 ? [this.up, this.down] : [this.down, this.up];
    if (pressed.disabled) other.focus();
  }

  show() {
    const [{ scenes }, k] = [this.lecture.current(), this.lecture.story.number];
    this.element.hidden = !scenes[k];
    if (!scenes[k]) return;
    this.fields.show(scenes[k]);
    const chosen = PANEL_CHOICES.findIndex(([, panels]) => String(panels) === String(scenes[k].panels));
    this.panels.selectedIndex = chosen < 0 ? PANEL_CHOICES.length : chosen;
    this.up.disabled = k === 0;
    this.down.disabled = k === scenes.length - 1;
  }
}
