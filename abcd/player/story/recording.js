// What a scene shows: one run, or a comparison of several. Pages and browsers keep both in the same packed form.

import { unpack } from "../data/scene.js";
import { repack } from "../export/offline.js";

/** @param {Recording} recording @returns {recording is Comparison} */
export const isComparison = (recording) => "request" in recording;

/** @param {ShowRequest} request @returns {Promise<Comparison>} */
export async function comparisonOf(request) {
  return { request, scenes: await Promise.all(request.runs.map(({ scene }) => unpack(scene))) };
}

/** @param {string} packed @returns {Promise<any>} */
export async function unpackRecording(packed) {
  const recording = await unpack(packed);
  return isComparison(recording) ? comparisonOf(recording.request) : recording;
}

/** A comparison's request still holds its runs, packed. @param {Recording} recording */
export function packRecording(recording) {
  return repack(isComparison(recording) ? { request: recording.request } : recording);
}
