import assert from "node:assert/strict";
import { test } from "node:test";
import { newView } from "../../abcd/player/data/scene.js";
import { readView, viewText } from "../../abcd/player/data/view.js";

const fresh = () => newView({ n: 3, free: [0, 1, 2] }, {});

test("every choice of view survives a link", () => {
  const chosen = { log: true, follow: true, sweep: 0.4, hullZoom: 2, axes: [2, 0], pinned: [1e21, -2, 0.5] };
  const view = { ...fresh(), ...chosen, picture: "trace", layers: new Set(["samples", "cuts"]) };
  Object.assign(view, { surface: true, angle: [-40, 48], opened: 0, unit: 0, speed: 8, blind: true, between: true });
  view.region = { axes: [1], spans: [[0, 2]] };
  view.zooms.set("2,0", [
    [-1, 1],
    [0, 0.25],
  ]);
  const opened = fresh();
  assert.deepEqual(readView(opened, viewText(view)), []);
  assert.deepEqual(opened, view);
});

test("what does not fit the run is handed back, and changes nothing", () => {
  const parts = ["axes:0_7", "pin:1_2", "K:3", "zoom:0:2_1", "hull:-1", "picture:<b>", "constructor"];
  parts.push("angle:1", "angle:0_91", "open:3", "by:4", "speed:-1", "region:0:2_1");
  const view = fresh();
  assert.deepEqual(readView(view, parts.join(",")), parts);
  assert.deepEqual(view, fresh());
});
