import assert from "node:assert/strict";
import { test } from "node:test";
import { positionAt } from "../../abcd/player/controls/timeline.js";
import { menuPlace } from "../../abcd/player/dom.js";
import { Frame, linear } from "../../abcd/player/draw/axes.js";
import { labelPlace } from "../../abcd/player/panels/start.js";
import { angleOf, cameraAt } from "../../abcd/player/solid/solid.js";

test("a menu opens under its button, or above it, and stays on the screen", () => {
  const place = (left, top, height) => menuPlace({ left, top, bottom: top + 30 }, { width: 200, height }, [400, 700]);
  assert.deepEqual(place(50, 100, 300), [50, 134]);
  assert.deepEqual(place(350, 600, 300), [196, 296]);
  assert.deepEqual(place(-20, 300, 600), [4, 4]);
});

test("a press near a switch goes to the switch, and a drag goes anywhere", () => {
  const at = (share, reach) => positionAt([0, 0.5, 1], [0, 1000, 1200], share, reach);
  assert.deepEqual([at(0.495, 0.01), at(0.505, 0.01), at(0.48, 0.01), at(0.495, 0)], [1000, 1000, 960, 990]);
});

test("the start's label keeps away from the star, and on the map", () => {
  const frame = new Frame({ x: 0, y: 0, w: 400, h: 400 }, linear([0, 1]), linear([0, 1]), { scale: 1 });
  assert.equal(labelPlace([200, 200], [205, 200], frame), null);
  assert.ok(labelPlace([200, 200], [240, 200], frame)[0] < 200);
  const [x, y] = labelPlace([frame.area.x, frame.area.y], [300, 300], frame);
  assert.ok(frame.holds(x - 46, y - 9));
});

test("the camera's angle comes back from its place", () => {
  assert.deepEqual(angleOf(cameraAt([-130, 25])), [-130, 25]);
});
