// For test_drawing.py. Reads a scene, a place in it and an expression, and prints the expression's value.
import { text } from "node:stream/consumers";
import { pairsAt, surveyOf } from "../../abcd/player/data/pairs.js";
import { leadAt } from "../../abcd/player/data/path.js";
import { evaluate } from "../../abcd/player/data/program.js";
import { leadersOf, liveCells, newView, positionOf, unpack } from "../../abcd/player/data/scene.js";
import { sliceOf, windowsOf } from "../../abcd/player/data/slice.js";
import { readView } from "../../abcd/player/data/view.js";
import { drawDescent } from "../../abcd/player/panels/descent.js";
import { drawGains } from "../../abcd/player/panels/gains.js";
import { layOut } from "../../abcd/player/panels/layout.js";
import { verdictOnGains, verdictOnInteraction } from "../../abcd/player/panels/pair-verdicts.js";
import { drawPlane } from "../../abcd/player/panels/plane.js";
import { drawProfiles, profilesOf } from "../../abcd/player/panels/profiles.js";
import { drawShares } from "../../abcd/player/panels/shares.js";
import { drawSqpWork } from "../../abcd/player/panels/sqp.js";
import { drawStartRows } from "../../abcd/player/panels/starts.js";
import { explain, judgement } from "../../abcd/player/panels/why.js";
import { findPlotlyAt } from "../../abcd/player/solid/plotly.js";

const THEME = { ink: "#111", paper: "#fff", faint: "#777", line: "#ccc", dark: false, scale: 1, font: "serif" };
const AREA = { x: 0, y: 0, w: 480, h: 400 };
const PANELS = {
  descent: drawDescent,
  gains: drawGains,
  model: drawSqpWork,
  shares: drawShares,
  profiles: drawProfiles,
  starts: drawStartRows,
  map: (pen, view, area) => drawPlane(pen, view, area, sliceOf(view), windowsOf(view, sliceOf(view))),
};

/** What a panel draws, on a pen that only takes notes. Its result is a caption, or the map's frame. */
function drawn(view, panel) {
  const calls = [];
  const pen = {
    line: (points, style) => calls.push({ kind: "line", points, ...style }),
    dots: (points, radius, style) => calls.push({ kind: "dots", points, radius, ...style }),
    rect: (x, y, w, h, style) => calls.push({ kind: "rect", x, y, w, h, ...style }),
    text: (words, x, y) => calls.push({ kind: "text", words, x, y }),
    clip: (_area, draw) => draw(),
    placed: (_x, _y, _scale, draw) => draw(),
    layer: (_key, _upTo, draw) => draw(pen, -1),
  };
  const result = PANELS[panel](pen, view, AREA);
  if (typeof result === "string") return [...calls, { kind: "text", words: result }];
  const valuesOf = (points = []) => points.flatMap((x, i) => (i % 2 ? [] : [result.valuesAt(x, points[i + 1])]));
  return calls.map((call) => ({ ...call, values: valuesOf(call.points) }));
}

findPlotlyAt("plotly.js"); // Or the layout would look for it in the page.
const asked = JSON.parse(await text(process.stdin));
const scene = await unpack(asked.scene);

/** There is no canvas here, so the map has no contours. */
function viewAt(step, changes = {}) {
  const view = { ...newView(scene, THEME), at: positionOf(scene, step), ...changes };
  readView(view, "layers:contours");
  return view;
}

/** The matrix of pairs, with every plane read. */
function surveyed(step, picture = "") {
  const view = viewAt(step, { picture });
  surveyOf(view).readFor(Infinity);
  const pairs = pairsAt(view);
  const verdict = picture === "interaction" ? verdictOnInteraction : verdictOnGains;
  return { pairs, words: verdict(view, pairs).join(" "), map: sliceOf(view).axes };
}

const names = {
  scene,
  surveyed,
  viewAt,
  drawn,
  evaluate,
  explain,
  judgement,
  layOut,
  leadAt,
  leadersOf,
  liveCells,
  profilesOf,
};
const value = new Function(...Object.keys(names), `return ${asked.expression}`)(...Object.values(names));
console.log(JSON.stringify(value));
