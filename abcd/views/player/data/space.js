// The one map between the user's variables and the unit cube, as the scene sends it for each axis.

/** @param {Scene} scene @param {number} axis @param {number} place In the unit cube. */
export function fromUnit(scene, axis, place) {
  const { low, high } = scene.mappings[axis];
  return low * (1 - place) + high * place;
}

/** A fixed variable lies in the middle. @param {Scene} scene @param {number} axis @param {number} value */
export function toUnit(scene, axis, value) {
  const { low, high } = scene.mappings[axis];
  // Halved, since a box may be wider than the largest float.
  return low < high ? (value / 2 - low / 2) / (high / 2 - low / 2) : 0.5;
}
