// Draws on the formula that Python parsed: a list of allowed operations, interpreted over many points at once.
import { lastResult } from "./numbers.js";
import { snap } from "./space.js";

/** @type {Record<string, (a: number, b: number) => number>} */
const OPERATIONS = {
  neg: (a) => -a,
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  pow: (a, b) => (b === 2 ? a * a : a === 1 ? 1 : a ** b),
  mod: (a, b) => a - b * Math.floor(a / b),
  ...Object.fromEntries(
    "abs sqrt cbrt exp log log10 log2 sin cos tan asin acos atan sinh cosh tanh floor ceil sign min max atan2"
      .split(" ")
      .map((name) => [name, Reflect.get(Math, name)]),
  ),
};

/** @param {[string, Numbers][]} program */
function readProgram(program) {
  const operations = program.map(([name]) => (Object.hasOwn(OPERATIONS, name) ? OPERATIONS[name] : null));
  const firsts = Float64Array.from(program, ([, operands]) => operands[0]);
  const seconds = Float64Array.from(program, ([, operands]) => operands[1] ?? operands[0]);
  const lastUse = new Int32Array(program.length);
  for (const [place, operation] of operations.entries())
    if (operation) lastUse[firsts[place]] = lastUse[seconds[place]] = place;
  return { operations, firsts, seconds, lastUse };
}

/** @type {ReturnType<typeof lastResult<ReturnType<typeof readProgram>>>} */
const programs = lastResult();

/**
 * The function at points that equal `anchor` except along the axes in `varied`.
 * What does not depend on those axes is worked out once, so a slice of 100 variables costs little more than one of 2.
 * @param {[string, Numbers][]} program @param {number[]} anchor @param {Map<number, Float64Array>} varied
 */
export function evaluate(program, anchor, varied) {
  const [{ length }] = varied.values();
  const { operations, firsts, seconds, lastUse } = programs(program, "", () => readProgram(program));
  /** @type {(number | Float64Array)[]} */
  const values = [];
  for (let place = 0; place < program.length; place++) {
    const [operation, first, second] = [operations[place], firsts[place], seconds[place]];
    if (!operation) values.push(program[place][0] === "const" ? first : (varied.get(first) ?? anchor[first]));
    else {
      values.push(apply(operation, values[first], values[second], length));
      if (lastUse[first] === place) values[first] = 0;
      if (lastUse[second] === place) values[second] = 0;
    }
  }
  const result = values[values.length - 1];
  return typeof result === "number" ? new Float64Array(length).fill(result) : result;
}

/** @param {(a: number, b: number) => number} operation @param {number | Float64Array} a @param {number | Float64Array} b @param {number} length */
function apply(operation, a, b, length) {
  if (typeof a === "number" && typeof b === "number") return operation(a, b);
  const result = new Float64Array(length);
  const { add, sub, mul } = OPERATIONS;
  for (let i = 0; i < length; i++) {
    const x = typeof a === "number" ? a : a[i];
    const y = typeof b === "number" ? b : b[i];
    // Most of any formula is these three, and a call would cost several times their own work.
    result[i] = operation === add ? x + y : operation === mul ? x * y : operation === sub ? x - y : operation(x, y);
  }
  return result;
}

/** The same for a constraint or, by default, for what the run minimises. Integers are rounded as the solver has them. @param {Scene} scene @param {number[]} anchor @param {Map<number, Float64Array>} varied */
export function valuesOn(scene, anchor, varied, program = scene.program ?? []) {
  /** @param {[number, Float64Array]} entry @returns {[number, Float64Array]} */
  const rounded = ([axis, xs]) => [axis, scene.mappings[axis].whole ? xs.map((x) => snap(scene, axis, x)) : xs];
  const point = anchor.map((value, axis) => (scene.mappings[axis].whole ? snap(scene, axis, value) : value));
  const values = evaluate(program, point, new Map([...varied].map(rounded)));
  return program === scene.program && scene.sign < 0 ? values.map((f) => -f) : values;
}
