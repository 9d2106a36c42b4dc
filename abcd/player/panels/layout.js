// Which panels a step has, and where each goes. The left says where the search is, and the right says why.

import { layerOn } from "../data/layers.js";
import { lastResult, range } from "../data/numbers.js";
import { blockPhaseAt, hasPairs, leadAt, showsPairs, switchAt } from "../data/path.js";
import { showsOverview } from "../data/samples.js";
import { lastPosition, phaseName } from "../data/scene.js";
import { blockOf, sliceOf } from "../data/slice.js";
import { beginsStart, showsAllStarts } from "../data/starts.js";
import { COLOUR_SCALE_WIDTH } from "../draw/shades.js";
import { hasSolid } from "../solid/solid.js";
import { showsAnswer } from "./answer.js";
import { zigzagOf } from "./closeup.js";
import { gainsOf } from "./gains.js";

/** Under this width, in pixels, the panels are stacked and the page scrolls. */
export const STACKED_BELOW = 640;
/** In pixels at scale 1. */
const SIZES = {
  gap: 10,
  /** The least height at which two panels may share a column, and the least that is left under a square map. */
  forTwo: 290,
  underMap: 125,
  /** Under this width, as beside many runs, there is room for one panel. */
  forOne: 540,
  /** From this width there is room for every panel. */
  forAll: 1100,
  /** On a phone: the usual height, and the least that the map and the hull are squeezed to. */
  stacked: 190,
  /** The width of the list of starts, beside the pictures of one of them. */
  starts: 320,
};
const SUMMARIES = ["best-point", "ranking", "minima", "spending", "failures"];
const PANEL_ORDER = [
  "answer-plane",
  "answer-values",
  ..."solid pairs tracks parallel map curve closeup profiles hull model shares gains descent coordinates".split(" "),
  "starts",
  ...SUMMARIES,
];

/** The partition at this step or a neighbour in its phase, so that a step without one does not shuffle the panels. @param {View} view */
function nearbyTiling(view) {
  const { scene, at } = view;
  const { steps } = scene;
  if (steps.tiling[at] >= 0) return scene.tilings[steps.tiling[at]];
  if (switchAt(view) || steps.kind[at] === "Stopped" || beginsStart(view)) return null;
  const near = range(at - 2, at + 3).find((k) => steps.phase[k] === steps.phase[at] && steps.tiling[k] >= 0);
  return near === undefined ? null : scene.tilings[steps.tiling[near]];
}

/** Whether the hull's panel holds a second plot. @param {View} view */
function hasTwoPlots(view) {
  return nearbyTiling(view)?.rule === "staircases" || view.scene.cutsOneSide;
}

/** @type {ReturnType<typeof lastResult<boolean>>} */
const failing = lastResult();

/** The panels that have something true to show at this step. @param {View} view @returns {Record<string, boolean>} */
function panelsWithContent(view) {
  const { scene, at } = view;
  const { steps } = scene;
  const [tiling, lead] = [nearbyTiling(view), leadAt(view)];
  const modelled = range(at - 1, at + 4).some((k) => steps.model[k] >= 0 && steps.phase[k] === steps.phase[at]);
  const model = modelled && !switchAt(view) && !beginsStart(view) && steps.kind[at] !== "Stopped";
  return {
    map: true,
    pairs: hasPairs(scene) && (!scene.constrained || view.picture === "interaction"),
    tracks: scene.free.length > 0,
    curve: scene.free.length === 2 && !lead && blockOf(view)?.axes.length === 1,
    closeup: view.picture === "trace" && zigzagOf(scene).length > 0,
    profiles: lead !== null,
    hull: tiling !== null && !model && steps.cloud[at] < 0 && phaseName(scene, steps.phase[at]) !== "local",
    model,
    gains: gainsOf(view).rows.length > 0,
    shares: Boolean(scene.shares?.step.length),
    descent: true,
    coordinates: scene.moves.f.length > 1,
    solid: hasSolid(scene),
    parallel: true,
    "best-point": scene.free.length > 0,
    "answer-plane": scene.tested?.path?.axes.length === 2,
    "answer-values": Boolean(scene.tested?.path),
    ranking: Boolean(scene.tested?.ranking.axis.length) && at === lastPosition(scene),
    minima: scene.minima.total > 0,
    starts: Boolean(scene.starts) && !view.blind,
    spending: true,
    failures: failing(scene, "", () => !scene.samples.f.every(Number.isFinite)),
  };
}

/** The panels that suit this step, most needed first. @param {View} view @param {Record<string, boolean>} has */
function panelsOfPhase(view, has) {
  const [many, lead] = [view.scene.free.length > 2, leadAt(view)];
  if (view.blind && has.hull) return [has.curve ? "curve" : "map", "hull"];
  if (view.picture === "3d" && has.solid) return ["solid", "descent"];
  if (view.picture === "shares" && has.shares) return ["shares", "map", "descent"];
  if (showsAnswer(view))
    return has["answer-values"] ? ["answer-plane", "answer-values", "ranking"] : ["map", "ranking", "descent"];
  if (showsAllStarts(view)) return ["map", "starts"];
  if (showsOverview(view)) return ["parallel", "map", ...SUMMARIES];
  if (view.picture === "trace") return ["map", "descent", many ? "coordinates" : "closeup"];
  if (view.scene.estimates && !showsPairs(view)) return ["map", "descent", many ? "best-point" : ""];
  if (showsPairs(view)) {
    if (switchAt(view) && !view.picture && !view.pair)
      return ["pairs", switchAt(view)?.small ? "gains" : "", "descent"];
    return ["pairs", "map"];
  }
  if (blockPhaseAt(view) && has.hull) return ["map", "hull", "descent"];
  const where = many && lead?.lead !== "pair" ? "tracks" : "map";
  if (switchAt(view)) return [where, "profiles", "gains", "descent"];
  const sliced = view.scene.free.length === 2 && view.scene.probes.slices.some(({ axes }) => axes.length === 1);
  if (sliced) return ["tracks", "map", "hull", "model", "descent"];
  if (!many) return ["map", "hull", "model", "curve", "descent"];
  // A slice in two of many variables says little about a step in all of them.
  const mapped = view.scene.free.length <= 4 ? "map" : "";
  if (view.scene.steps.cloud[view.at] >= 0) return ["tracks", "map", "descent"];
  if (has.hull) return ["tracks", "hull", "map", "descent"];
  return has.model
    ? ["tracks", "model", "descent", mapped]
    : ["tracks", "descent", view.scene.program && view.scene.method !== "random" ? "coordinates" : "map"];
}

/** @param {[Arrangement, number][]} parts @returns {Arrangement} */
const sideBySide = (...parts) => ({ across: true, parts });
/** @param {[Arrangement, number][]} parts @returns {Arrangement} */
const stacked = (...parts) => ({ across: false, parts });

/** How the panels after the first share their room. @param {string[]} names @param {Area} room @param {number} scale @param {boolean} square Whether a map among them is. */
function arrangeRest(names, room, scale, square) {
  const [a, b, c, ...more] = names;
  const weights = { hull: a === "hull" ? 2 : 1.6, profiles: 1.3, "best-point": 0.5, map: square ? 1.6 : 1.05 };
  /** @param {string[]} some @returns {[Arrangement, number][]} */
  const weighed = (...some) => some.map((name) => [name, Reflect.get(weights, name) ?? 1]);
  const squareMap = a === "map" && square;
  if (!b) return a;
  if (room.h < SIZES.forTwo * scale) return sideBySide(...weighed(...names));
  if (!c) {
    const roomBeside = room.w > (a === "hull" && room.h < 380 * scale ? 480 : 700) * scale;
    return (squareMap || (names.includes("hull") && roomBeside) ? sideBySide : stacked)(...weighed(a, b));
  }
  if (more.length) return sideBySide([stacked(...weighed(a, b)), 1], [stacked(...weighed(c, ...more)), 1]);
  if (b === "hull") {
    // The hull has a column to itself.
    const upper = squareMap ? Math.min(0.47 * room.w, room.h - SIZES.underMap * scale) : 0.55 * room.h;
    return sideBySide([stacked([a, upper], [c, room.h - upper]), 0.9], [b, 1]);
  }
  if (squareMap || room.w > 1.75 * room.h) return sideBySide([a, 1], [stacked(...weighed(b, c)), 1]);
  return stacked([a, 1.15], [sideBySide(...weighed(b, c)), 1]);
}

/** The panels that fit. The least needed give way where they would cramp the rest. @param {View} view @param {string[]} wanted @param {number} w @param {number} h At scale 1, like `w`. @param {boolean} square */
function fitting(view, wanted, w, h, square) {
  const twoPlots = hasTwoPlots(view);
  if (w < SIZES.forOne && !view.blind) return wanted.slice(0, 1);
  if (h < SIZES.forTwo) return wanted.slice(0, w < 900 && (twoPlots || wanted[0] === "tracks") ? 2 : 3);
  if (twoPlots && w < SIZES.forAll && String(wanted) === "map,hull,descent") return wanted.slice(0, 2);
  const sparesRoom =
    square && wanted[0] === "tracks" && h - w / 3 + (layerOn(view, "scale") ? COLOUR_SCALE_WIDTH : 0) > SIZES.underMap;
  return w >= SIZES.forAll || sparesRoom || switchAt(view) ? wanted : wanted.slice(0, 3);
}

/** @param {Arrangement} arrangement @param {Area} area @param {number} gap @returns {[string, Area][]} */
function divide(arrangement, area, gap) {
  if (typeof arrangement === "string") return [[arrangement, area]];
  const { across, parts } = arrangement;
  const [between, total] = [across ? gap : 0, parts.reduce((sum, [, weight]) => sum + weight, 0)];
  const room = (across ? area.w : area.h) - between * (parts.length - 1);
  let start = across ? area.x : area.y;
  return parts.flatMap(([part, weight]) => {
    const length = Math.floor((room * weight) / total);
    const place = across ? { ...area, x: start, w: length } : { ...area, y: start, h: length };
    start += length + between;
    return divide(part, place, gap);
  });
}

/** The samples above, and the lists in a row beneath while there is the height for them. @param {string[]} names @param {number} w @param {number} h @param {number} scale */
function overviewIn(names, w, h, scale) {
  const lists = names.filter((name) => SUMMARIES.includes(name));
  const under = h < SIZES.forTwo * scale ? 0 : Math.max(0.35 * h, 135 * scale);
  const mapWidth = Math.min(0.45 * w, Math.max(h - under + 75 * scale, 400 * scale));
  const above = sideBySide(["parallel", w - mapWidth], ["map", mapWidth]);
  const row = sideBySide(
    ...lists.map((name) => /** @type {[string, number]} */ ([name, name === "best-point" ? 1.3 : 1])),
  );
  return divide(
    under ? stacked([above, h - under], [row, under]) : above,
    { x: 0, y: 0, w, h },
    Math.round(1.6 * SIZES.gap * scale),
  );
}

/**
 * On a phone: one under another. The map and the hull come first, and share the `room` of the first screen.
 * @param {View} view @param {string[]} names @param {number} w @param {number} room @param {boolean} square
 * @returns {[string, Area][]}
 */
function stackForPhone(view, names, w, room, square) {
  const { scale } = view.theme;
  const leading = ["pairs", "shares", names.includes("map") ? "map" : "curve", "hull"].filter((name) =>
    names.includes(name),
  );
  const tracks = Math.min(
    380,
    60 + (view.scene.program ? 48 : 70) * Math.ceil(view.scene.free.length / (w > 340 ? 2 : 1)),
  );
  const heights = {
    map: square ? Math.min(w, 420) - (layerOn(view, "scale") ? 0.6 * COLOUR_SCALE_WIDTH : 0) : 210,
    solid: w,
    pairs: (Math.min(w, 480) + 20) / scale,
    tracks,
    hull: hasTwoPlots(view) ? 430 : 330,
    "answer-plane": 280,
    descent: view.scene.estimates && 260,
    profiles: 240,
    parallel: 280,
    starts: Math.min(340, 60 + 44 * (view.scene.starts?.rows.length ?? 0)),
    minima: Math.min(260, 45 + 34 * view.scene.minima.total),
    "best-point": Math.min(380, 40 + 22 * view.scene.free.length),
  };
  /** @param {string} name @returns {number} */
  const heightOf = (name) => (Reflect.get(heights, name) ?? SIZES.stacked) * (name === "map" ? 1 : scale);
  // A second plot in the hull's panel may go below the first screen.
  const share = (/** @type {string} */ name) => (name === "hull" && hasTwoPlots(view) ? 0.8 : 0.5) * room;
  let y = 0;
  return [...new Set([...leading, ...names])].map((name) => {
    const most =
      leading.length > 1 && leading.includes(name) && names.includes("hull")
        ? Math.max(share(name), SIZES.stacked * scale)
        : Infinity;
    const h = Math.floor(Math.min(heightOf(name), most));
    y += h;
    return [name, { x: 0, y: y - h, w, h }];
  });
}

/**
 * Each panel of this step, with its place in a room of `w` by `h`.
 * @param {View} view @param {string[] | null} named The panels asked for; null follows the phase.
 * @param {number} w @param {number} h
 * @returns {[string, Area][]}
 */
export function layOut(view, named, w, h, stack = w < STACKED_BELOW) {
  const { scale } = view.theme;
  const has = panelsWithContent(view);
  const asked = named?.flatMap((name) => (name === "hull" ? [name, "model"] : [name]));
  let wanted = (asked ?? panelsOfPhase(view, has)).filter((name) => has[name]);
  // The list of starts keeps its place from phase to phase, and says more than the best value would.
  const listed = !named && has.starts && !view.picture && !wanted.includes("starts") && !view.sketch;
  const column = Math.round(SIZES.starts * scale);
  if (listed && (stack || w >= 2 * column)) {
    wanted = wanted.filter((name) => name !== "descent" && (name !== "gains" || switchAt(view)?.small));
    if (!stack && wanted[0] === "tracks" && w < SIZES.forAll * scale) wanted = wanted.slice(0, 2);
    if (!stack)
      return [
        ...placed(view, wanted, w - column - 2 * SIZES.gap, h),
        ["starts", { x: w - column, y: 0, w: column, h }],
      ];
    wanted.push("starts");
  }
  return placed(view, wanted, w, h, stack, named !== null);
}

/** @param {View} view @param {string[]} names @param {number} w @param {number} h @returns {[string, Area][]} */
function placed(view, names, w, h, stack = false, named = false) {
  const { scale } = view.theme;
  let wanted = names;
  const hasOwnMap = ["map", "solid", "answer-values"].some((name) => wanted.includes(name));
  if (stack && !named && !view.blind && !hasOwnMap) wanted.push("map");
  if (!wanted.length) wanted = ["map"];
  const square = sliceOf(view).axes.length === 2;
  if (showsOverview(view) && !named && !stack && w >= SIZES.forOne) return overviewIn(wanted, w, h, scale);
  if (!named && !stack) wanted = fitting(view, wanted, w / scale, h / scale, square);
  if (view.sketch && !wanted.includes("map")) wanted = ["map"];
  const [first, ...rest] = PANEL_ORDER.filter((name) => wanted.includes(name));
  if (stack) return stackForPhone(view, [first, ...rest], w, h, square);
  if (!rest.length) return [[first, { x: 0, y: 0, w, h }]];
  const gap = Math.round(SIZES.gap * scale);
  const crowded = rest.includes("map") && square;
  const usual =
    {
      solid: 0.7,
      pairs: crowded ? Math.max(0.52, 1 - h / w) : 0.66,
      tracks: crowded ? 0.33 : rest.length > 2 ? 0.4 : 0.48,
    }[first] ?? (view.blind || view.scene.estimates ? 0.42 : String(rest) === "descent" ? 0.6 : 0.5);
  const fitted = view.picture === "trace" && !view.blind;
  const width = Math.round(
    first === "map" && square && !fitted
      ? Math.min(
          h + ((layerOn(view, "scale") ? COLOUR_SCALE_WIDTH : 0) - 4) * scale,
          (view.blind || view.scene.estimates ? 0.42 : 0.52) * w,
        )
      : usual * w,
  );
  const room = { x: width + gap, y: 0, w: w - width - gap, h };
  return [[first, { x: 0, y: 0, w: width, h }], ...divide(arrangeRest(rest, room, scale, square), room, gap)];
}
