/** To these significant digits, as in 0.00123, −12,300 or 1.23e−4. `core/digits.py` has the same rule. @param {number} value */
export function short(value, digits = 3) {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "NaN" : value > 0 ? "∞" : "−∞";
  const rounded = value.toExponential(digits - 1);
  const [mantissa, power] = rounded.split("e").map(Number);
  const text = -3 <= power && power < clamp(digits, 6, 16) ? String(Number(rounded)) : `${mantissa}e${power}`;
  return text.replace(/\d+/, (units) => units.replace(/\B(?=(\d{3})+$)/g, ",")).replaceAll("-", "−");
}

/** Enough digits to tell two values apart. @param {number} a @param {number} b */
export function digitsBetween(a, b) {
  const needed = Math.ceil(Math.log10(Math.max(Math.abs(a), Math.abs(b)) / Math.abs(a - b))) + 2;
  return Number.isFinite(needed) ? clamp(needed, 5, 16) : 6;
}

/** A value that only rounds to a round number gets the digits that show it: 1,000,000.00012, not 1,000,000. @param {number} value @param {number} digits */
export function telling(value, digits) {
  const rounded = Number(value.toPrecision(digits));
  const hidden =
    rounded === Number(value.toPrecision(digits - 3)) && Math.abs(value - rounded) > 1e-11 * Math.abs(value);
  return short(value, hidden ? Math.max(digits, digitsBetween(value, rounded)) : digits);
}

/** A number as someone types it, or NaN. Commas may only part thousands: "1,000", but not "0,5". @param {string} text */
export function typed(text) {
  const bare = text.trim().replaceAll("−", "-");
  const grouped = /^[-+]?[1-9]\d{0,2}([, _]\d{3})+(\.\d*)?$/.test(bare);
  return bare ? Number(grouped ? bare.replace(/[, _]/g, "") : bare) : NaN;
}

/** @param {number} value */
export function whole(value) {
  return short(value, 16);
}

/** @param {number} value @param {number} low @param {number} high */
export function clamp(value, low, high) {
  return Math.max(low, Math.min(high, value));
}

/** How many of the rising values are at most `limit`. @param {Numbers} values @param {number} limit */
export function countUpTo(values, limit) {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** @param {number} first @param {number} end */
export function range(first, end) {
  return Array.from({ length: Math.max(0, end - first) }, (_, i) => first + i);
}

/** The least and greatest finite value, or 0 to 1 if there is none. @param {Iterable<number>} values @returns {Span} */
export function spanOf(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (!Number.isFinite(value)) continue;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return low <= high ? [low, high] : [0, 1];
}

/** @param {Span} span @param {number} below @param {number} above @returns {Span} */
export function padded([low, high], below, above = below) {
  const length = high - low > Math.abs(high) * 1e-14 ? high - low : Math.abs(high) * 1e-3 || 1;
  return [low - below * length, high + above * length];
}

/**
 * Remembers the results for each owner's latest keys.
 * @template T
 * @returns {(owner: object, key: string, make: () => T) => T}
 */
export function lastResult(count = 1) {
  /** @type {WeakMap<object, {key: string, value: T}[]>} */
  const kept = new WeakMap();
  return (owner, key, make) => {
    const known = kept.get(owner) ?? [];
    const entry = known.find((one) => one.key === key) ?? { key, value: make() };
    if (entry !== known[0]) kept.set(owner, [entry, ...known.filter((one) => one !== entry)].slice(0, count));
    return entry.value;
  };
}
