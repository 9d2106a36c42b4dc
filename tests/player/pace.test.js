import assert from "node:assert/strict";
import { test } from "node:test";
import { Pace, READING, secondsToRead } from "../../abcd/player/controls/pace.js";

const SENTENCE = "Nine words are enough for a sentence of ours.";
const kind = [...Array(20).fill(["Selected", "Sampled", "Divided"]).flat(), "Switched", "Modelled"];
const SWITCH = kind.indexOf("Switched");
const each = (value) => kind.map(() => value);
const steps = { kind, phase: each(1), line: each(0), stalls: each(0), sentence: each(SENTENCE) };

function stays(speed) {
  const pace = new Pace(steps, kind.length);
  return kind.map((_, at) => pace.stay(at, speed));
}

test("at the reading pace, a sentence is on screen only if there is time to read it", () => {
  const told = stays(READING).flatMap(({ skimmed, seconds }, at) => (skimmed ? [] : [[at, seconds]]));
  assert.deepEqual(
    told.map(([at]) => at),
    [0, 1, 2, SWITCH, SWITCH + 1],
  );
  for (const [, seconds] of told) assert.ok(seconds >= secondsToRead(SENTENCE) && seconds >= 9 / 5);
});

test("Play slows before a switch, and holds there", () => {
  for (const speed of [READING, 8, 60]) {
    const [far, nearer, nearest, held] = [20, 2, 1, 0].map((back) => stays(speed)[SWITCH - back].seconds);
    assert.ok(far < nearer && nearer < nearest && held >= 3, String(speed));
  }
});

test("the top speed holds nowhere", () => {
  assert.ok(stays(240).every(({ seconds }) => seconds === 1 / 240));
});
