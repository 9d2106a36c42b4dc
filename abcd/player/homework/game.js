// "You against DIRECT": the viewer samples a hidden function, and then sees it, with DIRECT's run on the same budget.

import { clamp, countUpTo, range } from "../data/numbers.js";
import { evaluate } from "../data/program.js";
import { lastPosition, newView, rowOf } from "../data/scene.js";
import { sliceOf } from "../data/slice.js";
import { keyOfRun, recall, remember } from "../data/storage.js";
import { button, div, el, slider, write } from "../dom.js";
import { drawCross, drawLabel } from "../draw/marks.js";
import { drawCuts } from "../draw/partition.js";
import { figureKeys } from "../panels/legend.js";
import { drawEmpty, Panel } from "../panels/panel.js";
import { boardFrame, drawGameSamples, drawRevealed, gameValue, lowestOf } from "./board.js";

/** @type {Record<string, Span>} */
const AIMING_KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };

/** @param {GameSample[]} own @param {GameSample[]} rival @param {GameSample} minimum */
export function gameVerdict(own, rival, minimum) {
  const [theirs, least] = [lowestOf(rival).f, minimum.f].map(gameValue);
  if (!own.length) return `DIRECT reached ${theirs} in ${rival.length} evaluations. The minimum is ${least}.`;
  const yours = gameValue(lowestOf(own).f);
  const winner = yours === theirs ? "A draw" : lowestOf(own).f < lowestOf(rival).f ? "You win" : "DIRECT wins";
  const fewer = own.length < rival.length ? ` with ${own.length} of your ${rival.length} evaluations` : "";
  return `${winner}: you reached ${yours}${fewer}, and DIRECT ${theirs}. The minimum is ${least}.`;
}

/** @implements {Staging} */
export class Game {
  /** Each shot is DIRECT's run on one hidden function. @param {import("../controls/stage.js").Stage} stage @param {StoryScene} told @param {Scene[]} runs */
  constructor(stage, told, runs) {
    this.stage = stage;
    this.rounds = told.shots.map(({ run }, k) => ({ scene: runs[run], minimum: (told.game ?? [])[k] }));
    this.key = `game ${keyOfRun(runs[told.shots[0].run])}`;
    /** @type {{round: number, own: GameSample[], revealed: boolean}} */
    this.state = recall(this.key) ?? { round: 0, own: [], revealed: false };
    this.budget = this.rounds[0].scene.samples.f.length;
    /** Where the keyboard would sample, in the unit square. */
    this.aim = [0.5, 0.5];
    /** @type {import("../draw/axes.js").Frame | null} */
    this.frame = null;
    this.yours = new Panel("yours", (pen, area) => this.drawYours(pen, area));
    this.theirs = new Panel("theirs", (pen, area) => this.drawTheirs(pen, area));
    this.yours.keys = this.theirs.keys = (pen) => figureKeys(this.round().view, pen);
    this.said = el("p", { className: "abcd-sentence", role: "status" });
    this.reveal = button("Reveal now", () => this.change({ revealed: true }));
    this.replay = slider("Evaluations shown", this.budget, () => this.redraw(), this.budget);
    this.replay.min = "1";
    this.replaying = el("label", { className: "abcd-row" }, "Replay", this.replay);
    this.again = button("Another function", () => {
      const byKeyboard = document.activeElement === this.again;
      this.replay.valueAsNumber = this.budget;
      this.change({ round: (this.state.round + 1) % this.rounds.length, own: [], revealed: false });
      if (byKeyboard) this.yours.canvas.focus({ preventScroll: true });
    });
    const head = div("abcd-row abcd-game-head", this.said, this.reveal, this.replaying, this.again);
    this.element = div("abcd-game", head, div("abcd-game-boards", this.yours.element, this.theirs.element));
    this.listen();
  }

  listen() {
    const { canvas } = this.yours;
    this.yours.listen({ click: (x, y) => this.frame?.holds(x, y) && this.sample(this.frame.valuesAt(x, y)) });
    Object.assign(canvas, { tabIndex: 0, role: "application" });
    canvas.onclick = () => canvas.blur(); // The arrows may be a clicker's.
    canvas.onfocus = canvas.onblur = () => this.yours.render();
    canvas.onkeydown = (event) => {
      const move = AIMING_KEYS[event.key];
      if (this.state.revealed || !(move || event.key === "Enter")) return;
      event.preventDefault();
      if (!move) return this.sample(this.aim);
      const stride = event.shiftKey ? 0.01 : 0.05;
      this.aim = this.aim.map((place, axis) => clamp(Math.round(100 * (place + stride * move[axis])) / 100, 0, 1));
      this.yours.render();
    };
  }

  /** A point that is known already costs nothing. @param {number[]} x */
  sample(x) {
    const { own, revealed, round } = this.state;
    if (revealed || own.some((one) => String(one.x) === String(x))) return;
    const [f] = evaluate(this.rounds[round].scene.program ?? [], x, new Map([[0, Float64Array.of(x[0])]]));
    this.change({ own: [...own, { x, f }], revealed: own.length + 1 === this.budget });
  }

  /** @param {Partial<Game["state"]>} change */
  change(change) {
    const hadFocus = document.activeElement === this.reveal;
    remember(this.key, Object.assign(this.state, change));
    this.redraw();
    if (hadFocus) this.again.focus();
  }

  /** The round's function, with DIRECT's run as far as the replay has come. */
  round() {
    const { scene, minimum } = this.rounds[this.state.round];
    const count = this.replay.valueAsNumber;
    const at = clamp(countUpTo(scene.steps.spent, count) - 1, 0, lastPosition(scene));
    const view = { ...newView(scene, this.stage.theme), at };
    const rival = range(0, this.budget).map((k) => ({ x: rowOf(scene, scene.samples.x, k), f: scene.samples.f[k] }));
    return { view, slice: sliceOf(view), minimum, rival, count };
  }

  /** @param {Pen} pen @param {Area} area */
  drawYours(pen, area) {
    const { view, slice, minimum, count } = this.round();
    const { revealed } = this.state;
    const [own, frame, { theme }] = [this.state.own.slice(0, count), boardFrame(view, area), view];
    const { x, y, w, h } = frame.area;
    if (pen === this.yours.pen) this.frame = frame;
    frame.draw(pen, "x", "y");
    if (revealed) drawRevealed(pen, view, slice, frame, minimum);
    else pen.rect(x, y, w, h, { fill: theme.faint, alpha: 0.1 });
    const aiming = !revealed && this.yours.canvas.matches(":focus-visible");
    const large = { align: /** @type {const} */ ("center"), size: 17 * theme.scale };
    if (aiming) drawLabel(pen, theme, "Arrows aim, with Shift finely. Enter evaluates.", x + 6, y + h - 12);
    else if (!revealed && !own.length) drawLabel(pen, theme, "Click or tap anywhere", x + w / 2, y + h / 2, large);
    drawGameSamples(pen, view, frame, own, revealed ? 1 : this.budget);
    if (aiming) drawCross(pen, frame.x(this.aim[0]), frame.y(this.aim[1]), 8, { stroke: theme.ink, width: 2 });
    return `You: ${own.length} of ${this.budget} evaluations${own.length ? `, best ${gameValue(lowestOf(own).f)}` : ""}`;
  }

  /** @param {Pen} pen @param {Area} area */
  drawTheirs(pen, area) {
    const { view, slice, minimum, rival, count } = this.round();
    const [frame, shown] = [boardFrame(view, area), rival.slice(0, count)];
    if (!this.state.revealed) {
      drawEmpty(pen, frame.area, view.theme, "Shown when you have finished");
      return `DIRECT: the same function, and ${this.budget} evaluations`;
    }
    frame.draw(pen, "x", "y");
    drawRevealed(pen, view, slice, frame, minimum);
    pen.clip(frame.area, () => drawCuts(pen, view, slice, frame, -1, view.scene.steps.number[view.at]));
    drawGameSamples(pen, view, frame, shown, 1);
    return `DIRECT: ${count} of ${this.budget} evaluations, best ${gameValue(lowestOf(shown).f)}`;
  }

  redraw() {
    const { own, revealed } = this.state;
    const { rival, minimum } = this.round();
    const progress = own.length
      ? `f = ${gameValue(own[own.length - 1].f)} there. ${this.budget - own.length} left.`
      : `Find the lowest point of a hidden function, with ${this.budget} evaluations.`;
    write(this.said, revealed ? gameVerdict(own, rival, minimum) : progress);
    this.reveal.hidden = revealed;
    this.again.hidden = this.replaying.hidden = !revealed;
    this.element.classList.toggle("abcd-revealed", revealed);
    this.yours.render();
    this.theirs.render();
  }

  /** A clicker reveals the function, and then goes on. @param {number} direction */
  step(direction) {
    const revealing = this.stage.presenting && direction > 0 && !this.state.revealed;
    if (revealing) this.change({ revealed: true });
    return revealing;
  }
}
