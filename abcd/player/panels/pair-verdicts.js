// What the matrix of pairs comes to, in words.

import { short, whole } from "../data/numbers.js";
import { blocksSoFar, pointOfPlanes, surveyOf } from "../data/pairs.js";
import { blockPhaseAt, isInBlock } from "../data/path.js";
import { inSense } from "../data/sense.js";

/** As in "1 of 15 pairs leads". @param {number} count @param {number} known @param {number} all @param {string} verb */
function tally(count, known, all, verb) {
  const among = known < all ? `the ${whole(known)} known` : whole(all);
  if (count === known && known === all) return `All ${among} pairs ${verb}`;
  const pairs = known === 1 ? "pair" : "pairs";
  return `${count ? whole(count) : "None"} of ${among} ${pairs} ${verb}${count > 1 ? "" : "s"}`;
}

/** @param {View} view @param {Pair[]} pairs */
function aboutBlock(view, pairs) {
  const block = blocksSoFar(view).at(-1);
  const own = pairs.filter(({ current }) => current);
  if (!block || own.some(({ gain }) => Number.isNaN(gain))) return "";
  const leads = own.some((pair) => pair.leads);
  const such = pairs.filter((pair) => pair.leads).length > 1 ? "one of them" : "it";
  const drew = `Block ${whole(block.number)} drew ${leads ? such : "no such pair"}`;
  if (Number.isNaN(block.gain)) return `${drew}.`;
  if (!block.stalled) return `${drew}, ${leads ? "and" : "yet"} gained ${short(block.gain)}.`;
  return leads ? `${drew}, but DIRECT did not find the place.` : `${drew}, and stalled.`;
}

/** @param {View} view @param {Pair[]} pairs */
function aboutStop(view, pairs) {
  const { scene } = view;
  const drawn = pairs.filter(({ recent }) => recent);
  const missed = drawn.filter(({ leads }) => leads).length;
  const those = drawn.length === 1 ? "the pair" : `the ${whole(drawn.length)} pairs`;
  const lower = inSense(scene, "lower");
  if (drawn.some(({ gain }) => Number.isNaN(gain))) return "";
  const most = Math.max(...pairs.map(({ gain }) => gain || 0));
  const margin = (blockPhaseAt(view)?.eps ?? 0) * Math.abs(pointOfPlanes(view).f);
  if (missed && most < margin)
    return `But the largest gain is ${short(most, 2)}, and DIRECT's ε test asks for ${short(margin, 2)}.`;
  const such = pairs.filter(({ leads }) => leads).length > 1 ? `${missed} of them` : "it";
  if (missed) return `The last blocks drew ${such}, but DIRECT did not find the ${lower} place.`;
  if (!scene.program) return `DIRECT found nothing ${lower} in ${those} drawn last.`;
  if (!pairs.some(({ leads }) => leads)) return "No other draw would have helped.";
  return drawn.length === 1
    ? "The pair drawn last does not."
    : `None of ${those} drawn last does: ABCD stops too soon.`;
}

/** What the verdicts rest on. @param {View} view @param {boolean} refined */
function basis(view, refined) {
  const { program, noisy } = view.scene;
  const { nodes, planes, waiting } = surveyOf(view);
  if (waiting.length) return `Reading the planes: ${whole(waiting.length)} to go.`;
  if (!planes.size) return "";
  const grid = `Judged on a ${nodes} × ${nodes} grid${program && refined ? ", refined at its best points" : ""}`;
  if (!program) return `${grid}, which misses what is narrower.`;
  return `${grid}${noisy ? ", without the noise" : ""}.`;
}

/** A headline, what follows from it, and what it rests on. @param {View} view @param {Pair[]} pairs */
export function verdictOnGains(view, pairs) {
  const { scene, at } = view;
  const known = pairs.filter(({ gain }) => !Number.isNaN(gain)).length;
  if (!known) return ["No pair's plane is known here.", "", basis(view, true)];
  const count = pairs.filter(({ leads }) => leads).length;
  const headline = `${tally(count, known, pairs.length, "lead")} ${inSense(scene, "lower")}.`;
  const stalled = blockPhaseAt(view) && scene.steps.kind[at] === "Stopped" && scene.stop === "stall";
  const about = isInBlock(view) ? aboutBlock : stalled ? aboutStop : null;
  if (!about) return [headline, "Each square is f over two variables, with the rest held still.", basis(view, true)];
  return [headline, surveyOf(view).waiting.length ? "" : about(view, pairs), basis(view, true)];
}

/** @param {View} view @param {Pair[]} pairs */
export function verdictOnInteraction(view, pairs) {
  const planes = pairs.flatMap(({ plane }) => plane ?? []);
  if (!planes.length) return ["No pair's interaction is known here.", "", basis(view, false)];
  const interacting = planes.filter(({ interacts }) => interacts);
  const headline = `${tally(interacting.length, planes.length, pairs.length, "interact")}.`;
  const shifting = interacting.filter(({ shift }) => shift).length;
  if (!shifting) return [headline, "Moving one variable does not shift another's best value.", basis(view, false)];
  const moving = shifting < interacting.length ? `In ${whole(shifting)} of them, moving` : "Moving";
  const meaning = `${moving} one shifts the other's best value, so a search of one at a time can zigzag.`;
  return [headline, meaning, `Each percentage is that shift, as a share of the box. ${basis(view, false)}`];
}
