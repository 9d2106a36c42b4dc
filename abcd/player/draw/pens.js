// The same drawing calls make the screen, a PNG or an SVG.
import { clamp } from "../data/numbers.js";

import { marksOn } from "./marks.js";

/** Zooming puts most of a line far off screen, where a canvas loses it. @param {number} value */
const near = (value) => clamp(value, -1e6, 1e6);

/** @param {number} width @param {number} height */
export function newCanvas(width, height) {
  return Object.assign(document.createElement("canvas"), { width, height });
}

/** @param {HTMLCanvasElement} canvas */
export function contextOf(canvas) {
  return /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
}

/** @implements {Pen} */
export class CanvasPen {
  /** @param {HTMLCanvasElement} canvas @param {number} density Pixels per CSS pixel. @param {string} font */
  constructor(canvas, density, font) {
    this.canvas = canvas;
    this.density = density;
    this.font = font;
    this.context = contextOf(canvas);
    this.context.setTransform(density, 0, 0, density, 0, 0);
    /** @type {{pen: CanvasPen, key: string, upTo: number} | null} */
    this.kept = null;
    this.fontSet = "";
  }

  clear() {
    marksOn(this).clear();
    this.context.clearRect(0, 0, this.canvas.width, this.canvas.height);
  }

  /** @param {Style} style */
  paint({ stroke, fill, width = 1, dash = [], alpha = 1 }) {
    const { context } = this;
    context.globalAlpha = alpha;
    if (fill) {
      context.fillStyle = fill;
      context.fill();
    }
    if (stroke) {
      Object.assign(context, { strokeStyle: stroke, lineWidth: width, lineJoin: "round" });
      context.setLineDash(dash);
      context.stroke();
    }
  }

  /** @type {Pen["line"]} */
  line(points, style) {
    this.context.beginPath();
    let down = false;
    for (let i = 0; i < points.length; i += 2) {
      const drawable = !Number.isNaN(points[i] + points[i + 1]);
      if (drawable) this.context[down ? "lineTo" : "moveTo"](near(points[i]), near(points[i + 1]));
      down = drawable;
    }
    this.paint(style);
  }

  /** @type {Pen["rect"]} */
  rect(x, y, w, h, style) {
    const { context } = this;
    if (style.fill && !style.stroke) {
      context.globalAlpha = style.alpha ?? 1;
      context.fillStyle = style.fill;
      context.fillRect(x, y, w, h);
      return;
    }
    context.beginPath();
    context.rect(x, y, w, h);
    this.paint(style);
  }

  /** @type {Pen["dots"]} */
  dots(points, radius, style) {
    for (let i = 0; i < points.length; i += 2) {
      this.context.beginPath();
      this.context.arc(near(points[i]), near(points[i + 1]), radius, 0, 2 * Math.PI);
      this.paint(style);
    }
  }

  /** @type {Pen["text"]} */
  text(text, x, y, { fill, size, align = "left", bold, upright, halo }) {
    const { context } = this;
    const font = `${bold ? 600 : 400} ${size}px ${this.font}`;
    // Setting a font is slow, even to the one that is set.
    if (font !== this.fontSet) context.font = this.fontSet = font;
    Object.assign(context, { globalAlpha: 1, fillStyle: fill, textAlign: align, textBaseline: "middle" });
    context.save();
    context.translate(x, y);
    if (upright) context.rotate(-Math.PI / 2);
    if (halo) {
      Object.assign(context, { strokeStyle: halo, lineWidth: size / 4, lineJoin: "round" });
      context.setLineDash([]);
      context.strokeText(text, 0, 0);
    }
    context.fillText(text, 0, 0);
    context.restore();
  }

  /** @type {Pen["image"]} */
  image(source, { x, y, w, h }) {
    this.context.globalAlpha = 1;
    this.context.drawImage(source, x, y, w, h);
  }

  /** @type {Pen["clip"]} */
  clip({ x, y, w, h }, draw) {
    this.context.save();
    this.context.beginPath();
    this.context.rect(x, y, w, h);
    this.context.clip();
    draw();
    this.context.restore();
    this.fontSet = "";
  }

  /** @type {Pen["placed"]} */
  placed(x, y, scale, draw) {
    this.context.save();
    this.context.transform(scale, 0, 0, scale, x, y);
    draw();
    this.context.restore();
    this.fontSet = "";
  }

  /** @type {Pen["layer"]} */
  layer(key, upTo, draw) {
    const { width, height } = this.canvas;
    this.kept ??= { pen: new CanvasPen(newCanvas(width, height), this.density, this.font), key: "", upTo };
    const from = this.kept.key === key && this.kept.upTo <= upTo ? this.kept.upTo : -1;
    if (from < 0) this.kept.pen.clear();
    if (from < upTo) draw(this.kept.pen, from);
    for (const mark of marksOn(this.kept.pen)) marksOn(this).add(mark);
    Object.assign(this.kept, { key, upTo });
    this.image(this.kept.pen.canvas, { x: 0, y: 0, w: width / this.density, h: height / this.density });
  }
}

/** @implements {Pen} */
export class SvgPen {
  /** @param {number} width @param {number} height @param {string} font */
  constructor(width, height, font) {
    this.root = document.createElementNS("http://www.w3.org/2000/svg", "svg");
    const attributes = { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": font };
    for (const [name, value] of Object.entries(attributes)) this.root.setAttribute(name, String(value));
    /** @type {Element} */
    this.parent = this.root;
    this.clips = 0;
  }

  /** @param {string} tag @param {Record<string, string | number | undefined>} attributes @param {Element} parent */
  add(tag, attributes, parent = this.parent) {
    const made = parent.appendChild(document.createElementNS(this.root.namespaceURI, tag));
    for (const [name, value] of Object.entries(attributes)) {
      if (value !== undefined) made.setAttribute(name, String(typeof value === "number" ? +value.toFixed(2) : value));
    }
    return made;
  }

  /** @param {string} tag @param {Record<string, string | number>} shape @param {Style} style */
  shape(tag, shape, { stroke, fill = "none", width, dash, alpha }) {
    this.add(tag, {
      ...shape,
      stroke,
      fill,
      "stroke-width": width,
      "stroke-dasharray": dash?.join(" "),
      opacity: alpha,
    });
  }

  /** @type {Pen["line"]} */
  line(points, style) {
    let [d, down] = ["", false];
    for (let i = 0; i < points.length; i += 2) {
      const drawable = !Number.isNaN(points[i] + points[i + 1]);
      if (drawable) d += `${down ? "L" : "M"}${near(points[i]).toFixed(1)} ${near(points[i + 1]).toFixed(1)}`;
      down = drawable;
    }
    this.shape("path", { d, "stroke-linejoin": "round" }, style);
  }

  /** @type {Pen["rect"]} */
  rect(x, y, w, h, style) {
    this.shape("rect", { x, y, width: w, height: h }, style);
  }

  /** @type {Pen["dots"]} */
  dots(points, r, style) {
    for (let i = 0; i < points.length; i += 2) {
      if (Number.isFinite(points[i] + points[i + 1]))
        this.shape("circle", { cx: points[i], cy: points[i + 1], r }, style);
    }
  }

  /** @type {Pen["text"]} */
  text(text, x, y, { fill, size, align = "left", bold, upright, halo }) {
    this.add("text", {
      transform: `translate(${x.toFixed(1)} ${y.toFixed(1)})${upright ? " rotate(-90)" : ""}`,
      fill,
      "font-size": size,
      "font-weight": bold ? 600 : undefined,
      "text-anchor": { left: "start", center: "middle", right: "end" }[align],
      dy: "0.35em",
      ...(halo && { stroke: halo, "stroke-width": size / 4, "stroke-linejoin": "round", "paint-order": "stroke" }),
    }).textContent = text;
  }

  /** @type {Pen["image"]} */
  image(source, { x, y, w, h }) {
    // Inkscape and other SVG 1.1 readers know only `xlink:href`.
    const made = this.add("image", { x, y, width: w, height: h, preserveAspectRatio: "none" });
    made.setAttributeNS("http://www.w3.org/1999/xlink", "xlink:href", source.toDataURL());
  }

  /** @type {Pen["clip"]} */
  clip({ x, y, w, h }, draw) {
    const [outer, id] = [this.parent, `clip${this.clips++}`];
    this.add("rect", { x, y, width: w, height: h }, this.add("clipPath", { id }));
    this.parent = this.add("g", { "clip-path": `url(#${id})` });
    draw();
    this.parent = outer;
  }

  /** @type {Pen["placed"]} */
  placed(x, y, scale, draw) {
    const outer = this.parent;
    this.parent = this.add("g", { transform: `translate(${x} ${y}) scale(${scale})` });
    draw();
    this.parent = outer;
  }

  /** @type {Pen["layer"]} */
  layer(_key, _upTo, draw) {
    draw(this, -1);
  }
}
