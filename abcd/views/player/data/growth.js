// Appending to a scene: the inverse of `scene/growth.py`.

/** A new value that shares with `old` whatever did not change. @param {any} old @param {Growth | null} growth @returns {any} */
export function grown(old, growth) {
  if (!growth) return old;
  if ("value" in growth) return growth.value;
  if ("items" in growth) return old.slice(0, growth.keep).concat(growth.items);
  if ("keys" in growth) {
    const changed = Object.entries(growth.keys).map(([key, change]) => [key, grown(old[key], change)]);
    return { ...old, ...Object.fromEntries(changed) };
  }
  const numbers = new Float64Array(growth.keep + growth.numbers.length);
  numbers.set(old.subarray(0, growth.keep));
  numbers.set(growth.numbers, growth.keep);
  for (const [k, index] of growth.at.entries()) numbers[index] = growth.to[k];
  return numbers;
}
