// The plot of f against size, with its tools and its pointer.

import { middleOf, selectionOf, tilingOf } from "../data/scene.js";
import { button, checkbox, div, el, slider } from "../dom.js";
import { weighingOf } from "../hull/bent.js";
import { censusAt } from "../hull/columns.js";
import { EpsHandle } from "../hull/handle.js";
import { HullPlot } from "../hull/plot.js";
import { isCounted, reachOf } from "../hull/scales.js";

const SWEEP_STEPS = 200;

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
    this.slopeLabel = el("label", {}, "K", this.slope);
    this.line = checkbox("A line of slope K, with a slider", (on) => session.sweep(on ? 0.5 : 0));
    this.log = checkbox("Log axes", (log) => session.setView({ log }));
    /** @param {number} change */
    const zoom = (change) => session.setView({ hullZoom: Math.max(0, this.zoomShown() + change) });
    this.zooms = div(
      "abcd-group",
      button("Zoom in on small sizes", () => zoom(1)),
      button("Zoom out", () => zoom(-1)),
    );
    this.tools.prepend(this.slopeLabel, this.roll);
    this.offer(this.zooms, this.log.label, this.line.label);
    this.handle =
      session.options.canRerun?.includes("eps") && !view.scene.constrained ? new EpsHandle(session, this) : null;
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
    this.slopeLabel.classList.toggle("abcd-unused", !view.sweep);
    [this.line.box.checked, this.log.box.checked] = [view.sweep > 0, view.log];
    for (const tool of [this.slope, this.roll, this.line.box]) tool.disabled = view.blind && selectionOf(view) < 0;
    for (const tool of [this.slopeLabel, this.roll, this.line.label])
      tool.hidden = !view.scene.leaders.kHigh.some(Boolean);
    this.log.label.hidden = tilingOf(view)?.rule === "staircases" || (weighingOf(view) >= 0 && !this.lineNear);
    this.zooms.hidden = view.log || this.log.label.hidden || view.scene.tilings.every(isCounted);
    this.handle?.place(this.frame);
  }
}
