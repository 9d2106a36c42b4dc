// What outlives a reload. A browser may refuse to keep it, and then it lasts only as long as the page.

/** @type {Map<string, string>} */
const unkept = new Map();

/** @param {string} key @returns {any} Null if there is none. */
export function recall(key) {
  try {
    return JSON.parse(unkept.get(key) ?? localStorage.getItem(`abcd ${key}`) ?? "null");
  } catch {
    return null;
  }
}

/** Returns whether the browser has kept it. @param {string} key @param {unknown} value */
export function remember(key, value) {
  const text = JSON.stringify(value);
  try {
    localStorage.setItem(`abcd ${key}`, text);
    unkept.delete(key);
  } catch {
    unkept.set(key, text);
  }
  return !unkept.has(key);
}

/** FNV-1a, then MurmurHash3's last mix, so that the low bits are good too. @param {string | Float64Array} content */
export function fingerprint(content) {
  const bytes =
    typeof content === "string"
      ? new TextEncoder().encode(content)
      : new Uint8Array(content.buffer, content.byteOffset, content.byteLength);
  let hash = 0x811c9dc5;
  for (const byte of bytes) hash = Math.imul(hash ^ byte, 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return (hash ^ (hash >>> 16)) >>> 0;
}

/** The same for the same run, wherever it is shown. @param {Scene} scene */
export function keyOfRun({ method, samples, picks }) {
  return fingerprint([method, ...[samples.x, samples.f, picks].map(fingerprint)].join()).toString(16);
}
