import assert from "node:assert/strict";
import { test } from "node:test";
import { marked } from "../../abcd/player/controls/predict.js";
import { IN_EVERY_LEGEND, IN_SAVED_LEGENDS } from "../../abcd/player/draw/looks.js";
import { drawMark, drawNumbered, marksOn } from "../../abcd/player/draw/marks.js";
import { drawLegend } from "../../abcd/player/export/figure.js";
import { indexed } from "../../abcd/player/export/gif.js";
import { figureKeys, legendKeys } from "../../abcd/player/panels/legend.js";

test("a saved figure has room for the key to every mark", () => {
  const theme = { ink: "#000", paper: "#fff", faint: "#888", scale: 1 };
  const colours = { marks: { picked: "#f80" }, phases: { global: "#0af" } };
  const scene = { sign: -1, errors: [], colours, steps: { phase: [0] }, moves: { f: [], subproblem: [] } };
  const [view, texts, scales] = [{ scene, theme, at: 0 }, [], []];
  const pen = { dots() {}, line() {}, rect() {}, text: (text, x, y) => texts.push({ text, x, y }) };
  pen.placed = (_x, _y, scale, draw) => scales.push(scale) && draw();
  const marks = [...Object.keys(IN_EVERY_LEGEND), ...Object.keys(IN_SAVED_LEGENDS)];
  for (const mark of marks) drawMark(pen, view, mark, [1, 2, 3, 4]);
  assert.equal(legendKeys(view, marksOn(pen)).length, Object.keys(IN_EVERY_LEGEND).length);
  const keys = figureKeys(view, pen);
  assert.equal(keys.length, marks.length);
  drawLegend(pen, theme, keys, { x: 0, y: 0, w: 900, h: 42 });
  assert.deepEqual(new Set(texts.map(({ text }) => text)), new Set(["1", ...keys.map(([text]) => text)]));
  assert.ok(texts.some(({ text }) => text === "upper-right hull"));
  assert.ok(texts.every(({ x, y }) => scales[0] * x < 900 && scales[0] * y < 42));
});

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
  const { palette, indexes } = indexed(after, before);
  assert.deepEqual(palette[indexes[0]], [255, 255, 255]);
  assert.equal(indexes[1], 255);
});

test("only a saved figure has the key to the numbered minima", () => {
  const theme = { ink: "#000", paper: "#fff", scale: 1 };
  const scene = { sign: -1, colours: { phases: { global: "#0af" } }, moves: { f: [], subproblem: [] } };
  const [view, pen] = [
    { scene, theme, at: 0 },
    { dots() {}, text() {} },
  ];
  drawNumbered(pen, theme, 5, 5, 3);
  assert.deepEqual(legendKeys(view, marksOn(pen)), []);
  assert.deepEqual(
    figureKeys(view, pen).map(([text]) => text),
    ["maxima, by rank"],
  );
});
