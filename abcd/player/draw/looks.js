// How each mark looks, and what a legend calls it.

/**
 * A colour is named as in the theme or the scene; "phase" is that of the mark's phase, or else of this step's.
 * Lengths are in pixels at the usual size of type. `icon` has the points that a legend draws, if not the usual ones.
 * @typedef {Style & {key: string, shape: "dot" | "star" | "cross" | "line" | "box", radius?: number, icon?: number[]}} Look
 */

const PARABOLA = [2, 3, 6, 11, 12, 15, 18, 11, 22, 3];
const TRIANGLE = [3, 15, 21, 15, 10, 3, 3, 15];
const BEND = [0, 2, 12, 13, 24, 13];
const HATCHES = [4, 3, 16, 15, NaN, NaN, 10, 3, 20, 13, NaN, NaN, 4, 9, 10, 15];
const RISING_HATCHES = [4, 15, 16, 3, NaN, NaN, 10, 15, 20, 5, NaN, NaN, 4, 9, 10, 3];

/** The wash over whatever is lower than the point of a switch. */
export const LOWER = { rgb: [0, 158, 115], fill: "#009E73", alpha: 0.3 };

/** Those that come and go from step to step are last, so that the rest of a legend holds still. @type {Record<string, Look>} */
export const IN_EVERY_LEGEND = {
  best: { key: "best so far", shape: "star", radius: 8.5, fill: "best", stroke: "#111", width: 1.2 },
  bead: { key: "best so far", shape: "dot", radius: 5, fill: "best", stroke: "#111", width: 1.2 },
  minimum: { key: "known minimum", shape: "dot" },
  goal: { key: "known minimum", shape: "box", fill: "ink", icon: [11, 1, 1.5, 16] },
  well: { key: "the well", shape: "line", stroke: "ink", width: 1.5, dash: [2, 3] },
  missedWell: { key: "a well that this run misses", shape: "line", stroke: "rejected", width: 2.4, dash: [2, 3] },
  start: { key: "start", shape: "dot", radius: 5, fill: "start", stroke: "ink", width: 1.2 },
  current: { key: "current point", shape: "dot", radius: 5, fill: "global", stroke: "#111", width: 1.2 },
  path: { key: "path of the best", shape: "line", stroke: "phase", width: 3 },
  way: { key: "where a block will go", shape: "line", stroke: "phase", width: 3 },
  future: { key: "paler: still to come", shape: "line", stroke: "faint", width: 3, alpha: 0.4 },
  earlier: { key: "the run before", shape: "line", stroke: "faint", width: 2, dash: [5, 4] },
  unswitched: { key: "without the switch", shape: "line", stroke: "faint", width: 2, dash: [5, 4] },
  lower: { key: "lower than this point", shape: "box", fill: LOWER.fill, alpha: LOWER.alpha },
  leads: { key: "a pair that leads lower", shape: "box", fill: LOWER.fill, alpha: 0.6 },
  drawn: { key: "drawn from here", shape: "box", stroke: "picked", width: 2.5 },
  drawnBefore: { key: "drawn earlier", shape: "box", stroke: "faint" },
  interacts: { key: "a pair that interacts", shape: "box", fill: "#7048C8", alpha: 0.6 },
  unknownPlane: { key: "not known", shape: "box", stroke: "line", dash: [3, 3] },
  through: { key: "current point", shape: "dot", radius: 3.5, fill: "best", stroke: "#111", width: 1.1 },
  lowestOnPlane: { key: "best on its plane", shape: "dot", radius: 5, stroke: "ink", width: 1.6 },
  hatched: { key: "infeasible", shape: "line", stroke: "rejected", icon: HATCHES },
  equality: { key: "an equality holds", shape: "line", stroke: "rejected", width: 2 },
  cloud: { key: "the cloud", shape: "dot", radius: 8, fill: `${LOWER.fill}40`, stroke: "blocks" },
  region: { key: "trust region", shape: "dot", radius: 8, fill: `${LOWER.fill}40`, stroke: "blocks" },
  simplex: { key: "simplex", shape: "line", stroke: "ink", width: 1.8, icon: TRIANGLE },
  model: { key: "SQP's model", shape: "line", stroke: "sqp", width: 1.8, icon: PARABOLA },
  bound: { key: "lower bound", shape: "line", stroke: "picked", width: 2, icon: [2, 3, 8, 15, 14, 3, 20, 15] },
  tents: { key: "bound for this K", shape: "line", stroke: "ink", dash: [5, 3], icon: [2, 15, 12, 3, 22, 15] },
  side: { key: "current point's rectangle", shape: "box", fill: "phase", alpha: 0.25 },
  valley: { key: "the valley's floor", shape: "line", stroke: LOWER.fill, width: 4 },
  alone: { key: "if this variable moves alone", shape: "line", stroke: "faint", width: 2, dash: [5, 4] },
  tested: { key: "evaluated by the test", shape: "dot", radius: 4, fill: LOWER.fill, stroke: "ink" },
  sample: { key: "sample", shape: "dot", radius: 2.4, fill: "ink" },
  infeasible: { key: "infeasible", shape: "dot", radius: 3.1, stroke: "rejected" },
  failed: { key: "not finite", shape: "cross", radius: 3, stroke: "rejected", width: 1.2 },
  picked: { key: "picked", shape: "box", stroke: "picked", width: 1.5, fill: "picked", alpha: 0.42 },
  rejected: { key: "rejected by ε", shape: "box", stroke: "rejected", width: 2.2, dash: [5, 3] },
  guessed: { key: "your guess", shape: "box", stroke: "ink", width: 2.2, dash: [5, 3], fill: "ink", alpha: 0.25 },
  fresh: { key: "new sample", shape: "dot", radius: 3.2, fill: "paper", stroke: "ink", width: 1.3 },
  reused: { key: "reused", shape: "dot", radius: 6, stroke: "ink", width: 1.2 },
  worst: { key: "worst vertex", shape: "dot", radius: 8, stroke: "rejected", width: 2.6 },
  trial: { key: "trial point", shape: "dot", radius: 5.5, fill: "picked", stroke: "ink", width: 1.2 },
  tried: { key: "simplex on trial", shape: "line", stroke: "picked", width: 1.8, dash: [5, 3], icon: TRIANGLE },
  former: { key: "simplex before", shape: "line", stroke: "faint", width: 1.4, dash: [3, 3], icon: TRIANGLE },
  stepArrow: { key: "the model's step", shape: "line", stroke: "picked", width: 3 },
  better: { key: "the cloud moves towards these", shape: "dot", radius: 3.8, fill: "blocks", stroke: "ink" },
};

/** On screen a label, a sentence or the pointer explains these, so only a saved figure lists them. @type {Record<string, Look>} */
export const IN_SAVED_LEGENDS = {
  answer: { key: "the answer", shape: "star", radius: 8.5, fill: "best", stroke: "#111", width: 1.2 },
  progress: { key: "best value", shape: "line", stroke: "phase", width: 2.5 },
  toCome: { key: "paler: still to come", shape: "line", stroke: "faint", width: 2.5, alpha: 0.25 },
  curve: { key: "f", shape: "line", stroke: "phase", width: 2.2 },
  partition: { key: "a cut", shape: "line", stroke: "faint", icon: [12, 1, 12, 17] },
  notFinite: { key: "f is not finite", shape: "line", stroke: "faint", icon: RISING_HATCHES },
  numbered: { key: "minima, by rank", shape: "dot" },
  closeup: { key: "shown in the close-up", shape: "box", stroke: "ink", width: 1.2 },
  breakpoint: { key: "the region marked", shape: "box", stroke: "ink", width: 2, dash: [8, 4] },
  brush: { key: "brushed range", shape: "box", stroke: "ink", width: 1.5, fill: "ink", alpha: 0.15 },
  shaded: { key: "samples, from best to worst", shape: "dot" },
  bestLine: { key: "best so far", shape: "line", stroke: "best", width: 2.4 },
  unbrushed: { key: "not brushed", shape: "dot", radius: 1.68, fill: "line", alpha: 0.6 },
  unbrushedLine: { key: "not brushed", shape: "line", stroke: "line" },
  infeasibleSample: { key: "infeasible", shape: "line", stroke: "rejected" },
  axis: { key: "along an axis", shape: "line", stroke: "coordinates", width: 1.4, dash: [7, 4] },
  modelStep: { key: "the model's best point", shape: "dot", radius: 3.5, fill: "sqp", stroke: "ink" },
  onBest: { key: "the best rectangle", shape: "box", fill: "best" },
  onNear: { key: "others up to 10× its size", shape: "box", fill: "global" },
  onLarge: { key: "larger ones", shape: "box", fill: "start" },
  onSqp: { key: "SQP", shape: "box", fill: "sqp" },
  accepted: { key: "accepted", shape: "dot", radius: 5.5, fill: "sqp", stroke: "ink", width: 1.2 },
  refused: { key: "rejected", shape: "cross", radius: 5, stroke: "rejected", width: 2.4 },
  slope: { key: "the slope measured", shape: "line", stroke: "sqp", width: 2.5 },
  test: { key: "what a trial must beat", shape: "line", stroke: "ink", width: 1.5, dash: [6, 4] },
  gain: { key: "gain", shape: "box", fill: "phase" },
  stall: { key: "too small a gain", shape: "box", fill: "rejected" },
  pinned: { key: "the point clicked", shape: "cross", radius: 4, stroke: "ink", width: 2 },
  marked: { key: "pointed at", shape: "box", stroke: "ink", width: 2.2, fill: "ink", alpha: 0.08 },
  touched: { key: "best for this K", shape: "box", stroke: "ink", width: 2.2, fill: "ink", alpha: 0.25 },
  dot: { key: "a rectangle; ×2 marks a tie", shape: "dot", radius: 3.6, fill: "faint" },
  offScale: { key: "off the scale", shape: "line", stroke: "faint", icon: [8, 12, 12, 7, 16, 12] },
  pickedDot: { key: "picked", shape: "dot", radius: 5.5, fill: "picked", stroke: "ink" },
  rejectedDot: { key: "rejected by ε", shape: "cross", radius: 5, stroke: "rejected", width: 2.4 },
  guessedDot: { key: "your guess", shape: "dot", radius: 10, stroke: "ink", width: 2, dash: [4, 2] },
  markedDot: { key: "pointed at", shape: "dot", radius: 10, stroke: "ink", width: 2 },
  touchedDot: { key: "best for this K", shape: "dot", radius: 10, stroke: "ink", width: 2 },
  elsewhereDot: { key: "picked by the other staircase", shape: "dot", radius: 4, stroke: "picked", width: 1.8 },
  between: { key: "on the hull, not picked", shape: "dot", radius: 4.5, fill: "paper", stroke: "picked", width: 2 },
  undivided: { key: "before it was divided", shape: "dot", radius: 4.5, stroke: "picked", width: 1.8 },
  divided: { key: "after it was divided", shape: "dot", radius: 4.5, fill: "picked" },
  hull: { key: "lower-right hull", shape: "line", stroke: "picked", width: 2.8 },
  staircase: { key: "staircase", shape: "line", stroke: "picked", width: 2.4, icon: [0, 14, 12, 14, 12, 4, 24, 4] },
  eps: { key: "ε line", shape: "line", stroke: "rejected", width: 1.6, dash: [6, 4] },
  support: { key: "line of slope K", shape: "line", stroke: "ink", width: 2 },
  feasibleLine: { key: "a feasible rectangle", shape: "line", stroke: "faint", alpha: 0.7, icon: BEND },
  infeasibleLine: { key: "an infeasible one", shape: "line", stroke: "rejected", alpha: 0.7, dash: [4, 3], icon: BEND },
  envelope: { key: "lower envelope", shape: "line", stroke: "picked", width: 4, icon: BEND },
  ray: { key: "least violation for its size", shape: "line", stroke: "picked", width: 2.8 },
  newCuts: { key: "this iteration's cuts", shape: "box", fill: "picked" },
};
