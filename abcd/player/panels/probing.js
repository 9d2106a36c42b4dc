// Asking the host to evaluate slices of the user's function, coarse to fine, with the cost stated first.

import { whole } from "../data/numbers.js";
import { pointOfPlanes } from "../data/pairs.js";
import { bestPoint, hasPairs, showsPairs } from "../data/path.js";
import { pairsOf } from "../data/planes.js";
import { passesThrough, probedAlong, probedOn } from "../data/samples.js";
import { inBox, liesOn, sharesOf } from "../data/slice.js";
import { valueBetween } from "../data/space.js";
import { button, disclosure, el, write } from "../dom.js";

/** `scene/probes.py` has the same. */
const [PROBE_NODES, MOST_PROBES] = [[5, 9, 17, 33, 65], 20000];
/** A window of at most this share of each side gets a plane of its own. */
const ZOOMED = 0.65;

/** @param {Scene} scene @param {number[]} axes @param {number} nodes */
function pointsInGrid({ mappings }, axes, nodes) {
  const along = axes
    .map((axis) => mappings[axis])
    .map(({ whole, low, high, step = 1 }) => (whole ? (high - low) / step : Infinity));
  return along.reduce((product, count) => product * Math.min(nodes, count), 1);
}

/** The next finer grids along these sets of axes through a point, and the most that they cost. @param {Scene} scene @param {number[][]} sets @param {number[]} anchor @param {Span[]} [spans] Those of a close-up. */
function nextGrids(scene, sets, anchor, spans) {
  const grids = sets.flatMap((axes) => {
    const known = spans ? scene.probes.closeups.find((one) => one.spans === spans) : probedAlong(scene, axes);
    const done = known && passesThrough(known, anchor) ? known : null;
    const nodes = PROBE_NODES.find((count) => count > (done?.nodes ?? (axes.length === 1 ? 5 : 0)));
    const cost = nodes ? pointsInGrid(scene, axes, nodes) - (done?.f.length ?? 0) : 0;
    return nodes && cost ? [{ axes, nodes, cost, finer: done !== null }] : [];
  });
  const fits = grids.reduce((sum, { axes, nodes }) => sum + nodes ** axes.length, 0) <= MOST_PROBES;
  return {
    slices: fits ? grids.map(({ axes, nodes }) => ({ axes, nodes })) : [],
    cost: grids.reduce((sum, { cost }) => sum + cost, 0),
    finer: grids.every(({ finer }) => finer),
  };
}

/** The spans of a close-up for a map that is zoomed in: those of one that serves there, or a little more than is shown. @param {Scene} scene @param {Slice} slice @param {Span[]} shown */
function closeupFor(scene, slice, shown) {
  if (Math.max(...sharesOf(scene, slice.axes, shown)) > ZOOMED) return undefined;
  const padded = shown.map((span, k) =>
    inBox(scene, slice.axes[k], [
      valueBetween(scene, slice.axes[k], ...span, -0.1),
      valueBetween(scene, slice.axes[k], ...span, 1.1),
    ]),
  );
  const known = probedOn(scene, slice, shown);
  return known?.spans && String(known.axes) === String(slice.axes) ? known.spans : padded;
}

/** @typedef {{what: () => string, sets: () => number[][], through: () => number[] | undefined, shows: () => Partial<View>, spans?: () => Span[] | undefined}} Offer */
/** @typedef {() => {slice: Slice, frame: import("../draw/axes.js").Frame | null} | null} Mapped The map, while it is on screen. */

export class Probing {
  /** @param {Session} session @param {Mapped} mapped */
  constructor(session, mapped) {
    const { view, host } = session;
    this.view = view;
    const { free, variables } = view.scene;
    /** The map's own plane, if contours through the best point would show on it. */
    const shownPlane = () => {
      const [slice, best] = [mapped()?.slice, bestPoint(view)];
      const fits = best && slice?.axes.length === 2 && (slice.chosen || liesOn(view.scene, slice, best.x, 0, 0));
      return fits ? slice.axes : null;
    };
    const plane = () => shownPlane() ?? view.axes;
    const closeup = () => {
      const { slice, frame } = mapped() ?? {};
      return shownPlane() && slice && frame
        ? closeupFor(view.scene, slice, [frame.across.span, frame.up.span])
        : undefined;
    };
    const names = () => plane().map((axis) => variables[axis]);
    const contours = () => (closeup() ? "contours in the zoomed window" : `contours in ${names().join(" and ")}`);
    const best = () => bestPoint(view)?.x;
    /** What is paid for must be seen, so each has the view that `shows` it. @type {Offer[]} */
    const offers = [
      {
        what: () => "slices along each variable",
        sets: () => free.map((axis) => [axis]),
        through: best,
        shows: () => ({ picture: "" }),
      },
    ];
    const showingContours = () => ({ axes: plane(), picture: shownPlane() ? view.picture : "overview" });
    if (free.length > 1)
      offers.push({ what: contours, sets: () => [plane()], through: best, shows: showingContours, spans: closeup });
    /** @type {Offer} */
    this.planes = {
      what: () => "planes of all pairs",
      sets: () => pairsOf(view.scene),
      through: () => best() && pointOfPlanes(view).x,
      shows: () => (showsPairs(view) ? {} : { picture: view.scene.constrained ? "interaction" : "pairs" }),
    };
    if (hasPairs(view.scene) && pairsOf(view.scene).length * PROBE_NODES[0] ** 2 <= MOST_PROBES)
      offers.push(this.planes);
    this.offers = offers.map((offer) => {
      const ask = () => {
        const anchor = offer.through();
        if (!anchor) return;
        const spans = offer.spans?.();
        host.send?.("probe", { anchor, spans, slices: nextGrids(view.scene, offer.sets(), anchor, spans).slices });
        session.setView(offer.shows());
      };
      return { ...offer, made: button("", ask) };
    });
    this.stop = button("Stop", () => host.send?.("probe", { slices: [] }));
    this.note = el("p", { role: "status" });
    this.menu = disclosure("Slices", [this.note, ...this.offers.map(({ made }) => made), this.stop]);
    this.menu.body.classList.add("abcd-probing");
  }

  /** A sentence for the matrix of pairs, while some of its planes could be bought. */
  priceOfPlanes() {
    const anchor = this.planes.through();
    if (!anchor) return "";
    const { slices, cost, finer } = nextGrids(this.view.scene, this.planes.sets(), anchor);
    return slices.length && !finer ? `Slices can draw every plane, for up to ${whole(cost)} evaluations.` : "";
  }

  update() {
    const { scene } = this.view;
    const { spent, waiting } = scene.probes;
    for (const { what, sets, through, spans, made } of this.offers) {
      const anchor = through();
      const { slices = [], cost = 0, finer = false } = anchor ? nextGrids(scene, sets(), anchor, spans?.()) : {};
      const price = slices.length
        ? `up to ${whole(cost)} evaluations`
        : anchor
          ? "as fine as they go"
          : "needs a best point";
      write(made, `${finer ? "Refine the" : "Draw"} ${what()}: ${price}`);
      made.disabled = !slices.length || waiting > 0;
    }
    this.stop.hidden = !waiting;
    write(this.menu.opener, waiting ? "Slices…" : "Slices");
    const cost = spent ? `${whole(spent)} evaluations so far, counted` : "Slices cost evaluations, which are counted";
    write(this.note, waiting ? `Evaluating: ${whole(waiting)} to go.` : `${cost} apart from the run's.`);
  }
}
