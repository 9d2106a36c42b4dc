// An assignment: Predict questions that depend on the student's ID. The page marks nothing; `abcd mark` does.

import { Predict } from "../controls/predict.js";
import { liveCells } from "../data/scene.js";
import { fingerprint, recall, remember } from "../data/storage.js";
import { button, div, download, el, fileName, submitButton, write } from "../dom.js";
import { Player } from "../player.js";
import { answersText, hasHiddenCharacters, MOST_ID_CHARACTERS, plainId, variantsFor } from "./answers.js";

const NO_SECRET =
  "This file works offline, so it cannot keep its answers secret: a program could work them out from what it holds.";
const QUESTION_KEYS = ["n", "p", "g", "Escape", "+", "=", "-", "0"];

/** One question that stays open. Its run ends just before the answer. */
class OpenQuestion extends Predict {
  /** @param {Player} player @param {number[]} chosen @param {(chosen: number[]) => void} changed */
  constructor(player, chosen, changed) {
    super(player);
    const { view } = player;
    this.numberOf = (/** @type {number} */ cell) => view.scene.samples.number[view.scene.cells.sample[cell]] + 1;
    this.changed = changed;
    this.open = view.at;
    const guesses = new Set(liveCells(view).filter((cell) => chosen.includes(this.numberOf(cell))));
    player.setView({ blind: true, guesses });
  }

  keep() {
    this.changed([...(this.session.view.guesses ?? [])].map(this.numberOf).sort((a, b) => a - b));
  }

  ask() {}
}

/** @implements {Actor} */
export class Assignment {
  /** @param {import("../controls/stage.js").Stage} stage @param {Scene[]} runs @param {AssignmentData} data */
  constructor(stage, runs, data) {
    this.stage = stage;
    this.runs = runs;
    this.data = data;
    this.key = `assignment ${fingerprint(JSON.stringify(data))}`;
    /** @type {{id: string, name: string, number: number} | null} */
    this.student = recall(this.key);
    /** @type {Player | null} */
    this.player = null;
    this.tabs = Array.from({ length: data.questions }, (_, k) => button(String(k + 1), () => this.turnTo(k)));
    this.asked = el("p", { className: "abcd-sentence", role: "status" });
    this.status = el("p", { role: "status" });
    this.who = el("b");
    this.next = button("Next question", () => this.turnTo((this.student?.number ?? 0) + 1));
    const save = button("Download my answers", () => this.save());
    this.place = div("");
    this.form = this.idForm();
    this.sheet = div(
      "abcd-sheet",
      div(
        "abcd-row",
        el("nav", { className: "abcd-row", "aria-label": "Questions" }, ...this.tabs),
        this.next,
        Object.assign(save, { className: "abcd-primary" }),
        div(
          "abcd-row abcd-student",
          this.who,
          button("Change ID", () => this.signIn(null)),
        ),
      ),
      this.status,
      this.asked,
      this.place,
    );
    this.element = div("abcd-assignment", this.form, this.sheet);
    this.signIn(this.student);
  }

  idForm() {
    const [id, name] = ["id", "name"].map((field) =>
      el("input", { type: "text", name: `student-${field}`, maxLength: MOST_ID_CHARACTERS }),
    );
    id.autofocus = self === top; // Browsers refuse it in another site's frame.
    const fault = el("p", { role: "alert" });
    const count = `${this.data.questions} question${this.data.questions > 1 ? "s" : ""}`;
    const start = () => {
      const student = { id: id.value.trim(), name: name.value.trim(), number: 0 };
      const hidden = hasHiddenCharacters(student.id + student.name) && "Remove the tab or other hidden character.";
      write(fault, hidden || (plainId(student.id) ? "" : "Type your student ID."));
      if (fault.textContent) return id.focus();
      this.signIn(student);
      this.tabs[0].focus();
    };
    const form = el("form", { className: "abcd-fields" });
    form.append(
      el(
        "p",
        {},
        `There ${this.data.questions > 1 ? "are" : "is"} ${count}. In each, DIRECT is about to pick the rectangles that it will divide, and you say which. Your ID decides which functions you get.`,
      ),
      el("label", {}, "Student ID", id),
      el("label", {}, "Name (optional)", name),
      fault,
      submitButton(form, "Start", start),
      el(
        "p",
        { className: "abcd-hint" },
        `Nothing is sent anywhere: you download your answers and hand them in. ${NO_SECRET}`,
      ),
    );
    return form;
  }

  /** @param {Assignment["student"]} student */
  signIn(student) {
    this.student = student;
    // Nothing of the last student's is left for the next.
    this.form.reset();
    write(this.status, "");
    this.form.hidden = student !== null;
    this.sheet.hidden = !student;
    write(this.who, [student?.id, student?.name].filter(Boolean).join(", "));
    if (student) return this.turnTo(student.number);
    remember(this.key, null);
    this.form.querySelector("input")?.focus();
  }

  /** Each ID keeps its own answers. */
  answersKey() {
    return `${this.key} ${plainId(this.student?.id ?? "")}`;
  }

  /** @returns {{variant: number, chosen: number[]}[]} */
  answers() {
    const variants = variantsFor(this.data, this.student?.id ?? "", this.runs.length / this.data.questions);
    return recall(this.answersKey()) ?? variants.map((variant) => ({ variant, chosen: [] }));
  }

  /** @param {number} number */
  turnTo(number) {
    if (!this.student || !this.tabs[number]) return;
    remember(this.key, Object.assign(this.student, { number }));
    const { variant, chosen } = this.answers()[number];
    const scene = this.runs[(number * this.runs.length) / this.data.questions + variant];
    this.player?.destroy();
    this.player = new Player(this.stage, scene, { step: "end" }, { panels: ["map", "hull"], view: "layers:path" }, {});
    this.player.predict = new OpenQuestion(this.player, chosen, (now) => {
      const kept = remember(this.answersKey(), this.answers().with(number, { variant, chosen: now }));
      write(this.status, kept ? "" : "This browser keeps nothing after a reload, so download your answers first.");
      this.report();
    });
    this.place.replaceChildren(this.player.element);
    this.report();
    this.redraw();
  }

  report() {
    const [answers, number] = [this.answers(), this.student?.number ?? 0];
    for (const [k, tab] of this.tabs.entries()) {
      const answered = answers[k].chosen.length > 0;
      tab.ariaLabel = `Question ${k + 1}${answered ? ", answered" : ""}`;
      tab.ariaCurrent = k === number ? "step" : null;
      write(tab, `${k + 1}${answered ? " ✓" : ""}`);
    }
    this.next.disabled = number === this.tabs.length - 1;
    const how = "Click them or their dots, or mark one with N and choose it with G.";
    write(this.asked, `Which rectangles will DIRECT pick next? ${how} Chosen: ${answers[number].chosen.length}.`);
  }

  save() {
    if (!this.student) return;
    const [answers, { id }] = [this.answers(), this.student];
    const name = `${fileName(this.data.title, "assignment")}-${fileName(id, "student")}.answers.json`;
    download(new Blob([answersText(this.data, this.student, answers)], { type: "application/json" }), name);
    const blank = answers.flatMap(({ chosen }, k) => (chosen.length ? [] : [k + 1]));
    write(this.status, `Saved ${name}. Hand that file in.${blank.length ? ` Not answered: ${blank.join(", ")}.` : ""}`);
  }

  /** @param {string} key @param {boolean} shifted */
  onKey(key, shifted) {
    const direction = { ArrowRight: 1, ArrowLeft: -1 }[key];
    if (!this.student) return false;
    if (!direction) return QUESTION_KEYS.includes(key) && Boolean(this.player?.onKey(key, shifted));
    this.turnTo(this.student.number + direction);
    return true;
  }

  redraw() {
    this.player?.redraw();
  }

  destroy() {
    this.player?.destroy();
  }
}
