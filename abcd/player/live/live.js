// A run that is still going: fetches what it has gained, and tells the server how far to drive it.

import { lastPosition, unpack } from "../data/scene.js";
import { askServer } from "./asking.js";
import { LiveStatusBar } from "./status.js";

/** In milliseconds: between questions while the run moves and while it rests. */
const [BUSY_INTERVAL, IDLE_INTERVAL] = [200, 600];
const UNREACHED = "The server does not answer. Every evaluation so far is in the trace file.";

export class Live {
  /** @param {import("../player.js").Player} player @param {LiveOptions} options */
  constructor(player, options) {
    this.player = player;
    this.options = options;
    this.status = options.status ?? { open: false, text: "" };
    this.bar = new LiveStatusBar(
      (order) => this.order(order),
      () => this.runTo({ to: "end" }),
      () => player.host.send?.("afresh", 1),
    );
    /** How many gains have been appended. */
    this.seen = 0;
    /** Orders are sent one after another, so that a pause cannot overtake a step. */
    this.orders = Promise.resolve();
    /** Each is called once the orders before it have been carried out. @type {(() => void)[]} */
    this.waiting = [];
    this.unanswered = 0;
    this.stepping = false;
    this.refusal = "";
    this.woken = false;
    this.wake = () => {};
  }

  get open() {
    return this.status.open;
  }

  get canSpend() {
    return Boolean(this.status.open && this.status.drives && !this.status.failure?.choices.length);
  }

  /** The pictures ask their host for slices, and this run supplies them. @param {Host} host @returns {Host} */
  hosting(host) {
    return {
      ...host,
      send: (name, value) => (name === "probe" ? this.order({ probe: value }) : host.send?.(name, value)),
    };
  }

  /** @param {number} unit @param {number} count */
  async step(unit, count) {
    if (this.status.rushing) return new Promise((resolve) => setTimeout(resolve, BUSY_INTERVAL));
    this.stepping = true;
    this.player.setView({ stepping: true });
    await this.order({ to: "step", unit, count });
    this.stepping = false;
  }

  /** The viewer follows it at the end. @param {LiveGoal} goal */
  runTo(goal) {
    this.player.setView({ stepping: goal.to !== "end" });
    this.player.jump(lastPosition(this.player.view.scene));
    return this.order(goal);
  }

  pause() {
    this.stepping = false;
    if (this.status.drives) this.order("pause");
  }

  /** Play has stopped. A run to the end or to a breakpoint goes on while the viewer looks around. */
  stopStepping() {
    if (this.stepping) this.pause();
  }

  /** Resolves when nothing is being spent any more and the player has all the steps. @param {unknown} order @returns {Promise<void>} */
  order(order) {
    const { address, token } = this.options;
    this.unanswered++;
    return new Promise((resolve) => {
      this.orders = this.orders.then(async () => {
        this.refusal = (await askServer(address, { token, order }))?.error ?? "";
        this.waiting.push(resolve);
        this.woken = true;
        this.wake();
      });
    });
  }

  /** Until `signal` ends it. @param {AbortSignal} signal */
  async follow(signal) {
    const { address, token, viewer } = this.options;
    this.show(this.refusal);
    while (!signal.aborted) {
      const [answered, began] = [this.waiting.length, performance.now()];
      this.woken = false;
      const news = await askServer(address, { token, viewer, seen: this.seen });
      const gain = news?.gain && (await unpack(news.gain));
      if (signal.aborted) return;
      const done = !news?.status?.spending ? this.waiting.splice(0, answered) : [];
      this.unanswered -= done.length;
      if (news?.status) this.take(news.status, gain);
      else if (!news) this.show(UNREACHED);
      for (const resolve of done) resolve();
      if (news?.stale) return this.player.host.send?.("refresh", 1);
      if (!news) this.player.transport.clock.pause();
      const usual = this.status.spending || !this.status.drives ? BUSY_INTERVAL : IDLE_INTERVAL;
      if (!this.woken) await this.rest(Math.max(usual, Math.min(500, performance.now() - began)));
    }
  }

  /** @param {number} milliseconds @returns {Promise<void>} */
  rest(milliseconds) {
    return new Promise((resolve) => {
      this.wake = resolve;
      setTimeout(resolve, milliseconds);
    });
  }

  /** @param {LiveStatus} status @param {Growth | null} gain */
  take(status, gain) {
    const { player } = this;
    this.status = status;
    if (gain) {
      this.seen++;
      player.append(gain);
    }
    this.show(this.refusal);
  }

  /** @param {string} trouble */
  show(trouble) {
    const { player, status } = this;
    // Between two steps of Play nothing is being spent, but the run is not paused.
    const playing = player.transport.clock.playing && this.canSpend;
    this.bar.update({ ...status, spending: status.spending || playing || this.unanswered > 0 }, trouble);
    player.transport.clock.hold(Boolean(status.rushing || (status.spending && this.stepping)));
    player.more.hidden = !status.canContinue;
  }
}
