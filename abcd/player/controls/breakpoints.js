// Run to the next step at which something happens.

import { countUpTo, range, short, telling, typed, whole } from "../data/numbers.js";
import { lastPosition, rowOf } from "../data/scene.js";
import { button, div, el, write } from "../dom.js";

/** @param {Session} session */
export function breakpoints(session) {
  const { view } = session;
  const { sign } = view.scene;
  const outcome = el("p", { className: "abcd-outcome", role: "status" });

  /**
   * `stop` goes to the first such step after a position, if there is one. If not, a live run is driven until there is.
   * @param {string} what @param {LiveGoal} goal @param {(from: number) => boolean} stop
   */
  const runTo = async (what, goal, stop) => {
    const { live } = session;
    const from = view.at;
    if (stop(from)) return;
    if (live?.canSpend) {
      write(outcome, `Running to the next ${what}. Pause stops it.`);
      await live.runTo(goal);
      if (stop(from)) return;
    }
    const kept = view.scene.thinned ? ", among those kept for drawing" : "";
    write(outcome, `No ${what} after this step${live?.open ? " so far" : ""}${kept}.`);
  };
  /** @param {number | undefined} sample @param {string} [mean] Written in place of its draw. */
  const stopAt = (sample, mean) => {
    if (sample === undefined) return false;
    const { scene } = view;
    const { samples } = scene;
    session.jump(samples.position[sample]);
    session.pin(rowOf(scene, samples.x, sample));
    const f = mean ?? telling(sign * samples.f[sample], scene.digits + 2);
    write(outcome, `Stopped at evaluation ${whole(samples.number[sample] + 1)}, where f = ${f}.`);
    return true;
  };
  /** @param {string} what @param {LiveGoal} goal @param {(f: number, sample: number) => boolean} test */
  const toSample = (what, goal, test) =>
    runTo(what, goal, (from) => {
      const { samples, steps } = view.scene;
      return stopAt(range(steps.kept[from], samples.f.length).find((sample) => test(samples.f[sample], sample)));
    });
  const toSwitch = () =>
    runTo("phase switch", { to: "switch" }, (from) => {
      const { steps } = view.scene;
      const at = steps.kind.indexOf("Switched", from + 1);
      if (at < 0) return false;
      session.jump(at);
      write(outcome, `Stopped at the switch after evaluation ${whole(steps.spent[at])}.`);
      return true;
    });
  const toBest = () =>
    runTo("new best", { to: "best" }, (from) => {
      const { samples, steps } = view.scene;
      const first = samples.records.find((sample) => sample >= steps.kept[from]);
      // The step makes a whole batch, so the best of that batch is the new best.
      const best = first === undefined ? first : steps.best[samples.position[first]];
      return stopAt(best, view.scene.estimates?.[best ?? -1]?.text);
    });
  const toBadValue = () => toSample("non-finite value", { to: "nonfinite" }, (f) => !Number.isFinite(f));
  const better = sign < 0 ? "above" : "below";
  /** @param {number} value */
  const toValue = (value) =>
    toSample(
      `${view.scene.samples.violation.length ? "feasible " : ""}value ${better} ${short(value, 15)}`,
      { to: "better", value },
      (f, sample) => Number.isFinite(f) && f < sign * value && !view.scene.samples.violation[sample],
    );
  /** @param {number} k */
  const toEvaluation = async (k) => {
    const total = () => view.scene.steps.spent[lastPosition(view.scene)];
    if (Number.isInteger(k) && k > total() && session.live?.canSpend) {
      write(outcome, `Running to evaluation ${whole(k)}. Pause stops it.`);
      await session.live.runTo({ to: "evaluation", value: k });
    }
    const { samples, steps } = view.scene;
    if (!Number.isInteger(k) || k < 1 || k > total())
      return write(
        outcome,
        `Evaluations are numbered from 1 to ${whole(total())}${session.live?.open ? " so far" : ""}.`,
      );
    const sample = countUpTo(samples.number, k - 1) - 1;
    if (samples.number[sample] === k - 1) return stopAt(sample);
    session.jump(countUpTo(steps.spent, k - 1));
    session.pin(null);
    write(outcome, `Evaluation ${whole(k)} is not among those kept for drawing. This is the first step after it.`);
  };
  const toRegion = () => {
    const { axes = [], spans = [] } = view.region ?? {};
    if (!axes.length) return write(outcome, "Mark a region first.");
    toSample("sample in the region", { to: "region", axes, spans }, (_, sample) => {
      const x = rowOf(view.scene, view.scene.samples.x, sample);
      return spans.every(([low, high], k) => low <= x[axes[k]] && x[axes[k]] <= high);
    });
  };
  /** @param {string} text @param {string} label @param {(value: number) => void} action */
  const withNumber = (text, label, action) => {
    const input = el("input", { type: "text", size: 9, "aria-label": label });
    const run = () => {
      const value = typed(input.value);
      if (label === "Evaluation number" && /^\s*\d+\.\d{3}\s*$/.test(input.value))
        write(outcome, "Write the evaluation's number without a full stop.");
      else if (Number.isFinite(value)) action(value);
      else write(outcome, `${label}: type a number, such as 25 or 1e-3.`);
    };
    input.onkeydown = ({ key }) => key === "Enter" && run();
    return div("abcd-group", button(text, run), input);
  };
  const drag = () => {
    session.pictures.markRegion(true);
    write(outcome, "Now drag across the map. Dragging with Shift held does the same at any time.");
  };
  return div(
    "",
    div(
      "abcd-row",
      "Run to",
      button("a phase switch", toSwitch),
      button("a new best", toBest),
      button("a non-finite value", toBadValue),
      withNumber(`f ${better}`, "Value of f", toValue),
      withNumber("evaluation", "Evaluation number", toEvaluation),
      button("a sample in the region", toRegion),
    ),
    div(
      "abcd-row",
      "Region",
      button("Drag on the map", drag),
      button("Use the map's view", () => session.pictures.markRegion(false)),
    ),
    outcome,
  );
}
