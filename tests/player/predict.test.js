import assert from "node:assert/strict";
import { test } from "node:test";
import { marked } from "../../abcd/player/controls/predict.js";
import { unpack } from "../../abcd/player/data/scene.js";
import { repack } from "../../abcd/player/export/offline.js";
import { gameVerdict } from "../../abcd/player/homework/game.js";

test("rectangles that share a dot are marked as one", () => {
  const scene = {
    cells: { size: [1, 1, 1, 3, 9], sample: [0, 1, 2, 3, 4] },
    samples: { violation: [], tie: [0, 0, 2, 0, 4] },
  };
  assert.deepEqual(marked(scene, [1, 2], [0, 1, 4]), { Right: [[0, 1]], Wrong: [[2]], Missed: [[4]] });
});

test("the game's verdict agrees with the digits that it shows", () => {
  const verdict = (...own) => gameVerdict(...[own, [3, 2.004]].map((values) => values.map((f) => ({ f }))), { f: 1 });
  assert.equal(verdict(5, 1.5), "You win: you reached 1.50, and DIRECT 2.00. The minimum is 1.00.");
  assert.match(verdict(5, 2.001), /^A draw/);
  assert.match(verdict(2.5), /^DIRECT wins: you reached 2.50 with 1 of your 2 evaluations/);
});

test("a scene that is packed again comes back whole", async () => {
  const scene = { title: "ε ≤ 1", f: Float64Array.of(9, NaN, -Infinity).subarray(1), parts: [new Float64Array(0)] };
  assert.deepEqual(await unpack(await repack(scene)), scene);
});
