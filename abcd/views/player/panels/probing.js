// Asking the host to evaluate slices of the user's function, coarse to fine, with the cost stated first.

import { whole } from "../data/numbers.js";
import { bestPoint } from "../data/path.js";
import { passesThrough, probedAlong } from "../data/samples.js";
import { button, div, el, write } from "../dom.js";

/** `scene/probes.py` has the same. */
const [PROBE_NODES, MOST_PROBES] = [[5, 9, 17, 33, 65], 20000];

/** @param {Scene} scene @param {number[]} axes @param {number} nodes */
function pointsInGrid({ mappings }, axes, nodes) {
  const along = axes.map((axis) => (mappings[axis].whole ? mappings[axis].high - mappings[axis].low : Infinity));
  return along.reduce((product, count) => product * Math.min(nodes, count), 1);
}

/** The next finer grids along these sets of axes through a point, and the most that they cost. @param {Scene} scene @param {number[][]} sets @param {number[]} anchor */
export function nextGrids(scene, sets, anchor) {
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
  /** @param {Session} session */
  constructor({ view, host }) {
    this.view = view;
    const { free } = view.scene;
    const plane = () => `contours in ${view.axes.map((axis) => view.scene.variables[axis]).join(" and ")}`;
    this.offers = [
      { what: () => "slices along each variable", sets: () => free.map((axis) => [axis]) },
      ...(free.length > 1 ? [{ what: plane, sets: () => [view.axes] }] : []),
    ].map((offer) => {
      const ask = () => {
        const anchor = bestPoint(view)?.x;
        if (anchor) host.send?.("probe", { anchor, slices: nextGrids(view.scene, offer.sets(), anchor).slices });
      };
      return { ...offer, made: button("", ask) };
    });
    this.stop = button("Stop", () => host.send?.("probe", { slices: [] }));
    this.note = el("p", { role: "status" });
    this.element = div("abcd-probing", this.note, ...this.offers.map(({ made }) => made), this.stop);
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
    const cost = spent ? `${whole(spent)} evaluations so far, counted` : "They cost evaluations, which are counted";
    write(
      this.note,
      waiting ? `Evaluating: ${whole(waiting)} to go.` : `Through the best point. ${cost} apart from the run's.`,
    );
  }
}
