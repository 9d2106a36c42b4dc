// "Add to my lecture": the run, step and view on screen go into the lecture that this browser keeps.

import { keyOfRun } from "../data/storage.js";
import { button, div, el, submitButton } from "../dom.js";
import { repack } from "../export/offline.js";
import { SceneFields } from "./fields.js";
import { CLICK_UNITS, LECTURE_LIMITS, runKey } from "./file.js";
import { Draft, keepRecording, NOT_KEPT, UNTITLED } from "./store.js";

/** One iteration of DIRECT: pick, sample, cut. */
const USUAL_CLICKS = 3;

/** The step, the view and the unit of stepping that a player has now. @param {import("../player.js").Player} player */
export function placeInLecture(player) {
  const { step, seen, view } = player.viewpoint();
  return { step, seen: seen || undefined, view, by: CLICK_UNITS[player.transport.unit] };
}

/** @param {import("../player.js").Player} player @returns {LectureScene} */
function sceneOnScreen(player) {
  const [{ scene }, { run = "" }] = [player.view, player.options];
  const recording = run ? keyOfRun(scene) : `${scene.title} ${keyOfRun(scene)}`;
  const title = scene.title.slice(0, LECTURE_LIMITS.title);
  return { title, caption: "", run, recording, ...placeInLecture(player), panels: [], clicks: USUAL_CLICKS };
}

/** Returns the sentence that says how it went, and the scene's number. @param {LectureScene} added @param {Scene} scene @param {Host} host */
async function addToLecture(added, scene, host) {
  const recorded = await keepRecording(runKey(added), await repack(scene));
  const draft = new Draft();
  const lecture = draft.states().at(-1) ?? { title: UNTITLED, scenes: [] };
  const number = lecture.scenes.length + 1;
  if (number > LECTURE_LIMITS.scenes) return { said: "Not added: the lecture is full.", number };
  if (!recorded && !(added.run && host.ask)) return { said: "Not added: this browser will not keep the run.", number };
  draft.write({ ...lecture, scenes: [...lecture.scenes, added] });
  return { said: `Added as scene ${number}.${draft.kept ? "" : ` ${NOT_KEPT}`}`, number };
}

/** @param {import("../player.js").Player} player */
export function sceneAdder(player) {
  const { host } = player;
  if (!host.lecture || player.options.panels) return "";
  const outcome = el("span", { role: "status" });
  const ask = () => {
    player.jump(player.view.at);
    const [added, { scene }] = [sceneOnScreen(player), player.view];
    const fields = new SceneFields((change) => Object.assign(added, change));
    fields.show(added);
    const heading = `Add this scene to “${new Draft().states().at(-1)?.title || UNTITLED}”`;
    const form = el("form", {}, el("b", {}, heading), fields.element);
    const dialog = el("dialog", { "aria-label": heading }, form);
    const confirm = submitButton(form, "Add", async () => {
      dialog.close();
      const { said, number } = await addToLecture(added, scene, host);
      outcome.replaceChildren(`${said} `, el("a", { href: `${host.lecture}?scene=${number}` }, "Open the lecture"));
    });
    const cancel = button("Cancel", () => dialog.close());
    form.append(div("abcd-row", confirm, cancel));
    dialog.onclose = () => dialog.remove();
    element.append(dialog);
    dialog.showModal();
    fields.caption.focus();
  };
  const add = button("Add to my lecture", ask);
  add.title = "Keep this run, step and view in your lecture, with a caption";
  const element = div("abcd-group abcd-adding", add, outcome);
  return element;
}
