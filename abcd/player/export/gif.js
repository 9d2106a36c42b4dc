// An animated GIF. Each frame has its own palette, and holds only the pixels that changed.
import { range } from "../data/numbers.js";

const CLEAR_INDEX = 255;
/** GIF's code for leaving a frame under the next. */
const KEEP_FRAME = 1;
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
  // The table must reach as far as the transparent index.
  return { palette: range(0, CLEAR_INDEX + 1).map((k) => palette[k] ?? [0, 0, 0]), indexes };
}

/** @param {number} width @param {number} height */
export async function newGif(width, height) {
  // Imported here, so that a browser can load the other modules without a bundler.
  const encoder = (await import("gifenc")).GIFEncoder();
  const overlay = { transparent: true, transparentIndex: CLEAR_INDEX, dispose: KEEP_FRAME };
  /** @type {Uint32Array | null} */
  let previous = null;
  return {
    /** @param {ImageData} image @param {number} seconds */
    add(image, seconds) {
      const pixels = new Uint32Array(image.data.buffer);
      const { palette, indexes } = indexed(pixels, previous);
      encoder.writeFrame(indexes, width, height, { ...overlay, palette, delay: 1000 * seconds });
      previous = pixels;
    },
    finish() {
      encoder.finish();
      return new Blob([encoder.bytes()], { type: "image/gif" });
    },
  };
}
