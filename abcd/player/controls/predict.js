// Predict mode: playback stops before each selection, and the student's guesses are marked.
// Rectangles that tie share a dot, so they are guessed together and scored as one.

import { cellAt, liveCells, middleOf, picksOf, selectionOf, tilingOf } from "../data/scene.js";
import { keyOfRun, recall, remember } from "../data/storage.js";
import { button, div, el, press, toggle } from "../dom.js";
import { byDot, dotOf } from "../hull/columns.js";
import { judgement } from "../panels/why.js";
import { MOTION_SECONDS } from "./motion.js";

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

/** The dots that were guessed, picked or both, each as its rectangles. @param {Scene} scene @param {Iterable<number>} guesses @param {number[]} picks */
export function marked(scene, guesses, picks) {
  const [guessed, picked] = [byDot(scene, guesses), byDot(scene, picks)];
  return {
    Right: [...picked].flatMap(([dot, cells]) => (guessed.has(dot) ? [cells] : [])),
    Wrong: [...guessed].flatMap(([dot, cells]) => (picked.has(dot) ? [] : [cells])),
    Missed: [...picked].flatMap(([dot, cells]) => (guessed.has(dot) ? [] : [cells])),
  };
}

export class Predict {
  /** @param {Session} session */
  constructor(session) {
    const { scene } = session.view;
    this.session = session;
    this.questions = [...scene.steps.kind.keys()].filter((at) => hasQuestion(scene, at));
    this.open = -1;
    this.key = this.questions.length ? `predict ${keyOfRun(scene)}` : "";
    /** @type {{guesses?: [number, number[]][], scores?: [number, {right: number, total: number}][]}} */
    const kept = recall(this.key) ?? {};
    /** The guesses at each question. @type {Map<number, Set<number>>} */
    this.guesses = new Map(kept.guesses?.map(([at, cells]) => [at, new Set(cells)]));
    /** Each question counts once: as it was first answered. @type {Map<number, {right: number, total: number}>} */
    this.scores = new Map(kept.scores);
    this.element = el("div", { className: "abcd-predict", hidden: true, role: "status" });
    this.button = toggle("Predict", (on) => this.turn(on));
    this.grow();
  }

  /** Finds the questions that the scene has now. */
  grow() {
    const { scene } = this.session.view;
    const from = (this.questions.at(-1) ?? -1) + 1;
    for (let at = from; at < scene.steps.kind.length; at++) if (hasQuestion(scene, at)) this.questions.push(at);
    this.button.disabled = !this.questions.length;
    this.button.title = this.questions.length
      ? "Guess which rectangles are picked next"
      : "This run picks no rectangles";
  }

  /** @param {boolean} on @param {number} from The earliest question to ask. */
  turn(on, from = this.session.view.at) {
    const { view } = this.session;
    this.open = -1;
    this.session.setView({ blind: press(this.button, on && this.questions.length > 0) });
    // At a selection, the answer is on screen already, so take the next question unless it was the viewer's own.
    const stays = !view.blind || view.between || this.scores.has(view.at - 1);
    this.session.jump(stays ? view.at : (this.questions.find((at) => at >= from) ?? this.questions[0]));
  }

  keep() {
    const guesses = [...this.guesses].map(([at, cells]) => [at, [...cells]]);
    remember(this.key, { guesses, scores: [...this.scores] });
  }

  startAgain() {
    const first = Math.min(...this.scores.keys());
    this.guesses.clear();
    this.scores.clear();
    this.keep();
    this.session.jump(first);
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
    const { view } = this.session;
    const { scene, guesses } = view;
    if (cell < 0 || !guesses) return;
    const [dot, undo, chosen] = [dotOf(scene, cell), guesses.has(cell), new Set(guesses)];
    for (const one of liveCells(view)) if (dotOf(scene, one) === dot) chosen[undo ? "delete" : "add"](one);
    this.guesses.set(view.at, chosen);
    this.session.setView({ guesses: chosen });
    this.keep();
    this.ask(view, chosen);
  }

  /** Shows the answer in place of a clicker's step, and returns whether it did. Going back, once is enough. @param {boolean} forward */
  answerFirst(forward) {
    const due = this.asking() && (forward || !this.scores.has(this.open));
    if (due) this.check();
    return due;
  }

  check() {
    this.session.jump(this.open + 1, MOTION_SECONDS);
  }

  /** Follows every move of the run, and returns the guesses to show there. @param {View} view As it is about to be. */
  arrive(view) {
    if (view.blind && view.at === this.open) return view.guesses;
    const answered = view.blind && ((this.asking() && view.at === this.open + 1) || this.scores.has(view.at - 1));
    this.open = !answered && view.blind && this.questions.includes(view.at) ? view.at : -1;
    this.element.hidden = !answered && !this.asking();
    if (answered) return this.mark(view);
    if (!this.asking()) return null;
    const guesses = this.guesses.get(view.at) ?? new Set();
    this.ask(view, guesses);
    return guesses;
  }

  /** @param {View} view @param {Set<number>} guesses */
  ask(view, guesses) {
    const chosen = byDot(view.scene, guesses).size;
    const pieces = tilingOf(view)?.axes.length === 1 ? "intervals" : "rectangles";
    const text = `Which ${pieces} will be picked next? Click them or their dots, or use N and G. Chosen: ${chosen}.`;
    if (this.element.querySelector(".abcd-question")) return this.element.querySelector("b")?.replaceChildren(text);
    const check = button("Check", () => this.check());
    this.element.replaceChildren(div("abcd-row abcd-question", el("b", {}, text), check));
  }

  /** Returns the guesses, as rectangles of this step. @param {View} view */
  mark(view) {
    const { scene } = view;
    const [tiling, selection, question] = [/** @type {Tiling} */ (tilingOf(view)), selectionOf(view), view.at - 1];
    // A box that MCS has just promoted is a new cell in the same place.
    const now = (/** @type {number} */ cell) =>
      scene.cells.died[cell] > scene.steps.number[view.at] ? cell : cellAt(view, middleOf(scene, tiling, cell));
    const guesses = new Set([...(this.guesses.get(question) ?? [])].map(now));
    const groups = marked(scene, guesses, picksOf(scene, selection));
    const items = Object.entries(groups).flatMap(([word, dots]) =>
      dots.slice(0, MOST_EXPLAINED).map((cells) => {
        const heading = el("b", {}, `${word}${cells.length > 1 ? ` (${cells.length} that tie)` : ""}. `);
        const item = el("li", {}, heading, judgement(scene, selection, cells[0]));
        item.onpointerenter = () => this.session.hover(cells[0]);
        return item;
      }),
    );
    if (!this.scores.has(question))
      this.scores.set(question, { right: groups.Right.length, total: Object.values(groups).flat().length });
    this.keep();
    const sum = (/** @type {"right" | "total"} */ part) => [...this.scores.values()].reduce((a, b) => a + b[part], 0);
    const tally = Object.entries(groups).map(([word, dots]) => `${dots.length} ${word.toLowerCase()}`);
    const next = this.questions.find((at) => at >= view.at);
    const onward =
      next === undefined ? "That was the last question." : button("Next question", () => this.session.jump(next));
    const head = div(
      "abcd-row",
      el("b", {}, `${tally.join(", ")}.`),
      `First tries so far: ${sum("right")} of ${sum("total")}.`,
      div(
        "abcd-row",
        onward,
        button("Start again", () => this.startAgain()),
      ),
    );
    this.element.replaceChildren(head, el("ul", { tabIndex: 0 }, ...items));
    this.element.style.setProperty("--marks", String(items.length));
    return guesses;
  }
}
