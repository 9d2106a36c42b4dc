// Asking the host to evaluate slices of the user's function, coarse to fine, with the cost stated first.

import { whole } from "../data/numbers.js";
import { bestPoint } from "../data/path.js";
import { passesThrough, probedAlong } from "../data/samples.js";
import { liesOn } from "../data/slice.js";
import { button, disclosure, el, write } from "../dom.js";

/** `scene/probes.py` has the same. */
const [PROBE_NODES, MOST_PROBES] = [[5, 9, 17, 33, 65], 20000];

/** @param {Scene} scene @param {number[]} axes @param {number} nodes */
function pointsInGrid({ mappings }, axes, nodes) {
  const along = axes.map((axis) => (mappings[axis].whole ? mappings[axis].high - mappings[axis].low : Infinity));
  return along.reduce((product, count) => product * Math.min(nodes, count), 1);
}

/** The next finer grids along these sets of axes through a point, and the most that they cost. @param {Scene} scene @param {number[][]} sets @param {number[]} anchor */
function nextGrids(scene, sets, anchor) {
  const grids = sets.flatMap((axes) => {
    const known = probedAlong(scene, axes);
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

export class Probing {
  /** @param {Session} session @param {() => Slice | null} mapped The map's slice, while the map is on screen. */
  constructor(session, mapped) {
    const { view, host } = session;
    this.view = view;
    const { free, variables } = view.scene;
    /** The map's own plane, if contours through the best point would show on it. */
    const shownPlane = () => {
      const [slice, best] = [mapped(), bestPoint(view)];
      const fits = best && slice?.axes.length === 2 && (slice.chosen || liesOn(view.scene, slice, best.x, 0, 0));
      return fits ? slice.axes : null;
    };
    const plane = () => shownPlane() ?? view.axes;
    const contours = () =>
      `contours in ${plane()
        .map((axis) => variables[axis])
        .join(" and ")}`;
    this.offers = [
      { what: () => "slices along each variable", sets: () => free.map((axis) => [axis]) },
      ...(free.length > 1 ? [{ what: contours, sets: () => [plane()] }] : []),
    ].map((offer) => {
      const ask = () => {
        const [anchor, sets] = [bestPoint(view)?.x, offer.sets()];
        if (!anchor) return;
        host.send?.("probe", { anchor, slices: nextGrids(view.scene, sets, anchor).slices });
        // What is paid for must be seen.
        if (sets[0].length === 2) session.setView({ axes: sets[0], picture: shownPlane() ? view.picture : "overview" });
        else session.setView({ picture: "" });
      };
      return { ...offer, made: button("", ask) };
    });
    this.stop = button("Stop", () => host.send?.("probe", { slices: [] }));
    this.note = el("p", { role: "status" });
    this.menu = disclosure("Slices", [this.note, ...this.offers.map(({ made }) => made), this.stop]);
    this.menu.body.classList.add("abcd-probing");
  }

  update() {
    const { scene } = this.view;
    const [anchor, { spent, waiting }] = [bestPoint(this.view)?.x, scene.probes];
    for (const { what, sets, made } of this.offers) {
      const { slices = [], cost = 0, finer = false } = anchor ? nextGrids(scene, sets(), anchor) : {};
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
    const cost = spent ? `${whole(spent)} evaluations so far, counted` : "They cost evaluations, which are counted";
    write(
      this.note,
      waiting ? `Evaluating: ${whole(waiting)} to go.` : `Through the best point. ${cost} apart from the run's.`,
    );
  }
}
