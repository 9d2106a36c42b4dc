import { clamp, digitsBetween, range, short } from "../data/numbers.js";

/** @typedef {{span: Span, warp: (value: number) => number, unwarp?: (warped: number) => number, ticks: (most: number) => [number, string][], reversed?: boolean}} Scale */

/** @param {Span} span @param {number} finest The least gap between ticks. @returns {Scale} */
export function linear(span, finest = 0) {
  /** @type {Scale["ticks"]} */
  const ticks = (most) => {
    const rough = Math.max((span[1] / 2 - span[0] / 2) / (most / 2), finest);
    const power = 10 ** Math.floor(Math.log10(rough));
    const gap = power * ([1, 2, 5].find((times) => times * power >= rough) ?? 10);
    const first = Math.ceil(span[0] / gap);
    const count = clamp(Math.floor(span[1] / gap) - first + 1, 0, 20);
    return range(0, count).map((k) => [
      (first + k) * gap,
      short((first + k) * gap, digitsBetween(span[1], span[1] - gap)),
    ]);
  };
  return { span, warp: (value) => value / 2, unwarp: (warped) => 2 * warped, ticks };
}

/** @param {number} low @param {number} high @param {number} most */
function powersOfTen(low, high, most) {
  const [first, last] = [Math.ceil(Math.log10(low)), Math.floor(Math.log10(high))];
  const stride = Math.max(1, Math.ceil((last - first + 1) / most));
  return range(first, Math.min(last + 1, first + 700))
    .filter((power) => power % stride === 0)
    .map((power) => 10 ** power);
}

/** @param {Span} span @returns {Scale} */
export function logarithmic(span) {
  /** @type {Scale["ticks"]} */
  const ticks = (most) => {
    const powers = powersOfTen(...span, most);
    // A span of a decade or so would have a single label.
    const threes = span[1] < 100 * span[0] ? powersOfTen(span[0] / 3, span[1] / 3, most).map((power) => 3 * power) : [];
    return [...powers, ...threes].map((tick) => [tick, short(tick, 1)]);
  };
  return { span, warp: Math.log, unwarp: Math.exp, ticks };
}

/** Logarithmic in the height above `zero`, but linear within `unit` of it, so that zero itself shows.
 * @param {number} zero @param {number} unit @param {Span} span @returns {Scale} */
export function logAbove(zero, unit, span) {
  /** @type {Scale["ticks"]} */
  const ticks = (most) => {
    const top = span[1] - zero;
    const clear = unit * Math.max(1, Math.sinh(Math.asinh(top / unit) / (most + 2)));
    return [0, ...powersOfTen(clear, top, most)].map((height) => [zero + height, short(height, 1)]);
  };
  return {
    span,
    warp: (value) => Math.asinh((value - zero) / unit),
    unwarp: (warped) => zero + unit * Math.sinh(warped),
    ticks,
  };
}

/** A plotting area with its two scales. */
export class Frame {
  /** @param {Area} outer @param {Scale} across @param {Scale} up @param {Theme} theme */
  constructor(outer, across, up, theme) {
    this.theme = theme;
    this.size = 11.5 * theme.scale;
    const [top, bottom] = [0.6 * this.size, 2.7 * this.size];
    const h = Math.max(10, outer.h - top - bottom);
    this.upTicks = up.ticks(Math.max(2, h / (2.6 * this.size)));
    // The margin grows in coarse steps, so that it does not twitch during playback.
    const longest = Math.max(6, ...this.upTicks.map(([, text]) => 3 * Math.ceil(text.length / 3)));
    const left = Math.round(this.size * (1.8 + 0.62 * longest));
    /** @type {Area} */
    this.area = {
      x: outer.x + left,
      y: outer.y + Math.round(top),
      w: Math.max(10, outer.w - left - 8),
      h: Math.round(h),
    };
    this.outer = outer;
    this.across = across;
    this.up = up;
    this.x0 = across.warp(across.span[across.reversed ? 1 : 0]);
    this.x1 = across.warp(across.span[across.reversed ? 0 : 1]);
    this.y0 = up.warp(up.span[up.reversed ? 1 : 0]);
    this.y1 = up.warp(up.span[up.reversed ? 0 : 1]);
  }

  /** The edge beyond which the worst values lie: the top or, in a run that maximises, the bottom. */
  get worstEdge() {
    return this.area.y + (this.up.reversed ? this.area.h : 0);
  }

  /** 1 if worse is upwards, and else -1. */
  get worse() {
    return this.up.reversed ? -1 : 1;
  }

  /** As `y`, but a value that is bad, or too poor for the scale, sits on the worst edge. @param {number} value */
  yWithin(value) {
    return Number.isFinite(value) && value < this.up.span[1] ? this.y(value) : this.worstEdge;
  }

  /** @param {number} value */
  x(value) {
    return this.area.x + ((this.across.warp(value) - this.x0) / (this.x1 - this.x0)) * this.area.w;
  }

  /** @param {number} value */
  y(value) {
    return this.area.y + ((this.y1 - this.up.warp(value)) / (this.y1 - this.y0)) * this.area.h;
  }

  /** The values at a pixel. @param {number} x @param {number} y @returns {Span} */
  valuesAt(x, y) {
    const right = (x - this.area.x) / this.area.w;
    return [
      this.across.unwarp?.(this.x0 * (1 - right) + this.x1 * right) ??
        this.across.span[0] * (1 - right) + this.across.span[1] * right,
      this.valueAtHeight(y),
    ];
  }

  /** The inverse of `y`. @param {number} y */
  valueAtHeight(y) {
    const down = (y - this.area.y) / this.area.h;
    return (
      this.up.unwarp?.(this.y1 * (1 - down) + this.y0 * down) ?? this.up.span[1] * (1 - down) + this.up.span[0] * down
    );
  }

  /** @param {number} x @param {number} y */
  holds(x, y) {
    const { area } = this;
    return x >= area.x && x <= area.x + area.w && y >= area.y && y <= area.y + area.h;
  }

  /** @param {Pen} pen @param {string} acrossTitle @param {string} upTitle */
  draw(pen, acrossTitle, upTitle) {
    const { area, outer, size, theme } = this;
    const [type, mark, floor] = [{ fill: theme.faint, size }, { fill: theme.faint }, area.y + area.h];
    pen.rect(area.x - 0.5, area.y - 0.5, area.w + 1, area.h + 1, {
      stroke: theme.line,
      width: Math.max(1, Math.floor(theme.scale)),
    });
    const longest = Math.max(4, ...this.across.ticks(4).map(([, text]) => text.length));
    for (const [value, text] of this.across.ticks(Math.max(2, area.w / (size * (0.6 * longest + 3))))) {
      const [x, half] = [this.x(value), 0.32 * size * text.length];
      pen.rect(x - 0.5, floor, 1, 4, mark);
      pen.text(text, Math.min(x, outer.x + outer.w - half), floor + size, { ...type, align: "center" });
    }
    for (const [value, text] of this.upTicks) {
      pen.rect(area.x - 4, this.y(value) - 0.5, 4, 1, mark);
      pen.text(text, area.x - 6, this.y(value), { ...type, align: "right" });
    }
    const title = { fill: theme.ink, size, align: /** @type {const} */ ("center") };
    /** A long title shrinks to fit a small plot. @param {string} text @param {number} room */
    const fitted = (text, room) => ({ ...title, size: clamp(room / (0.54 * text.length), 0.75 * size, size) });
    pen.text(acrossTitle, area.x + area.w / 2, floor + 2.1 * size, fitted(acrossTitle, area.w));
    pen.text(upTitle, outer.x + 0.7 * size, area.y + area.h / 2, { ...fitted(upTitle, area.h), upright: true });
  }
}
