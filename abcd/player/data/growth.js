// Appending to a scene: the inverse of `scene/growth.py`.

/** @param {Float64Array} old @param {Extract<Growth, {inserts: unknown}>} growth */
function grownNumbers(old, { inserts, at, to }) {
  const numbers = new Float64Array(inserts.reduce((sum, [, added]) => sum + added.length, old.length));
  let [read, written] = [0, 0];
  for (const [place, added] of inserts) {
    numbers.set(old.subarray(read, place), written);
    numbers.set(added, written + place - read);
    [read, written] = [place, written + place - read + added.length];
  }
  numbers.set(old.subarray(read), written);
  for (const [k, index] of at.entries()) numbers[index] = to[k];
  return numbers;
}

/** A new value that shares with `old` whatever did not change. @param {any} old @param {Growth} growth @returns {any} */
function grownPart(old, growth) {
  if ("value" in growth) return growth.value;
  if ("inserts" in growth) return grownNumbers(old, growth);
  if ("items" in growth) return Object.assign([...old], Object.fromEntries(growth.items));
  const changed = Object.entries(growth.keys).map(([key, change]) => [key, grownPart(old[key], change)]);
  return { ...old, ...Object.fromEntries(changed) };
}

/** @param {Scene} old @param {Growth | null} growth @returns {Scene} */
export function grown(old, growth) {
  if (!growth) return old;
  /** @type {Scene} */
  const scene = grownPart(old, growth);
  // A partition that is taken up again moves the rows of those after it.
  let end = 0;
  const tilings = scene.tilings.map((tiling) => {
    end += tiling.count;
    return { ...tiling, first: end - tiling.count, end };
  });
  return { ...scene, tilings };
}
