// One picture on the page: a caption, a canvas that follows its container's size, and the pointer.
import { button, disclosure, div, el, write } from "../dom.js";
import { CanvasPen, contextOf, newCanvas } from "../draw/pens.js";
import { saveFigure } from "../export/figure.js";

/** @param {HTMLElement} root @returns {Theme} */
export function readTheme(root) {
  const style = getComputedStyle(root);
  const probe = contextOf(newCanvas(1, 1));
  probe.fillStyle = style.color;
  probe.fillRect(0, 0, 1, 1);
  const dark = probe.getImageData(0, 0, 1, 1).data[1] > 127;
  const [faint, line] = dark ? ["#a9afba", "#4a505c"] : ["#5b616d", "#c3c7cf"];
  const scale = Number.parseFloat(style.fontSize) / 14;
  return { ink: style.color, paper: style.backgroundColor, faint, line, dark, scale, font: style.fontFamily };
}

export class Panel {
  /**
   * @param {string} name
   * @param {(pen: Pen, area: Area) => string} draw Returns the caption.
   * @param {HTMLElement[]} tools Those that stay in sight. Others go in its menu, by `offer`.
   */
  constructor(name, draw, ...tools) {
    this.name = name;
    this.draw = draw;
    /** The legend that goes with this picture when it is saved alone, once it is drawn on `pen`. @type {(pen: Pen) => LegendKey[]} */
    this.keys = () => [];
    this.caption = el("span", { className: "abcd-caption" });
    this.canvas = el("canvas", { role: "img" });
    const enlarge = button("", () => this.enlarge());
    enlarge.append(div("abcd-unless-alone", "Fill the screen"), div("abcd-if-alone", "Show the other pictures"));
    const saving = div(
      "abcd-group",
      button("Save SVG", () => this.save("svg")),
      button("Save PNG", () => this.save("png")),
    );
    this.menu = disclosure("⋯", [div("abcd-saving", enlarge, saving)], "Tools for this picture");
    this.tools = div("abcd-tools", ...tools, this.menu.element);
    const head = div("abcd-head", this.caption, this.tools);
    this.element = div(`abcd-panel abcd-${name}`, head, div("abcd-canvas", this.canvas));
    this.element.dataset.panel = name;
    this.area = { x: 0, y: 0, w: 0, h: 0 };
    /** @type {CanvasPen | null} */
    this.pen = null;
    // The browser drops the observer with the canvas.
    new ResizeObserver(() => this.resize()).observe(this.canvas);
  }

  /** @param {HTMLElement[]} tools */
  offer(...tools) {
    this.menu.body.prepend(...tools);
  }

  /** Fills the screen, or goes back to its place. */
  enlarge() {
    this.menu.close();
    this.element.dispatchEvent(new Event("abcd-enlarge", { bubbles: true }));
  }

  resize() {
    const { clientWidth: w, clientHeight: h } = this.canvas;
    if (this.pen?.density === devicePixelRatio && w === this.area.w && h === this.area.h) return;
    this.area = { x: 0, y: 0, w, h };
    Object.assign(this.canvas, { width: Math.round(w * devicePixelRatio), height: Math.round(h * devicePixelRatio) });
    this.pen = w && h ? new CanvasPen(this.canvas, devicePixelRatio, getComputedStyle(this.canvas).fontFamily) : null;
    this.render();
  }

  render() {
    if (!this.pen) return;
    this.pen.clear();
    const caption = this.draw(this.pen, this.area);
    if (caption === this.caption.textContent) return;
    write(this.caption, caption);
    this.caption.title = this.canvas.ariaLabel = caption;
  }

  /** A panel that needs time to get ready for another pen takes it here. */
  async prepare() {}

  /** @param {"svg" | "png"} format */
  async save(format) {
    await this.prepare();
    const [root, titled] = [".abcd", "[data-title]"].map((outer) => this.element.closest(outer));
    if (root instanceof HTMLElement)
      saveFigure(format, this, readTheme(root), titled?.getAttribute("data-title") ?? "");
  }

  /** @param {Pointer} pointer */
  listen(pointer) {
    const { canvas } = this;
    /** @type {{start: Span, last: Span, moved: boolean} | null} */
    let held = null;
    canvas.onpointerdown = ({ offsetX, offsetY, pointerId }) => {
      held = { start: [offsetX, offsetY], last: [offsetX, offsetY], moved: false };
      canvas.setPointerCapture(pointerId);
    };
    canvas.onpointermove = ({ offsetX, offsetY, shiftKey }) => {
      if (!held) return pointer.hover?.(offsetX, offsetY);
      held.moved ||= Math.hypot(offsetX - held.start[0], offsetY - held.start[1]) > 4;
      if (!held.moved) return;
      pointer.drag?.(held.last, [offsetX, offsetY], held.start, shiftKey);
      held.last = [offsetX, offsetY];
    };
    canvas.onpointerup = ({ offsetX, offsetY, pointerType }) => {
      if (held?.moved) pointer.release?.();
      else if (held) pointer.click?.(offsetX, offsetY, pointerType !== "mouse");
      held = null;
    };
    canvas.onpointercancel = canvas.onpointerleave = ({ pointerType }) => {
      held = null;
      pointer.leave?.(pointerType !== "mouse");
    };
    if (!pointer.zoom) return;
    canvas.onwheel = (event) => {
      const factor = Math.exp(Math.max(-0.7, Math.min(0.7, event.deltaY / 300)));
      if (pointer.zoom?.(event.offsetX, event.offsetY, factor, event.ctrlKey)) event.preventDefault();
    };
  }
}

/** @param {Pen} pen @param {Area} area @param {Theme} theme @param {string} text */
export function drawEmpty(pen, { x, y, w, h }, theme, text) {
  pen.rect(x + 0.5, y + 0.5, w - 1, h - 1, { stroke: theme.line, dash: [4, 4] });
  pen.text(text, x + w / 2, y + h / 2, { fill: theme.faint, size: 13 * theme.scale, align: "center" });
}
