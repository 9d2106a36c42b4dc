// What the plane of each pair of variables holds, read off a grid through one point, as contours are.

import { clamp, lastResult, range, spanOf } from "./numbers.js";
import { valuesOn } from "./program.js";
import { passesThrough, probedAlong } from "./samples.js";
import { fromUnit, toUnit } from "./space.js";

/** Along a side. A survey takes the finest grid that all its planes can have in so many operations, or else the last. */
const [NODES, MOST_OPERATIONS] = [[65, 33, 17], 4e7];
/** So many of a grid's lowest dips are followed down, each with this many steps. */
const [DIPS, REFINEMENTS] = [5, 14];
const NEIGHBOURS = [-1, 0, 1].flatMap((a) => [-1, 0, 1].map((b) => [a, b])).filter(([a, b]) => a || b);
/** As a share of the largest value on a plane. A smaller difference is rounding. */
const ROUNDING = 1e-12;

/** @param {number} value */
const orInfinity = (value) => (Number.isFinite(value) ? value : Infinity);

/** @param {number[]} values */
const placeOfLowest = (values) => values.indexOf(Math.min(...values));

/** Over what share of their length the lowest places of these lines lie. @param {number[][]} lines @param {number} usual A place that wins ties. @param {number} rounding */
function shiftOf(lines, usual, rounding) {
  const places = lines.map((line) => (line[usual] <= Math.min(...line) + rounding ? usual : placeOfLowest(line)));
  return (Math.max(...places) - Math.min(...places)) / (lines[0].length - 1);
}

/** @param {Float64Array} grid With Infinity for a value that is not finite. @param {number} width @param {number} f At the point. @param {{x: number[], f: number}} lowest @returns {Plane} */
function planeOf(grid, width, f, lowest) {
  const rounding = ROUNDING * Math.max(...spanOf(grid).map(Math.abs));
  const rows = range(0, grid.length / width).map((row) => Array.from(grid.subarray(row * width, (row + 1) * width)));
  const columns = range(0, width).map((column) => rows.map((row) => row[column]));
  const row = placeOfLowest(rows.map((values) => Math.min(...values)));
  const column = placeOfLowest(rows[row]);
  // If f is g(x) + h(y), any two rows differ by a constant.
  /** @param {number[]} values */
  const departs = (values) =>
    values.some((value, k) => {
      const mixed = value - values[column] - (rows[row][k] - rows[row][column]);
      return Number.isFinite(mixed) && Math.abs(mixed) > rounding;
    });
  const gain = orInfinity(f) - lowest.f;
  return {
    gain: gain > rounding ? gain : 0,
    lowest: lowest.x,
    interacts: rows.some(departs),
    shift: Math.max(shiftOf(rows, column, rounding), shiftOf(columns, row, rounding)),
  };
}

/** The nodes that are no higher than any neighbour, lowest first. @param {Float64Array} values @param {number} nodes */
function dipsOf(values, nodes) {
  /** @param {number} i */
  const isDip = (i) =>
    values[i] < Infinity &&
    NEIGHBOURS.every(([a, b]) => {
      const column = (i % nodes) + b;
      return column < 0 || column >= nodes || !(values[i + a * nodes + b] < values[i]);
    });
  return range(0, values.length)
    .filter(isDip)
    .sort((a, b) => values[a] - values[b]);
}

/** @param {Scene} scene @param {number[]} axes @param {number[]} anchor @param {number[]} here The anchor in the plane's unit square. @param {number} nodes */
function planeOfFormula(scene, axes, anchor, here, nodes) {
  /** @param {number[][]} places In the unit square. */
  const valuesAt = (places) => {
    const columns = axes.map((axis, k) => new Float64Array(places.map((place) => fromUnit(scene, axis, place[k]))));
    return valuesOn(scene, anchor, new Map(axes.map((axis, k) => [axis, columns[k]]))).map(orInfinity);
  };
  const grid = range(0, nodes ** 2).map((i) => [Math.floor(i / nodes) / (nodes - 1), (i % nodes) / (nodes - 1)]);
  const [values, [f]] = [valuesAt(grid), valuesAt([here])];
  const starts = dipsOf(values, nodes).slice(0, DIPS);
  const dips = [{ place: here, f }, ...starts.map((i) => ({ place: grid[i], f: values[i] }))];
  // A compass search from each: a step that finds nothing lower is halved. The point itself needs shorter ones.
  const steps = dips.map((_, k) => (k ? 0.5 : 0.05) / (nodes - 1));
  for (let round = 0; round < REFINEMENTS; round++) {
    const trials = dips.flatMap(({ place }, k) =>
      NEIGHBOURS.map((way) => way.map((sign, side) => clamp(place[side] + sign * steps[k], 0, 1))),
    );
    const before = [...dips];
    for (const [i, value] of valuesAt(trials).entries()) {
      const k = Math.floor(i / NEIGHBOURS.length);
      if (value < dips[k].f) dips[k] = { place: trials[i], f: value };
    }
    for (const k of dips.keys()) if (dips[k] === before[k]) steps[k] /= 2;
  }
  const best = dips.reduce((a, b) => (b.f < a.f ? b : a));
  return planeOf(values, nodes, f, { x: axes.map((axis, k) => fromUnit(scene, axis, best.place[k])), f: best.f });
}

/** @param {Probed} probed @param {number[]} axes @param {number} f */
function planeOfProbes(probed, axes, f) {
  const [values, [across, up]] = [probed.f.map(orInfinity), probed.places];
  const best = placeOfLowest(Array.from(values));
  const x = [across[Math.floor(best / up.length)], up[best % up.length]];
  return planeOf(values, up.length, f, { x: probed.axes[0] === axes[0] ? x : x.reverse(), f: values[best] });
}

/** Every pair of the free variables. @param {Scene} scene */
export function pairsOf({ free }) {
  return free.flatMap((second, k) => free.slice(0, k).map((first) => [first, second]));
}

/** The planes through one point. Those of a formula are read when there is time; others only if they were paid for. */
class Survey {
  /** @param {Scene} scene @param {number[]} anchor @param {number} f */
  constructor(scene, anchor, f) {
    this.scene = scene;
    this.anchor = anchor;
    this.pairs = pairsOf(scene);
    /** By their two axes. @type {Map<string, Plane>} */
    this.planes = new Map();
    this.waiting = scene.program ? [...this.pairs] : [];
    const operations = this.pairs.length * (scene.program?.length ?? 0);
    this.nodes = NODES.find((nodes) => operations * nodes ** 2 <= MOST_OPERATIONS) ?? Math.min(...NODES);
    for (const axes of scene.program ? [] : this.pairs) {
      const probed = probedAlong(scene, axes);
      if (!probed || !passesThrough(probed, anchor)) continue;
      this.planes.set(String(axes), planeOfProbes(probed, axes, f));
      this.nodes = Math.min(this.nodes, probed.nodes);
    }
  }

  /** @param {number} milliseconds */
  readFor(milliseconds) {
    const { scene, anchor, waiting } = this;
    const end = performance.now() + milliseconds;
    while (waiting.length && performance.now() < end) {
      const [axes] = waiting.splice(0, 1);
      const here = axes.map((axis) => toUnit(scene, axis, anchor[axis]));
      this.planes.set(String(axes), planeOfFormula(scene, axes, anchor, here, this.nodes));
    }
  }
}

/** Enough for a clicker to go back a few blocks. @type {ReturnType<typeof lastResult<Survey>>} */
const surveys = lastResult(8);

/** @param {Scene} scene @param {{x: number[], f: number}} point */
export function surveyThrough(scene, { x, f }) {
  return surveys(scene, String(x), () => new Survey(scene, x, f));
}
