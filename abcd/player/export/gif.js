// An animated GIF, written here so that an offline file can make one with nothing to fetch.

const CLEAR_INDEX = 255;

/** @param {number} value */
const twoBytes = (value) => [value & 255, value >> 8];

/** So many of the commonest colours are kept exactly. Paper that came back a shade off would leave a ghost. */
const EXACT_COLOURS = 64;

/** A palette for the pixels that changed, and each one's nearest colour; the others are transparent. @param {Uint32Array} pixels @param {Uint32Array | null} previous */
export function indexed(pixels, previous) {
  /** @type {Map<number, number>} */
  const counts = new Map();
  for (let i = 0; i < pixels.length; i++)
    if (pixels[i] !== previous?.[i]) counts.set(pixels[i], (counts.get(pixels[i]) ?? 0) + 1);
  const channels = (/** @type {number} */ rgb) => [rgb & 255, (rgb >> 8) & 255, (rgb >> 16) & 255];
  // After the commonest come the others in turn, unless a like colour is there already.
  const [palette, bins] = [/** @type {number[][]} */ ([]), new Set()];
  for (const [rgb] of [...counts].sort((a, b) => b[1] - a[1])) {
    if (palette.length < EXACT_COLOURS || (palette.length < CLEAR_INDEX && !bins.has(rgb & 0xf8f8f8)))
      palette.push(channels(rgb));
    bins.add(rgb & 0xf8f8f8);
  }
  const nearest = new Map();
  for (const rgb of counts.keys()) {
    const [r, g, b] = channels(rgb);
    let [found, least] = [0, Infinity];
    for (let k = 0; k < palette.length && least; k++) {
      const distance = (palette[k][0] - r) ** 2 + (palette[k][1] - g) ** 2 + (palette[k][2] - b) ** 2;
      if (distance < least) [found, least] = [k, distance];
    }
    nearest.set(rgb, found);
  }
  const indexes = new Uint8Array(pixels.length);
  for (let i = 0; i < pixels.length; i++)
    indexes[i] = pixels[i] === previous?.[i] ? CLEAR_INDEX : nearest.get(pixels[i]);
  const table = new Uint8Array(768);
  table.set(palette.flat());
  return { table, indexes };
}

/** GIF's LZW, for 8-bit pixels, in blocks of 255 bytes. @param {Uint8Array} indexes */
function compressed(indexes) {
  const [reset, end] = [256, 257];
  /** @type {number[]} */
  const bytes = [];
  const codes = new Uint16Array(4096 * 256);
  let [next, width, bits, held] = [258, 9, 0, 0];
  /** @param {number} code */
  const put = (code) => {
    bits |= code << held;
    for (held += width; held >= 8; held -= 8, bits >>= 8) bytes.push(bits & 255);
  };
  put(reset);
  let prefix = indexes[0];
  for (const index of indexes.subarray(1)) {
    const key = (prefix << 8) | index;
    if (codes[key]) {
      prefix = codes[key];
      continue;
    }
    put(prefix);
    prefix = index;
    if (next === 4096) {
      put(reset);
      codes.fill(0);
      [next, width] = [258, 9];
    } else {
      if (next === 1 << width) width++;
      codes[key] = next++;
    }
  }
  put(prefix);
  if (next === 1 << width && width < 12) width++;
  put(end);
  if (held) bytes.push(bits);
  const blocks = [8];
  for (let i = 0; i < bytes.length; i += 255) blocks.push(Math.min(255, bytes.length - i), ...bytes.slice(i, i + 255));
  return Uint8Array.from([...blocks, 0]);
}

export class GifWriter {
  /** @param {number} width @param {number} height */
  constructor(width, height) {
    const text = (/** @type {string} */ characters) => new TextEncoder().encode(characters);
    this.size = [...twoBytes(width), ...twoBytes(height)];
    const loopForEver = [0x21, 0xff, 11, ...text("NETSCAPE2.0"), 3, 1, 0, 0, 0];
    this.parts = [Uint8Array.of(...text("GIF89a"), ...this.size, 0x70, 0, 0, ...loopForEver)];
    /** @type {Uint32Array | null} */
    this.previous = null;
  }

  /** @param {ImageData} image @param {number} seconds */
  add(image, seconds) {
    const pixels = new Uint32Array(image.data.buffer);
    const { table, indexes } = indexed(pixels, this.previous);
    const control = [0x21, 0xf9, 4, 0x05, ...twoBytes(Math.round(100 * seconds)), CLEAR_INDEX, 0];
    this.parts.push(Uint8Array.of(...control, 0x2c, 0, 0, 0, 0, ...this.size, 0x87), table, compressed(indexes));
    this.previous = pixels;
  }

  finish() {
    return new Blob([...this.parts, Uint8Array.of(0x3b)], { type: "image/gif" });
  }
}
