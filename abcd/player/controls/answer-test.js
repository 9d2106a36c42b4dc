// The button that tests the run's answer, and afterwards turns its picture on and off.

import { whole } from "../data/numbers.js";
import { lastPosition } from "../data/scene.js";
import { button, press, scrollToTop, write } from "../dom.js";
import { showsAnswer } from "../panels/answer.js";

export class AnswerTest {
  /** @param {import("../player.js").Player} player */
  constructor(player) {
    this.player = player;
    this.button = button("", () => this.turn());
    this.button.title = "Evaluate f around the answer, apart from the run, to see whether it is a minimum";
    // A link to the picture tests the answer again, unless that would call the user's function.
    const { view, options } = player;
    if (view.picture === "answer" && !view.scene.tested && options.test?.costly === false) this.run();
  }

  async run() {
    const { player } = this;
    this.button.disabled = true;
    const tested = await player.host.test?.();
    this.button.disabled = false;
    if (!tested || player.ended.signal.aborted) return;
    player.view.scene = { ...player.view.scene, tested };
    player.showFindings();
    player.redraw();
  }

  async turn() {
    const { player } = this;
    if (showsAnswer(player.view)) return player.setView({ picture: "" });
    if (!player.view.scene.tested) await this.run();
    if (!player.view.scene.tested) return;
    player.setView({ picture: "answer" });
    player.jump(lastPosition(player.view.scene));
    scrollToTop(player.element);
  }

  /** It is offered at the last step of a run that has ended. */
  update() {
    const { view, options, tabs, live } = this.player;
    const isPossible = view.scene.tested || (options.test && !live?.open && view.scene.steps.best[view.at] >= 0);
    this.button.hidden = !(tabs && view.at === lastPosition(view.scene) && isPossible);
    const cost = `: up to ${whole(options.test?.most ?? 0)} evaluations`;
    write(this.button, view.scene.tested ? "The test of the answer" : `Test the answer${cost}`);
    press(this.button, showsAnswer(view));
  }
}
