// The choices of view as one parameter of a link, such as log,K:0.4,pin:0.5_-1,zoom:0_1:-1_1_-2_0.
import { range } from "./numbers.js";
import { outputAxes } from "./samples.js";

/** Each word with the field that it turns on. */
const SWITCHES = /** @type {const} */ ({
  log: "log",
  follow: "follow",
  subproblems: "bySubproblem",
  predict: "blind",
  between: "between",
  surface: "surface",
});
const NAMES = /^[\w-]{1,200}$/;

/** @param {View} view */
export function viewText(view) {
  const parts = Object.entries(SWITCHES).flatMap(([word, field]) => (view[field] ? [word] : []));
  if (view.picture) parts.push(`picture:${view.picture}`);
  if (view.layers.size) parts.push(`layers:${[...view.layers].sort().join("_")}`);
  if (view.hullZoom) parts.push(`hull:${view.hullZoom}`);
  if (view.sweep) parts.push(`K:${view.sweep}`);
  if (view.axes.some((axis, k) => axis !== (view.scene.free[k] ?? 0))) parts.push(`axes:${view.axes.join("_")}`);
  if (view.pinned) parts.push(`pin:${view.pinned.join("_")}`);
  for (const [axes, spans] of view.zooms) parts.push(`zoom:${axes.replace(",", "_")}:${spans.flat().join("_")}`);
  for (const [axis, span] of view.brush) parts.push(`brush:${axis}:${span.join("_")}`);
  if (view.region) parts.push(`region:${view.region.axes.join("_")}:${view.region.spans.flat().join("_")}`);
  if (view.angle) parts.push(`angle:${view.angle.join("_")}`);
  if (view.opened >= 0) parts.push(`open:${view.opened}`);
  if (view.pair) parts.push(`pair:${view.pair.join("_")}`);
  if (view.unit !== null) parts.push(`by:${view.unit}`);
  if (view.speed !== null) parts.push(`speed:${view.speed}`);
  return parts.join(",").replaceAll("+", "");
}

/** Applies what makes sense for this run, and returns the rest. @param {View} view @param {string} text */
export function readView(view, text) {
  const { free, n } = view.scene;
  /** @param {number[]} axes */
  const areAxes = (axes) =>
    axes.length <= 2 && new Set(axes).size === axes.length && axes.every((axis) => free.includes(axis));
  return text.split(",").filter((part) => {
    const [word, ...rest] = part.split(":");
    if ((word === "picture" || word === "layers") && rest.length === 1 && NAMES.test(rest[0])) {
      if (word === "picture") [view.picture] = rest;
      else view.layers = new Set(rest[0].split("_"));
      return false;
    }
    const [first = [], second = []] = rest.map((list) =>
      list.split("_").map((number) => (number ? Number(number) : NaN)),
    );
    const spans = range(0, first.length).map((k) => /** @type {Span} */ (second.slice(2 * k, 2 * k + 2)));
    if (![...first, ...second].every(Number.isFinite)) return true;
    const isBox = first.length > 0 && areAxes(first) && spans.every(([low, high]) => low < high);
    if (Object.hasOwn(SWITCHES, part)) view[SWITCHES[/** @type {keyof typeof SWITCHES} */ (part)]] = true;
    else if (word === "K" && first[0] >= 0 && first[0] <= 1) [view.sweep] = first;
    else if (word === "hull" && first[0] >= 0 && first[0] < 100) [view.hullZoom] = first;
    else if (word === "axes" && first.length === view.axes.length && areAxes(first)) view.axes = first;
    else if (word === "brush" && [...free, n, ...outputAxes(view.scene)].includes(first[0]) && second.length === 2)
      view.brush.set(first[0], spans[0]);
    else if (word === "pin" && first.length === n) view.pinned = first;
    else if (word === "zoom" && isBox) view.zooms.set(String(first), spans);
    else if (word === "region" && isBox) view.region = { axes: first, spans };
    else if (word === "angle" && first.length === 2 && Math.abs(first[1]) <= 90) view.angle = first;
    else if (word === "open" && free.includes(first[0])) [view.opened] = first;
    else if (word === "pair" && first.length === 2 && areAxes(first)) view.pair = first.sort((a, b) => a - b);
    else if (word === "by" && [0, 1, 2, 3].includes(first[0])) [view.unit] = first;
    else if (word === "speed" && first[0] >= 0) [view.speed] = first;
    else return part !== "";
    return false;
  });
}
