// For the lecture's page, which has no solver of its own: makes the run that a link names.

import { Solver } from "./solver.js";

/** @param {Site["files"]} files @returns {(query: string) => Promise<string>} Gives the packed scene. */
export function recorder(files) {
  const solver = new Solver(files, () => {});
  /** @type {Promise<Answer | null>} */
  let last = Promise.resolve(null);
  return async (query) => {
    last = last.then(() => solver.ask({ kind: "form", query }, [new Uint8Array(), new Uint8Array()]));
    const answer = await last;
    if (!answer?.show) throw new Error(answer?.fault?.text);
    return JSON.parse(answer.show).runs[0].scene;
  };
}
