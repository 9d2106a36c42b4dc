// The plot of f against size, with its tools and its pointer.

import { middleOf, selectionOf, tilingOf } from "../data/scene.js";
import { button, div, el, press, slider, toggle } from "../dom.js";
import { weighingOf } from "../hull/bent.js";
import { censusAt } from "../hull/columns.js";
import { EpsHandle } from "../hull/handle.js";
import { HullPlot } from "../hull/plot.js";
import { isCounted, reachOf } from "../hull/scales.js";

const SWEEP_STEPS = 200;

/** @param {Session} session */
export function hullPanel(session) {
  return new HullPanel(session);
}

export class HullPanel extends HullPlot {
  /** @param {Session} session */
  constructor(session) {
    super(session.view);
    const { view } = session;
    this.slope = slider("K, the slope of the supporting line", SWEEP_STEPS, (value) =>
      session.sweep(value / SWEEP_STEPS),
    );
    this.roll = button("Sweep", () => session.rollSweep());
    this.roll.title = "Roll the supporting line round the hull, from K = 0 upwards (S)";
    this.log = toggle("Log", (log) => session.setView({ log }));
    this.log.ariaLabel = this.log.title = "Log axes";
    /** @param {number} change */
    const zoom = (change) => session.setView({ hullZoom: Math.max(0, this.zoomShown() + change) });
    this.zooms = div(
      "abcd-group",
      button("+", () => zoom(1), "Look closer at the small sizes"),
      button("−", () => zoom(-1), "Bring back larger sizes"),
    );
    this.sweeping = [el("label", {}, "K", this.slope), this.roll];
    this.tools.append(...this.sweeping, this.log, this.zooms);
    this.handle =
      session.options.canRerun?.includes("eps") && !view.scene.constrained ? new EpsHandle(session, this) : null;
    this.tried = () => this.handle?.trial() ?? null;
    this.canvas.after(this.handle?.element ?? "");
    this.listen({
      leave: () => session.hover(-1),
      hover: (x, y) => session.hover(this.cellNear(x, y)),
      click: (x, y) => {
        const [tiling, cell] = [tilingOf(view), this.cellNear(x, y, 22)];
        session.choose(tiling && cell >= 0 ? middleOf(view.scene, tiling, cell) : null, cell);
      },
    });
  }

  /** A zoom that a partition is too coarse for counts only as far as it shows. */
  zoomShown() {
    if (this.lineNear) return this.view.hullZoom;
    const { sizes } = censusAt(this.view, this.view.at);
    return Math.ceil(Math.log(sizes[sizes.length - 1] / reachOf(this.view, sizes)) / Math.log(3) - 1e-9) || 0;
  }

  render() {
    super.render();
    const { view } = this;
    this.slope.valueAsNumber = SWEEP_STEPS * view.sweep;
    this.slope.disabled = this.roll.disabled = view.blind && selectionOf(view) < 0;
    this.log.hidden = tilingOf(view)?.rule === "staircases" || (weighingOf(view) >= 0 && !this.lineNear);
    this.zooms.hidden = press(this.log, view.log) || this.log.hidden || view.scene.tilings.every(isCounted);
    for (const tool of this.sweeping) tool.hidden = !view.scene.leaders.kHigh.some(Boolean);
    this.handle?.place(this.frame);
  }
}
