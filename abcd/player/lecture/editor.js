// The form that changes one scene of a lecture, or its place among the others.

import { button, div, el } from "../dom.js";
import { placeInLecture } from "./adding.js";
import { SceneFields } from "./fields.js";

export class Editor {
  /** @param {import("./lecture.js").Lecture} lecture */
  constructor(lecture) {
    this.lecture = lecture;
    this.fields = new SceneFields((change) => this.amend(change));
    this.take = button("Use the step and view on screen", () => {
      if (!this.actor) return;
      const place = placeInLecture(this.actor);
      this.amend(place);
      this.show();
      const moment = `${lecture.story.staging?.race ? "evaluation" : "step"} ${place.step}`;
      lecture.say(`Scene ${lecture.story.number + 1} now opens at ${moment}, with this view.`);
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
      this.take,
      div("abcd-row", this.up, this.down, copy, remove),
    );
  }

  /** The picture on screen, if it has steps. */
  get actor() {
    const { staging } = this.lecture.story;
    return staging?.player ?? staging?.race ?? null;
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
    this.suit();
    this.up.disabled = k === 0;
    this.down.disabled = k === scenes.length - 1;
  }

  /** Follows the picture, which may arrive while the teacher types. */
  suit() {
    const scene = this.lecture.current().scenes[this.lecture.story.number];
    if (scene) this.fields.suit(scene, this.actor);
    this.take.hidden = !this.actor;
  }
}
