// The lecture file: JSON that a teacher can read and edit. Every later release must open version 1.

import { readScreen, subjectText } from "../data/address.js";

const [LECTURE_FORMAT, LECTURE_VERSION] = ["abcd-lecture", 1];
export const LECTURE_LIMITS = { scenes: 200, title: 120, caption: 1000, link: 12000, clicks: 999 };
/** In the order of the units of `Scene.steps`. */
export const CLICK_UNITS = ["event", "iteration", "sub-problem", "phase"];

/** @param {unknown} value @returns {value is Record<string, any>} */
const isRecord = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** @param {string} name @param {unknown} value @param {number} most */
function checkedText(name, value, most) {
  if (typeof value !== "string") throw new Error(`"${name}" must be text in quotes`);
  if (value.length > most) throw new Error(`"${name}" may have at most ${most} characters`);
  return value;
}

/** @param {unknown} written @returns {LectureScene} */
export function checkedScene(written) {
  if (!isRecord(written)) throw new Error("it must be an object in braces");
  // A whole link may be pasted in, with its step and view.
  const link = checkedText("run", written.run ?? "", LECTURE_LIMITS.link).replace(/^[^=]*\?/, "");
  const named = readScreen(link);
  const { title = "", caption = "", view = named.view ?? "", panels = [], clicks = 0, by = "event" } = written;
  // The step in a link to a What if is that of the run behind it.
  const { step = named.evaluation ?? (named.whatIf ? 0 : (named.step ?? 0)), seen = named.seen } = written;
  const run = subjectText(named);
  if (!run && !checkedText("recording", written.recording ?? "", LECTURE_LIMITS.link))
    throw new Error('"run" is missing: give the run\'s link, such as "function=branin&method=direct"');
  if (step !== "end" && !(Number.isInteger(step) && step >= 0))
    throw new Error('"step" must be a whole number or "end"');
  if (!(Number.isInteger(clicks) && clicks >= 0 && clicks <= LECTURE_LIMITS.clicks))
    throw new Error(`"clicks" must be a whole number from 0 to ${LECTURE_LIMITS.clicks}`);
  if (!CLICK_UNITS.includes(by)) throw new Error(`"by" must be one of ${CLICK_UNITS.join(", ")}`);
  if (!Array.isArray(panels) || panels.some((name) => typeof name !== "string"))
    throw new Error('"panels" must be a list of names, such as ["map", "hull"]');
  checkedText("title", title, LECTURE_LIMITS.title);
  checkedText("caption", caption, LECTURE_LIMITS.caption);
  checkedText("view", view, LECTURE_LIMITS.link);
  const saw = seen === undefined ? {} : { seen: checkedText("seen", seen, LECTURE_LIMITS.title) };
  return { title, caption, ...written, run, step, ...saw, view, panels, clicks, by };
}

/** Throws an error that names the fault. @param {unknown} written @returns {LectureData} */
export function checkedLecture(written) {
  if (!isRecord(written) || !Array.isArray(written.scenes)) throw new Error('it has no list of "scenes"');
  if (written.scenes.length > LECTURE_LIMITS.scenes)
    throw new Error(`a lecture may have at most ${LECTURE_LIMITS.scenes} scenes`);
  const scenes = written.scenes.map((scene, k) => {
    try {
      return checkedScene(scene);
    } catch (error) {
      throw new Error(`in scene ${k + 1}, ${/** @type {Error} */ (error).message}`);
    }
  });
  return { ...written, title: checkedText("title", written.title ?? "", LECTURE_LIMITS.title), scenes };
}

/** @param {string} text */
function parsedJson(text) {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(`it is not valid JSON (${/** @type {Error} */ (error).message})`);
  }
}

/** Reads a lecture file, or an offline lecture, which also has its runs. @param {Uint8Array} bytes @returns {{lecture: LectureData, runs: Shown[]}} */
export function readLecture(bytes) {
  const encoding = { 255: "utf-16le", 254: "utf-16be" }[bytes[0]] ?? "utf-8";
  let text = "";
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Error("it is not text in UTF-8");
  }
  if (text.trimStart().startsWith("<")) {
    const { options, runs } = parsedJson(/ id="request">([^<]*)</.exec(text)?.[1] ?? "{}");
    if (!options?.lecture) throw new Error("it is a web page, but not an offline lecture");
    return { lecture: checkedLecture(options.lecture), runs };
  }
  const { format, version, ...rest } = parsedJson(text) ?? {};
  if (format !== LECTURE_FORMAT) throw new Error(`it is not a lecture, since its "format" is not "${LECTURE_FORMAT}"`);
  if (version > LECTURE_VERSION) throw new Error(`it has version ${version}, and needs a later release`);
  if (version !== LECTURE_VERSION) throw new Error(`its "version" must be ${LECTURE_VERSION}`);
  return { lecture: checkedLecture(rest), runs: [] };
}

/** Fields at their defaults are left out. @param {LectureData} lecture */
export function lectureText({ scenes, ...rest }) {
  const brief = scenes.map(({ view, panels, clicks, by, ...scene }) => ({
    ...scene,
    ...(view && { view }),
    ...(panels.length && { panels }),
    ...(clicks && { clicks }),
    ...(by !== "event" && { by }),
  }));
  return `${JSON.stringify({ format: LECTURE_FORMAT, version: LECTURE_VERSION, ...rest, scenes: brief }, null, 2)}\n`;
}

/** Names a scene's run among the recordings. @param {LectureScene} scene */
export function runKey({ run, recording }) {
  return [run, recording].filter(Boolean).join(" ");
}

/** An offline page then needs Plotly. @param {LectureScene} scene */
export function shows3d({ view, panels }) {
  return view.includes("picture:3d") || panels.includes("solid");
}
