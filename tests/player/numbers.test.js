import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { countUpTo, digitsBetween, padded, short, spanOf, telling, typed } from "../../abcd/player/data/numbers.js";
import { fromUnit, snap, toUnit } from "../../abcd/player/data/space.js";
import { linear, logAbove, logarithmic } from "../../abcd/player/draw/axes.js";
import { axisScale } from "../../abcd/player/draw/scales.js";
import { levelLabels } from "../../abcd/player/draw/shades.js";

test("numbers are written as in Python", () => {
  const cases = JSON.parse(readFileSync(new URL("../fixtures/numbers.json", import.meta.url), "utf8"));
  for (const [value, digits, text] of cases) assert.equal(short(Number(value), digits), text);
});

test("a colour bar repeats no label", () => {
  const scene = { sign: 1, digits: 10 };
  assert.deepEqual(levelLabels(scene, [1e6, 1e6 + 0.5, 1e6 + 30]), ["1,000,000", "1,000,001", "1,000,030"]);
  const levels = [-0.926, -0.926, -0.9257, -0.85];
  assert.deepEqual(levelLabels({ ...scene, sign: -1 }, levels), ["0.926", "", "0.9257", "0.85"]);
});

test("two values that differ are written differently", () => {
  for (let power = -14; power < 0; power++) {
    const [a, b] = [7.3, 7.3 * (1 + 10 ** power)];
    assert.notEqual(short(a, digitsBetween(a, b)), short(b, digitsBetween(a, b)));
  }
});

test("a value is not passed off as a round number", () => {
  assert.equal(telling(1000000.000123, 9), "1,000,000.00012");
  assert.equal(telling(1e6, 9), "1,000,000");
  assert.equal(telling(0.39788735, 6), "0.397887");
  assert.equal(telling(3.0000000000000004, 6), "3");
  assert.equal(telling(NaN, 6), "NaN");
});

test("commas part thousands, and nothing else", () => {
  assert.deepEqual(["1,000", " 12,345.5 ", "−1e-3", "1 000"].map(typed), [1000, 12345.5, -0.001, 1000]);
  for (const text of ["0,5", "0,500", "1,00", "", "ten"]) assert.ok(Number.isNaN(typed(text)), text);
});

test("countUpTo agrees with counting", () => {
  const values = [1, 1, 2, 5, 5, 5, 9];
  for (let limit = 0; limit < 11; limit++)
    assert.equal(countUpTo(values, limit), values.filter((value) => value <= limit).length);
});

test("a span passes over bad values, and padding gives it a length", () => {
  assert.deepEqual(spanOf([NaN, 3, -Infinity, -2]), [-2, 3]);
  assert.deepEqual(padded([0, 0], 1), [-1, 1]);
});

test("the unit cube maps onto the box and back, however wide", () => {
  const scene = {
    mappings: [
      { low: -5, high: 15 },
      { low: -1e308, high: 1e308 },
      { low: 2, high: 2 },
    ],
  };
  assert.deepEqual(
    [0, 1, 2].map((axis) => fromUnit(scene, axis, 0.75)),
    [10, 5e307, 2],
  );
  assert.deepEqual(
    [10, 5e307, 2].map((value, axis) => toUnit(scene, axis, value)),
    [0.75, 0.75, 0.5],
  );
});

test("ticks are round and inside the span, and each scale has an inverse", () => {
  assert.deepEqual(
    linear([-0.3, 2.2])
      .ticks(5)
      .map(([, text]) => text),
    ["0", "0.5", "1", "1.5", "2"],
  );
  assert.deepEqual(
    logarithmic([0.5, 2000])
      .ticks(9)
      .map(([value]) => value),
    [1, 10, 100, 1000],
  );
  for (const scale of [linear([0, 9]), logarithmic([1, 9]), logAbove(3, 0.01, [0, 9])])
    assert.ok(Math.abs(scale.unwarp(scale.warp(4.5)) - 4.5) < 1e-12);
});

test("an integer with a step or a log scale snaps to its own values, and has ticks only at them", () => {
  const mappings = [
    { scale: "linear", low: 0.5, high: 105.5, whole: true, step: 5 },
    { scale: "log", low: 0.5, high: 40.5, whole: true },
  ];
  const scene = { mappings, low: [3, 1], high: [103, 40] };
  const ticks = (axis, span) => axisScale(scene, axis, span).ticks(6);
  assert.deepEqual(
    [-9, 5.4, 5.6, 200].map((value) => snap(scene, 0, value)),
    [3, 3, 8, 103],
  );
  assert.deepEqual(
    ticks(0, [0.5, 105.5]).map(([, text]) => text),
    ["3", "28", "53", "78", "103"],
  );
  assert.deepEqual(
    ticks(1, [0.5, 2.5]).map(([value]) => value),
    [1, 2],
  );
});
