// Predict mode: playback stops before each selection, and the student's guesses are marked.

import { cellAt, middleOf, picksOf, selectionOf, tilingOf } from "../data/scene.js";
import { button, div, el, press, toggle } from "../dom.js";
import { judgement } from "../panels/why.js";

const MOST_EXPLAINED = 30;

/** Whether the next step picks among several of this step's rectangles. @param {Scene} scene @param {number} at */
function hasQuestion({ steps, selections, tilings, cells }, at) {
  const next = steps.selection[at + 1];
  if (!(next >= 0) || selections.step[next] !== steps.number[at + 1] || selections.tiling[next] !== steps.tiling[at])
    return false;
  const { first, end } = tilings[steps.tiling[at]];
  return (
    selections.endPick[next] > selections.firstPick[next] &&
    first + 1 < end &&
    cells.born[first + 1] <= steps.number[at]
  );
}

export class Predict {
  /** @param {Session} session */
  constructor(session) {
    const { scene } = session.view;
    this.session = session;
    this.questions = [...scene.steps.kind.keys()].filter((at) => hasQuestion(scene, at));
    this.open = -1;
    this.score = { right: 0, total: 0 };
    this.element = el("div", { className: "abcd-predict", hidden: true, role: "status" });
    this.button = toggle("Predict", (on) => this.turn(on));
    this.button.disabled = !this.questions.length;
    this.button.title = this.questions.length
      ? "Guess which rectangles are picked next"
      : "This run picks no rectangles";
  }

  /** @param {boolean} on */
  turn(on) {
    const { view } = this.session;
    view.blind = press(this.button, on);
    this.open = -1;
    // At a selection, the question is the one just answered on screen, so take the next.
    this.session.jump(on ? (this.questions.find((at) => at >= view.at) ?? this.questions[0]) : view.at);
  }

  asking() {
    return this.open >= 0;
  }

  /** Where a move forward must stop. @param {number} from @param {number} to */
  firstHalt(from, to) {
    if (this.asking()) return from + 1;
    return (this.session.view.blind && this.questions.find((at) => from < at && at < to)) || to;
  }

  /** @param {number} cell */
  guess(cell) {
    const { guesses } = this.session.view;
    if (cell >= 0 && !guesses?.delete(cell)) guesses?.add(cell);
    this.ask();
  }

  /** Follows every move of the run. */
  arrive() {
    const { view } = this.session;
    if (view.blind && view.at === this.open) return;
    const answered = view.blind && this.asking() && view.at === this.open + 1;
    this.open = !answered && view.blind && this.questions.includes(view.at) ? view.at : -1;
    this.element.hidden = !answered && !this.asking();
    if (answered) return this.mark();
    view.guesses = this.asking() ? new Set() : null;
    if (this.asking()) this.ask();
  }

  ask() {
    const { view } = this.session;
    const text = `Which rectangles will be picked next? Click them in either picture, or use N and G. Chosen: ${view.guesses?.size}.`;
    if (this.element.querySelector(".abcd-question")) return this.element.querySelector("b")?.replaceChildren(text);
    this.element.replaceChildren(
      div(
        "abcd-row abcd-question",
        el("b", {}, text),
        button("Check", () => this.session.jump(view.at + 1)),
      ),
    );
  }

  mark() {
    const { view } = this.session;
    const { scene } = view;
    const [tiling, selection] = [/** @type {Tiling} */ (tilingOf(view)), selectionOf(view)];
    // A box that MCS has just promoted is a new cell in the same place.
    const guesses = new Set([...(view.guesses ?? [])].map((cell) => cellAt(view, middleOf(scene, tiling, cell))));
    view.guesses = guesses;
    const picks = new Set(picksOf(scene, selection));
    const groups = {
      Right: [...guesses].filter((cell) => picks.has(cell)),
      Wrong: [...guesses].filter((cell) => !picks.has(cell)),
      Missed: [...picks].filter((cell) => !guesses.has(cell)),
    };
    const items = Object.entries(groups).flatMap(([word, cells]) =>
      cells.slice(0, MOST_EXPLAINED).map((cell) => {
        const item = el("li", {}, el("b", {}, `${word}. `), judgement(scene, selection, cell));
        item.onpointerenter = () => this.session.hover(cell);
        return item;
      }),
    );
    this.score.right += groups.Right.length;
    this.score.total += groups.Right.length + groups.Wrong.length + groups.Missed.length;
    const tally = Object.entries(groups).map(([word, cells]) => `${cells.length} ${word.toLowerCase()}`);
    const next = this.questions.find((at) => at >= view.at);
    const onward =
      next === undefined ? "That was the last question." : button("Next question", () => this.session.jump(next));
    const head = div(
      "abcd-row",
      el("b", {}, `${tally.join(", ")}.`),
      `So far: ${this.score.right} of ${this.score.total}.`,
      onward,
    );
    this.element.replaceChildren(head, el("ul", { tabIndex: 0 }, ...items));
  }
}
