// From the link of any picture to its recording, by asking the session.

import { readScreen, withDifferences } from "../data/address.js";
import { whole } from "../data/numbers.js";
import { unpack } from "../data/scene.js";
import { comparisonOf } from "./recording.js";

export const MAKING = "Making this scene's run…";

/** @param {Answer} answer */
function refusal({ fault, messages = [], sentences = [] }) {
  const reason = fault?.text ?? [...messages, ...sentences].join(" ");
  return `This scene's run could not be made. ${reason}`;
}

/** @param {OnScreen} screen @param {Ask} ask @param {(text: string) => void} report @returns {Promise<ManyData | string>} */
async function manyRuns({ run, over, plane, repeats, colour }, ask, report) {
  /** @type {OneOfMany[]} */
  let runs = [];
  for (let key = ""; ; ) {
    const answer = await ask({ kind: "many", query: run, value: { over, plane, repeats, key, have: runs.length } });
    if (!answer.many) return refusal(answer);
    /** @type {ManyReply} */
    const reply = await unpack(answer.many);
    key = reply.key;
    runs = [...runs.slice(0, reply.first), ...reply.runs];
    if (runs.length === reply.total) return { ...reply, runs, chosen: colour };
    report(`Making this scene's runs: ${whole(runs.length)} of ${whole(reply.total)}…`);
  }
}

/** @param {string} link @param {Ask} ask @param {(text: string) => void} report @returns {Promise<StoryRun>} */
export async function remade(link, ask, report) {
  const screen = readScreen(link);
  const { run: query, earlier, whatIf, over } = screen;
  const made = await ask(whatIf ? { kind: "what-if", query, value: whatIf } : { kind: "scene", query });
  // A server works for only so long at a time, and then offers to go on.
  if (made.offers?.length && !made.fault) return remade(link, ask, report);
  if (made.show) {
    const request = JSON.parse(made.show);
    request.options.sentences = [...(made.sentences ?? []), ...(made.messages ?? [])];
    return comparisonOf(request);
  }
  if (!made.scene) return refusal(made);
  const before = earlier && (await ask({ kind: "scene", query: withDifferences(query, earlier) }));
  const dashed = before && before.problem === made.problem && before.scene;
  const many = over ? await manyRuns(screen, ask, report) : undefined;
  if (typeof many === "string") return many;
  /** @type {Scene} */
  const scene = await unpack(made.scene);
  const test = screen.view?.split(",").includes("picture:answer") ? await ask({ kind: "test", query }) : null;
  if (test && !test.tested) return refusal(test);
  const [dashedScene, tested] = await Promise.all(
    [dashed, test?.tested].map((packed) => (packed ? unpack(packed) : undefined)),
  );
  return { ...scene, earlier: dashedScene, many, tested: /** @type {any} */ (tested) };
}
