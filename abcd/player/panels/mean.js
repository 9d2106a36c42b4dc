// The best value of a run that expects noise: the believed point's mean and error, over the single draws.

import { layerOn } from "../data/layers.js";
import { clamp, padded, range, spanOf } from "../data/numbers.js";
import { lastPosition } from "../data/scene.js";
import { bestValue, valueText } from "../data/sense.js";
import { Frame, linear } from "../draw/axes.js";
import { drawLabel, drawMark, drawOffScale } from "../draw/marks.js";
import { facing } from "../draw/scales.js";

/** Holds the draws round the last mean, and widens in steps to hold this step's mean. @param {View} view @param {number[]} draws */
function spanOfMean({ scene, at }, draws) {
  const [last, now] = [lastPosition(scene), at].map((position) => scene.estimates?.[scene.steps.best[position]]);
  const all = spanOf(draws.map((sample) => scene.samples.f[sample]));
  if (!last || !now) return padded(all, 0.1);
  const depth = Math.max(last.mean - all[0], 3 * last.error);
  const steps = [(now.mean + now.error - last.mean) / 1.5, last.mean - now.mean].map((by) => Math.log2(by / depth));
  const [up, down] = steps.map((step) => 2 ** Math.max(0, Math.ceil(step || 0)));
  return padded([last.mean - down * depth, last.mean + 1.5 * up * depth], 0.08);
}

/** @param {Pen} pen @param {View} view @param {Area} area */
export function drawMean(pen, view, area) {
  const { scene, at, theme } = view;
  const { samples, steps, estimates = {} } = scene;
  const all = range(0, samples.f.length).filter((k) => Number.isFinite(samples.f[k]) && !samples.violation[k]);
  const [draws, span] = [all.filter((sample) => sample < steps.kept[at]), spanOfMean(view, all)];
  const across = linear([0, 1.03 * steps.spent[lastPosition(scene)]], 1);
  const frame = new Frame(area, across, facing(scene, linear(span)), theme);
  const place = (/** @type {number} */ k) => [frame.x(samples.number[k] + 1), frame.y(samples.f[k])];
  const [believed, now] = [draws.filter((sample) => sample in estimates), frame.x(steps.spent[at])];
  /** The staircase of the mean, this many errors higher. @param {number} errors */
  const stairs = (errors) =>
    believed.flatMap((sample, k) => {
      const y = frame.y(estimates[sample].mean + errors * estimates[sample].error);
      return [place(sample)[0], k + 1 < believed.length ? place(believed[k + 1])[0] : now].map((x) => [x, y]);
    });
  /** It keeps to the side of its point that has the room. @param {string} text @param {number} x @param {number} y */
  const label = (text, x, y, bold = false) => {
    const side = x > frame.area.x + frame.area.w / 2 ? -1 : 1;
    const size = (bold ? 1.3 : 1) * frame.size;
    drawLabel(pen, theme, text, x + side * 0.8 * frame.size, y, { align: side < 0 ? "right" : "left", size, bold });
  };
  frame.draw(pen, "evaluations", "f");
  pen.clip(frame.area, () => {
    drawMark(pen, view, "sample", draws.flatMap(place), { radius: draws.length > 2000 ? 1.3 : 2, alpha: 0.4 });
    const beyond = draws.filter((sample) => samples.f[sample] > span[1]);
    for (const x of new Set(beyond.map((sample) => 8 * Math.round(place(sample)[0] / 8))))
      drawOffScale(pen, x, frame.worstEdge, theme.faint, frame.worse);
    drawMark(pen, view, "band", [...stairs(1), ...stairs(-1).reverse()].flat(), theme.dark ? { alpha: 0.4 } : {});
    for (const f of layerOn(view, "minimum") ? scene.fMin : [])
      drawMark(pen, view, "level", [frame.area.x, frame.y(f), frame.area.x + frame.area.w, frame.y(f)]);
    drawMark(pen, view, "mean", stairs(0).flat());
  });
  const best = steps.best[at];
  if (!(best in estimates)) return "Single draws, with no mean yet";
  const luckiest = draws.reduce((a, b) => (samples.f[b] < samples.f[a] ? b : a));
  const [[x, y], level] = [place(luckiest), frame.y(clamp(bestValue(scene, best), ...span))];
  pen.dots([x, y], 4.5 * theme.scale, { stroke: theme.ink, width: 1.3 * theme.scale });
  label(`luckiest draw ${valueText(scene, samples.f[luckiest], scene.digits - 3)}`, x, y);
  const clear = frame.worstEdge + 1.6 * frame.size * frame.worse;
  pen.line([now, clear, now, level], { stroke: theme.faint, dash: [3, 3] });
  label(`mean ${estimates[best].text}`, now, clear, true);
  drawMark(pen, view, "best", [now, level]);
  return "Single draws, and the estimated mean";
}
