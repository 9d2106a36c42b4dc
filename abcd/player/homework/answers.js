// Which questions a student gets, and the file of their answers. `teaching/marking.py` reads it, and has the same rules.

import { range } from "../data/numbers.js";
import { fingerprint } from "../data/storage.js";

export const MOST_ID_CHARACTERS = 80;

/** Case and spacing do not make another student. @param {string} id */
export function plainId(id) {
  return id.normalize("NFKC").toLowerCase().split(" ").filter(Boolean).join(" ");
}

/** Whether an ID or a name has control characters, or others that cannot be seen. @param {string} text */
export function hasHiddenCharacters(text) {
  return /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}]/u.test(text);
}

/** The variant of each question that a student gets. @param {AssignmentData} assignment @param {string} id @param {number} variants */
export function variantsFor({ seed, questions }, id, variants) {
  return range(0, questions).map((question) => fingerprint(`${seed} ${question} ${plainId(id)}`) % variants);
}

/**
 * A rectangle is named by the number of the evaluation at its centre. The file holds no score.
 * @param {AssignmentData} assignment @param {{id: string, name: string}} student @param {{variant: number, chosen: number[]}[]} answers
 */
export function answersText(assignment, { id, name }, answers) {
  const saved = new Date().toISOString();
  return `${JSON.stringify({ format: "abcd-answers", version: 1, assignment, id, name, saved, answers }, null, 2)}\n`;
}
