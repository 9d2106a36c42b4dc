// A matrix of every pair of variables: its plane through the current point, or a colour where there is no room.

import { clamp, range, short } from "../data/numbers.js";
import { pairsAt, pointOfPlanes, surveyOf } from "../data/pairs.js";
import { versionOf } from "../data/scene.js";
import { inSense } from "../data/sense.js";
import { sideOf, sliceThrough } from "../data/slice.js";
import { toUnit } from "../data/space.js";
import { backdrop } from "../draw/backdrop.js";
import { IN_EVERY_LEGEND, LOWER } from "../draw/looks.js";
import { drawMark, labelWidth } from "../draw/marks.js";
import { clipped } from "../draw/scales.js";
import { verdictOnGains, verdictOnInteraction } from "./pair-verdicts.js";
import { Panel } from "./panel.js";

/** A cell shows its plane with up to so many variables, if it has this many pixels each way. */
const [MOST_WITH_PLANES, LEAST_PLANE] = [10, 26];
/** A tag says less rather than go below the first of these sizes, and is left out below the second. */
const LEAST_TYPE = [10, 8];
/** Of the matrix's side, for the row and the column of the pair that the viewer opened. */
const OPENED_SHARE = 0.4;
/** Milliseconds of reading planes: before the first picture on screen, before each later one, and before a saved one. */
const READING = { first: 200, later: 50, saved: 5000 };

/** Where each row or column begins, and last where they end. @param {number} count @param {number} length @param {number} opened */
function edgesOf(count, length, opened) {
  const wide = opened < 0 ? 0 : Math.max(0, (OPENED_SHARE * count - 1) / (count - 1)) * length;
  return range(0, count + 1).map((k) => Math.round((k * (length - wide)) / count + (k > opened ? wide : 0)));
}

/** The lower triangle: a column for each variable but the last, and a row for each but the first. */
class Matrix {
  /** @param {View} view @param {Area} area */
  constructor({ scene, theme, pair, bare }, area) {
    this.free = scene.free;
    this.size = 12 * theme.scale;
    this.names = scene.free.map((axis) => clipped(scene.variables[axis], 9));
    const longest = Math.max(...this.names.map((name) => labelWidth(name, this.size)));
    const [left, under] = bare ? [0, 0] : [1.1 * longest + 6, 1.6 * this.size];
    const side = Math.min(area.w - left, area.h - under) - 2;
    const [column = -1, row = 0] = pair?.map((axis) => scene.free.indexOf(axis)) ?? [];
    const start = area.x + left + (bare ? (area.w - side) / 2 : 0);
    this.xs = edgesOf(scene.free.length - 1, side, column).map((x) => Math.round(start + x));
    this.ys = edgesOf(scene.free.length - 1, side, row - 1).map((y) => Math.round(area.y + 2 + y));
    this.gap = clamp(Math.round(side / scene.free.length / 14), side > 5 * scene.free.length ? 1 : 0, 6);
  }

  /** @param {number[]} axes @returns {Area} */
  cellOf(axes) {
    const { xs, ys, gap } = this;
    const [column, row] = axes.map((axis) => this.free.indexOf(axis));
    return { x: xs[column], y: ys[row - 1], w: xs[column + 1] - xs[column] - gap, h: ys[row] - ys[row - 1] - gap };
  }

  /** @param {number} x @param {number} y */
  pairAt(x, y) {
    const [column, row] = [this.xs.findIndex((edge) => edge > x) - 1, this.ys.findIndex((edge) => edge > y)];
    return column >= 0 && column < row ? [this.free[column], this.free[row]] : null;
  }

  /** Those of `stressed` first, and then as many others as have room. @param {Pen} pen @param {Theme} theme @param {number[]} stressed */
  drawNames(pen, theme, stressed) {
    const { xs, ys, size, names, free, gap } = this;
    for (const [edges, first] of /** @type {[number[], number][]} */ ([
      [xs, 0],
      [ys, 1],
    ])) {
      const isStressed = (/** @type {number} */ k) => stressed[first] === free[k + first];
      /** @type {Span[]} */
      const taken = [];
      for (const k of range(0, free.length - 1).sort((a, b) => Number(isStressed(b)) - Number(isStressed(a)))) {
        const [name, middle, bold] = [names[k + first], (edges[k] + edges[k + 1] - gap) / 2, isStressed(k)];
        const half = (first ? 1.1 * size : labelWidth(name, size) + 3) / 2;
        if (taken.some(([from, to]) => from < middle + half && middle - half < to)) continue;
        taken.push([middle - half, middle + half]);
        const type = { fill: bold ? theme.ink : theme.faint, size, bold };
        if (first) pen.text(name, xs[0] - 5, middle, { ...type, align: "right" });
        else pen.text(name, middle, ys[ys.length - 1] + 0.7 * size, { ...type, align: "center" });
      }
    }
  }
}

/** @param {string} text @param {number} width @param {number} size */
function wrapped(text, width, size) {
  const lines = [];
  for (const word of text.match(/\S+( × \S+)?/g) ?? []) {
    if (lines.length && labelWidth(`${lines.at(-1)} ${word}`, size) <= width) lines[lines.length - 1] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}

/** In the corner that the matrix leaves empty, as large as fits there. @param {Pen} pen @param {Theme} theme @param {Matrix} matrix @param {Area} area @param {string[]} paragraphs */
function drawVerdict(pen, theme, { xs, ys }, area, paragraphs) {
  const styles = [
    { fill: theme.ink, size: 19, bold: true },
    { fill: theme.ink, size: 15 },
    { fill: theme.faint, size: 12 },
  ];
  /** The lines, if they begin to the right of this many columns. @param {number} columns @param {number} shrink */
  const typeset = (columns, shrink) => {
    const x = xs[columns] + 12;
    let y = ys[0];
    const lines = paragraphs.flatMap((text, k) => {
      const style = { ...styles[k], size: styles[k].size * theme.scale * shrink };
      const own = wrapped(text, area.x + area.w - x, style.size * (k ? 1 : 1.1));
      const top = y;
      y += own.length ? (1.25 * own.length + 0.45) * style.size : 0;
      return own.map((line, row) => ({ line, x, y: top + (1.25 * row + 0.6) * style.size, style }));
    });
    const isNarrow = columns > 1 && area.x + area.w - x < 150 * theme.scale * shrink;
    return { lines, overflow: isNarrow ? Infinity : y - ys[columns] };
  };
  const tries = [1, 0.9, 0.8, 0.7, 0.6].flatMap((shrink) => range(1, xs.length).map((k) => typeset(k, shrink)));
  const { lines } =
    tries.find(({ overflow }) => overflow <= 0) ?? tries.reduce((a, b) => (b.overflow < a.overflow ? b : a));
  for (const { line, x, y, style } of lines) pen.text(line, x, y, style);
}

/** The first of the texts that fits, on a strip at the top or the foot of a cell. @param {Pen} pen @param {View} view @param {Area} cell @param {string[]} texts @param {string} fill @param {boolean} atTop */
function drawTag(pen, { theme, bare }, cell, texts, fill, atTop, ink = "#111") {
  const sizeFor = (/** @type {string} */ text) =>
    Math.min(cell.h / 3, 13 * theme.scale, (cell.w - 4) / labelWidth(text, 1.1));
  const [easy, legible] = LEAST_TYPE.map((least) => texts.find((one) => sizeFor(one) >= least * theme.scale));
  const text = easy ?? legible;
  if (!text || bare) return;
  const size = sizeFor(text);
  const [w, h] = [Math.min(cell.w, labelWidth(text, 1.1 * size) + 0.7 * size), 1.3 * size];
  const y = atTop ? cell.y : cell.y + cell.h - h;
  pen.rect(cell.x, y, w, h, { fill });
  pen.text(text, cell.x + w / 2, y + h / 2 + 0.5, { fill: ink, size, align: "center", bold: true });
}

/** @param {Pen} pen @param {View} view @param {Pair} pair @param {Area} cell */
function drawBlock(pen, view, { block, recent, current }, cell) {
  if (!block || (!recent && Math.min(cell.w, cell.h) < 9)) return;
  const { scene, theme } = view;
  const { x, y, w, h } = cell;
  const width = clamp(Math.min(w, h) / 22, 1.2, 3) * (current ? 1.6 : 1);
  drawMark(pen, view, recent ? "drawn" : "drawnBefore", [x, y, w, h], recent ? { width } : {});
  const [number, gain] = [block.number, block.stalled ? "no gain" : `gain ${short(block.gain, 2)}`];
  const outcomes = Number.isNaN(block.gain) ? [] : [`block ${number}: ${gain}`, `#${number} ${gain}`];
  const texts = [...outcomes, `block ${number}`, `#${number}`];
  if (recent) drawTag(pen, view, cell, texts, scene.colours.marks.picked, true);
  else drawTag(pen, view, cell, texts, theme.paper, true, theme.faint);
}

/** @param {Pen} pen @param {View} view @param {Pair} pair @param {Area} cell @param {boolean} hasPlane @param {number} most The largest gain of any pair. */
function drawGain(pen, view, { axes, plane, gain, leads }, cell, hasPlane, most) {
  const { scene } = view;
  const { x, y, w, h } = cell;
  /** @param {number[]} point */
  const pixel = ([a, b]) => [x + w * toUnit(scene, axes[0], a), y + h * (1 - toUnit(scene, axes[1], b))];
  const strength = gain === most ? 1 : Math.sqrt(gain / most);
  if (leads) drawMark(pen, view, "leads", [x, y, w, h], { alpha: (hasPlane ? 0.42 : 1) * (0.3 + 0.7 * strength) });
  if (!hasPlane) return;
  const lower = [`${short(gain, 2)} ${inSense(scene, "lower")}`, short(gain, 2)];
  if (leads) drawTag(pen, view, cell, lower, LOWER.fill, false, "#fff");
  const [here, small] = [pointOfPlanes(view).x, Math.min(w, h) < 60 * view.theme.scale];
  if (leads && plane?.gain) drawMark(pen, view, "lowestOnPlane", pixel(plane.lowest), small ? { radius: 3 } : {});
  drawMark(pen, view, "through", pixel(axes.map((axis) => here[axis])), small ? { radius: 2.2, width: 0.8 } : {});
}

/** @param {Pen} pen @param {View} view @param {Pair} pair @param {Area} cell @param {boolean} hasPlane */
function drawInteraction(pen, view, { plane }, cell, hasPlane) {
  if (!plane?.interacts) return;
  const alpha = (hasPlane ? 0.65 : 1) * (0.25 + 0.75 * plane.shift);
  drawMark(pen, view, "interacts", [cell.x, cell.y, cell.w, cell.h], { alpha });
  drawTag(pen, view, cell, [`${Math.round(100 * plane.shift)}%`], IN_EVERY_LEGEND.interacts.fill ?? "", false, "#fff");
}

/** @param {Pen} pen @param {View} view @param {Area} area @param {string} price Of the planes that are not known. */
export function drawPairs(pen, view, area, price = "") {
  const { scene, theme } = view;
  const [matrix, pairs, { x: anchor }] = [new Matrix(view, area), pairsAt(view), pointOfPlanes(view)];
  const interacting = view.picture === "interaction";
  const cells = pairs.map((pair) => {
    const cell = matrix.cellOf(pair.axes);
    const known = interacting ? Boolean(pair.plane) : !Number.isNaN(pair.gain);
    const wanted = scene.free.length <= MOST_WITH_PLANES || String(pair.axes) === String(view.pair);
    const hasPlane = wanted && Math.min(cell.w, cell.h) >= LEAST_PLANE && (known || scene.program !== null);
    return { pair, cell, known, hasPlane };
  });
  const planes = cells.filter(({ hasPlane }) => hasPlane);
  const key = [anchor, matrix.xs, matrix.ys, theme.ink, versionOf(scene), planes.map(({ pair }) => pair.axes)];
  pen.layer(key.join("|"), 0, (under) => {
    for (const { pair, cell } of planes) {
      const [slice, sides] = [sliceThrough(pair.axes, anchor), pair.axes.map((axis) => sideOf(scene, axis))];
      // Drawn at twice the size, since a small plane would otherwise have too few nodes.
      under.image(backdrop(view, slice, sides, { ...cell, w: 2 * cell.w, h: 2 * cell.h }).image, cell);
    }
  });
  for (const { cell, known } of cells.filter(({ hasPlane }) => !hasPlane)) {
    if (known) pen.rect(cell.x, cell.y, cell.w, cell.h, { fill: theme.line, alpha: 0.5 });
    else if (cell.w > 9) drawMark(pen, view, "unknownPlane", [cell.x + 0.5, cell.y + 0.5, cell.w - 1, cell.h - 1]);
  }
  const most = Math.max(0, ...pairs.map(({ gain }) => gain || 0));
  for (const { pair, cell, hasPlane } of cells) {
    if (interacting) drawInteraction(pen, view, pair, cell, hasPlane);
    else drawGain(pen, view, pair, cell, hasPlane, most);
  }
  for (const { pair, cell } of interacting ? [] : cells) drawBlock(pen, view, pair, cell);
  if (!view.bare) {
    const [headline, meaning, basis] = (interacting ? verdictOnInteraction : verdictOnGains)(view, pairs);
    matrix.drawNames(pen, theme, view.pair ?? pairs.find(({ current }) => current)?.axes ?? []);
    drawVerdict(pen, theme, matrix, area, [headline, meaning, `${basis} ${price}`]);
  }
  return matrix;
}

export class PairsPanel extends Panel {
  /** @param {View} view @param {Session} [session] Without one it is only a picture. */
  constructor(view, session) {
    super("pairs", (pen, area) => this.paint(pen, area));
    this.view = view;
    this.session = session;
    /** @type {Matrix | null} */
    this.matrix = null;
    this.timer = 0;
    this.listen({
      click: (x, y) => {
        const pair = this.matrix?.pairAt(x, y) ?? null;
        session?.setView({ pair: String(pair) === String(view.pair) ? null : pair });
      },
    });
  }

  /** @param {Pen} pen @param {Area} area */
  paint(pen, area) {
    const { view, session } = this;
    const survey = surveyOf(view);
    const onScreen = survey.planes.size ? READING.later : READING.first;
    survey.readFor(pen === this.pen && session ? onScreen : READING.saved);
    const matrix = drawPairs(pen, view, area, session?.pictures.bar.probing?.priceOfPlanes());
    if (pen === this.pen) this.matrix = matrix;
    clearTimeout(this.timer);
    if (survey.waiting.length) this.timer = setTimeout(() => this.element.isConnected && session?.redraw(), 30);
    const what = view.picture === "interaction" ? "Which variables interact" : "The plane of each pair";
    return session && pen === this.pen ? `${what} (click to open)` : what;
  }
}
