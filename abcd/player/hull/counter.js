// For a method that cuts one side at a time: how often each coordinate has been cut, with this iteration's cuts lit.

import { countUpTo, lastResult, whole } from "../data/numbers.js";
import { drawMark } from "../draw/marks.js";

/** @type {ReturnType<typeof lastResult<{before: number[], now: number[]}>>} */
const tallies = lastResult();

/** @param {View} view @param {Tiling} tiling */
function tallyCuts({ scene, at, blind }, { first, end, axes }) {
  const { steps, cells, selections } = scene;
  return tallies(scene, `${at}|${blind}`, () => {
    const selection = steps.selection[at];
    const since = selection < 0 || (blind && !steps.judged[at]) ? steps.number[at] : selections.step[selection];
    // An iteration picks, samples and cuts. It may reuse samples as well.
    const picked = countUpTo(steps.number, since) - 1;
    const cutting = picked + steps.kind.slice(picked, picked + 4).indexOf("Divided");
    const upTo = since === selections.step[selection] ? Math.max(since, steps.number[cutting] ?? 0) : since;
    const [before, now] = [axes.map(() => 0), axes.map(() => 0)];
    // Of the parts that a cut makes, one keeps its parent's sample.
    const last = first + countUpTo(cells.born.subarray(first, end), upTo);
    for (let cell = first + 1; cell < last; cell++)
      if (cells.sample[cell] === cells.sample[first + cells.parent[cell]])
        (cells.born[cell] > since ? now : before)[axes.indexOf(cells.axis[cell])]++;
    return { before, now };
  });
}

/** @param {Pen} pen @param {View} view @param {Tiling} tiling @param {Area} area */
export function drawCounter(pen, view, tiling, area) {
  const { scene, theme } = view;
  const { before, now } = tallyCuts(view, tiling);
  const size = 11.5 * theme.scale;
  const title = "Cuts so far. Each pick is cut along its least-cut longest side.";
  pen.text(title, area.x, area.y + size, { fill: theme.ink, size: Math.min(size, area.w / (0.54 * title.length)) });
  const [width, floor, tallest] = [area.w / before.length, area.y + area.h - 1.4 * size, area.h - 4.6 * size];
  const perCut = tallest / Math.max(1, ...before.map((cuts, k) => cuts + now[k]));
  const bar = Math.min(0.7 * width, 4 * size);
  for (const [k, axis] of tiling.axes.entries()) {
    const [x, old, fresh] = [area.x + (k + 0.5) * width, before[k] * perCut, now[k] && Math.max(3, now[k] * perCut)];
    pen.rect(x - bar / 2, floor - old, bar, old + 1, { fill: theme.line });
    if (fresh) drawMark(pen, view, "newCuts", [x - bar / 2, floor - old - fresh, bar, fresh]);
    /** @type {TextStyle} */
    const style = { fill: now[k] ? theme.ink : theme.faint, size, bold: now[k] > 0, align: "center" };
    if (width > 2 * size || k % Math.ceil((3 * size) / width) === 0)
      pen.text(scene.variables[axis].slice(0, 10), x, floor + 0.8 * size, style);
    const counts = now[k] && width > 4.5 * size ? `${whole(before[k])} + ${now[k]}` : whole(before[k] + now[k]);
    if (width > 0.65 * size * counts.length) pen.text(counts, x, floor - old - fresh - 0.7 * size, style);
  }
}
