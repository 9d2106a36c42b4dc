// Run to the next step at which something happens.

import { countUpTo, range, short, telling, typed, whole } from "../data/numbers.js";
import { lastPosition, rowOf } from "../data/scene.js";
import { button, div, el, write } from "../dom.js";

/** @param {Session} session */
export function breakpoints(session) {
  const { view } = session;
  const { scene } = view;
  const { samples, steps } = scene;
  const outcome = el("p", { className: "abcd-outcome", role: "status" });
  const never = (/** @type {string} */ what) =>
    write(outcome, `No ${what} after this step${scene.thinned ? ", among those kept for drawing" : ""}.`);

  /** @param {number} sample */
  const stopAt = (sample) => {
    session.jump(samples.position[sample]);
    session.pin(rowOf(scene, samples.x, sample));
    const f = telling(samples.f[sample], scene.digits + 2);
    write(outcome, `Stopped at evaluation ${whole(samples.number[sample] + 1)}, where f = ${f}.`);
  };
  const ahead = () => range(steps.kept[view.at], samples.f.length);
  /** @param {string} what @param {(sample: number) => boolean} test */
  const toSample = (what, test) => {
    const sample = ahead().find(test);
    return sample === undefined ? never(what) : stopAt(sample);
  };
  const toSwitch = () => {
    const at = steps.kind.indexOf("Switched", view.at + 1);
    if (at < 0) return never("phase switch");
    session.jump(at);
    write(outcome, `Stopped at the switch after evaluation ${whole(steps.spent[at])}.`);
  };
  const toBest = () => {
    const first = samples.records.find((sample) => sample >= steps.kept[view.at]);
    // The step makes a whole batch, so the best of that batch is the new best.
    return first === undefined ? never("new best") : stopAt(steps.best[samples.position[first]]);
  };
  /** @param {number} limit */
  const toValue = (limit) =>
    toSample(
      `value below ${short(limit, 15)}`,
      (sample) => Number.isFinite(samples.f[sample]) && samples.f[sample] < limit,
    );
  /** @param {number} k */
  const toEvaluation = (k) => {
    const total = steps.spent[lastPosition(scene)];
    if (!Number.isInteger(k) || k < 1 || k > total)
      return write(outcome, `Evaluations are numbered from 1 to ${whole(total)}.`);
    const sample = countUpTo(samples.number, k - 1) - 1;
    if (samples.number[sample] === k - 1) return stopAt(sample);
    session.jump(countUpTo(steps.spent, k - 1));
    session.pin(null);
    write(outcome, `Evaluation ${whole(k)} is not among those kept for drawing. This is the first step after it.`);
  };
  const toRegion = () => {
    const { axes = [], spans = [] } = view.region ?? {};
    if (!axes.length) return write(outcome, "Mark a region first.");
    const at = (/** @type {number} */ sample, /** @type {number} */ k) => samples.x[sample * scene.n + axes[k]];
    toSample("sample in the region", (sample) =>
      spans.every(([low, high], k) => low <= at(sample, k) && at(sample, k) <= high),
    );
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
    session.markRegion(true);
    write(outcome, "Now drag across the map. Dragging with Shift held does the same at any time.");
  };
  return div(
    "",
    div(
      "abcd-row",
      "Run to",
      button("a phase switch", toSwitch),
      button("a new best", toBest),
      button("a non-finite value", () => toSample("non-finite value", (sample) => !Number.isFinite(samples.f[sample]))),
      withNumber("f below", "Value of f", toValue),
      withNumber("evaluation", "Evaluation number", toEvaluation),
      button("a sample in the region", toRegion),
    ),
    div(
      "abcd-row",
      "Region",
      button("Drag on the map", drag),
      button("Use the map's view", () => session.markRegion(false)),
    ),
    outcome,
  );
}
