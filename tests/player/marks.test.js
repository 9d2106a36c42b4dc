import assert from "node:assert/strict";
import { test } from "node:test";
import { marked } from "../../abcd/player/controls/predict.js";
import { indexed } from "../../abcd/player/export/gif.js";

test("rectangles that share a dot are scored as one", () => {
  const scene = {
    cells: { size: [1, 1, 1, 3, 3], sample: [0, 1, 2, 3, 4] },
    samples: { violation: [], tie: [0, 0, 2, 0, 4] },
  };
  assert.deepEqual(marked(scene, [1, 2], [0, 1, 3]), { Right: [[0, 1]], Wrong: [[2]], Missed: [[3]] });
});

test("what a GIF's frame erases comes back as the exact paper", () => {
  const [paper, offWhite] = [0xffffffff, 0xfff9fafb];
  const before = Uint32Array.from({ length: 3000 }, (_, i) => 0xff000000 + i);
  const after = before.map((_, i) => (i % 3 === 0 ? paper : i > 2990 ? offWhite : 0xff000000 + 5501 * i));
  after[1] = before[1];
  const { table, indexes } = indexed(after, before);
  assert.deepEqual([...table.subarray(3 * indexes[0], 3 * indexes[0] + 3)], [255, 255, 255]);
  assert.equal(indexes[1], 255);
});
