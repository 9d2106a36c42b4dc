// The sliders that bend the function, and the button that digs a well in it.
import { typed } from "../data/numbers.js";
import { button, div, el, press, slider, toggle, write } from "../dom.js";

class Slider {
  /** @param {SliderData} data @param {import("./explorer.js").Explorer} explorer */
  constructor(data, explorer) {
    this.data = data;
    /** They stay as they are for as long as they hold the value, so that a slider does not move under the hand. */
    this.stops = data.stops;
    this.moved = false;
    const { name, label, help } = data;
    this.number = el("input", { type: "text", "aria-label": `${label}, as a number` });
    this.number.onchange = () => {
      const value = typed(this.number.value);
      explorer.change({ [name]: Number.isFinite(value) ? value : this.number.value }, "end");
    };
    this.slider = slider(label, 0, (k) => {
      this.moved = true;
      this.number.value = this.text(this.stops[k]);
      explorer.hand.move({ [name]: this.stops[k] }, false);
    });
    // A slider that ends where it began has no change event.
    const release = () => {
      if (this.moved) explorer.change({ [name]: this.stops[this.slider.valueAsNumber] }, "end");
      this.moved = false;
    };
    for (const type of ["change", "pointerup", "pointercancel"]) this.slider.addEventListener(type, release);
    this.element = el(
      "div",
      { className: "abcd-slider", title: help },
      el("span", {}, label),
      this.number,
      this.slider,
    );
  }

  /** @param {number} value */
  text(value) {
    return Math.abs(value) >= 1e5 ? value.toExponential().replace("e+", "e") : String(value);
  }

  /** @param {SliderData} data */
  show(data) {
    const { now, stops } = data;
    this.data = data;
    if (!this.stops.includes(now)) this.stops = [...new Set([...stops, now])].sort((a, b) => a - b);
    Object.assign(this.slider, { max: this.stops.length - 1, value: this.stops.indexOf(now), ariaValueText: now });
    this.number.value = this.text(now);
  }
}

export class Bend {
  /** @param {import("./explorer.js").Explorer} explorer */
  constructor(explorer) {
    this.explorer = explorer;
    /** @type {Map<string, Slider>} */
    this.sliders = new Map();
    this.opener = toggle("Bend f", (on) => this.turn(on));
    Object.assign(this.opener, { hidden: true, title: "Rotate, shift or stretch the function, or dig a well in it" });
    /** Once the visitor has opened or closed it, it stays so. @type {boolean | null} */
    this.wanted = null;
    this.dig = button("", () => (this.hasWell() ? explorer.change({ well: [] }, "end") : this.arm(!this.isArmed())));
    this.undo = button("Straighten", () =>
      explorer.change({ ...this.atRest(), ...(this.hasWell() && { well: [] }) }, "end"),
    );
    this.formula = button("Open as a formula", () => explorer.submit("link", explorer.answer.asFormula ?? ""));
    this.buttons = div("abcd-row", this.dig, this.undo, this.formula);
    this.element = div("abcd-bend");
    this.element.hidden = true;
  }

  hasWell() {
    return Boolean(this.explorer.player?.view.scene.well);
  }

  isArmed() {
    return Boolean(this.explorer.player?.pictures.onPlace);
  }

  /** The handles that bend f now, each with the value at which it does not. */
  atRest() {
    const all = [...this.sliders.values()].map(({ data }) => data);
    const bending = all.filter(({ now, rest = now }) => now !== rest);
    return Object.fromEntries(bending.map(({ name, rest = 0 }) => [name, rest]));
  }

  /** For a new run on screen. Unless many runs need the room, it opens for a function that is bent or has constants. @param {Answer} answer */
  show({ sliders = [], asFormula }) {
    const [before, names] = [this.sliders, sliders.map(({ name }) => name)];
    this.sliders = new Map(
      sliders.map((data) => [data.name, before.get(data.name) ?? new Slider(data, this.explorer)]),
    );
    for (const data of sliders) this.sliders.get(data.name)?.show(data);
    if (String(names) !== String([...before.keys()]))
      this.element.replaceChildren(...[...this.sliders.values()].map(({ element }) => element), this.buttons);
    const isBent = this.hasWell() || Object.keys(this.atRest()).length > 0;
    [this.opener.hidden, this.undo.hidden, this.formula.hidden] = [!sliders.length, !isBent, !asFormula || isBent];
    const invites = !this.explorer.many.asked.over && (isBent || sliders.some(({ rest }) => rest === undefined));
    const isOpen = this.wanted ?? (!this.element.hidden || invites);
    this.element.hidden = !press(this.opener, isOpen && sliders.length > 0);
    this.arm(false);
  }

  /** @param {boolean} on */
  turn(on) {
    this.wanted = on;
    this.element.hidden = !on;
    this.arm(false);
  }

  /** While it is armed, a click on the map digs the well. @param {boolean} on */
  arm(on) {
    const { explorer } = this;
    const { player } = explorer;
    write(this.dig, this.hasWell() ? "Fill the well" : on ? "Click the map" : "Dig a well");
    press(this.dig, on);
    explorer.stage.retheme();
    if (!player) return;
    player.pictures.onPlace = on ? (well) => explorer.change({ well }, "end") : null;
    const { map } = player.pictures;
    const showsPlane =
      player.pictures.showsMap() && map.slice.axes.length >= Math.min(2, player.view.scene.free.length);
    if (on && !showsPlane) player.setView({ picture: "trace" });
  }
}
