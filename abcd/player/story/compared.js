// A scene that compares runs: a race with its own controls, or the chart of Seeds or Suite.

import { linkAt } from "../data/address.js";
import { div, el } from "../dom.js";
import { Chart } from "../panels/chart.js";
import { Race } from "../race/race.js";

const UNLINKED_HINT = "Point at a curve to name its run.";

/** A recording may come from another site, or from a file. Its runs link to this explorer, if there is one. @param {ShowRequest} request @param {string} explorer @returns {ShowRequest} */
function relinked(request, explorer) {
  return JSON.parse(JSON.stringify(request), (key, value) =>
    key === "link" ? value && explorer && `${explorer}?${String(value).replace(/^[^?]*\?/, "")}` : value,
  );
}

/** @implements {Staging} */
export class Compared {
  /** @param {import("../controls/stage.js").Stage} stage @param {StoryScene} told @param {Comparison} comparison @param {StoryPlace} place */
  constructor(stage, told, comparison, { evaluation, view }) {
    const [[shot], { request, scenes }] = [told.shots, comparison];
    this.comparison = comparison;
    const { runs, options } = relinked(request, shot.link.split("?")[0]);
    this.stage = stage;
    this.address = shot.link;
    this.actor = options.chart
      ? new Chart(stage, shot.link ? options.chart : { ...options.chart, hint: UNLINKED_HINT })
      : new Race(stage, scenes, runs, { ...options, view: evaluation ? view : told.view });
    const sentences = el("p", { className: "abcd-sentences" }, options.sentences?.join(" ") ?? "");
    this.element = div("abcd-compared", sentences, this.actor.element);
    this.race = this.actor instanceof Race ? this.actor : null;
    /** The evaluations at which a clicker stops. @type {number[]} */
    this.stops = [];
    if (!this.race) return;
    const { total, opening } = this.race;
    const first = shot.steps[0] === "end" ? total : Math.min(shot.steps[0] || opening, total);
    this.stops = this.race.stops(first, told.clicks);
    this.race.spent = Math.min(evaluation || first, total);
  }

  /** Outside presenter mode the arrows go through the whole race. @param {number} direction */
  step(direction) {
    const { race } = this;
    if (!race) return false;
    const spent = Math.floor(race.spent);
    const stops = this.stage.presenting ? this.stops : [1, race.total];
    const next = direction > 0 ? stops.find((stop) => stop > spent) : stops.findLast((stop) => stop < spent);
    if (next === undefined) return false;
    if (this.stage.presenting) race.jump(next);
    else race.onKey(direction > 0 ? "ArrowRight" : "ArrowLeft");
    return true;
  }

  viewpoint() {
    return this.race?.viewpoint() ?? {};
  }

  link() {
    return linkAt(this.address, this);
  }

  sharing() {
    return { actor: this.actor, comparison: this.comparison };
  }

  /** @param {string} key @param {boolean} shifted */
  onKey(key, shifted) {
    return this.actor.onKey(key, shifted);
  }

  redraw() {
    this.actor.redraw();
  }

  destroy() {
    this.race?.destroy();
  }
}
