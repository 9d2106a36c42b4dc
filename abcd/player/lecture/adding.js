// The picture on screen as a lecture's scene. "Add to my lecture" puts it in the lecture that this browser keeps.

import { readScreen, subjectText } from "../data/address.js";
import { whole } from "../data/numbers.js";
import { fingerprint, keyOfRun } from "../data/storage.js";
import { button, div, el, submitButton } from "../dom.js";
import { Player } from "../player.js";
import { Race } from "../race/race.js";
import { isComparison, packRecording } from "../story/recording.js";
import { SceneFields } from "./fields.js";
import { CLICK_UNITS, LECTURE_LIMITS, runKey } from "./file.js";
import { Draft, keepRecording, NOT_KEPT, UNTITLED } from "./store.js";

/** One iteration of DIRECT: pick, sample, cut. */
const USUAL_CLICKS = 3;

/** The moment, the view and the unit of stepping that a picture has now. @param {Actor} actor */
export function placeInLecture(actor) {
  const { step, evaluation, seen, view = "" } = actor.viewpoint?.() ?? {};
  const by = CLICK_UNITS[actor instanceof Player ? actor.transport.unit : 0];
  return { step: evaluation ?? step ?? 0, seen: seen || undefined, view, by };
}

/** What a picture shows, with its link and a name for this very recording. @param {Sharing} sharing */
function subjectOf({ actor, host, comparison }) {
  if (!(actor instanceof Player)) {
    const { request } = /** @type {Comparison} */ (comparison);
    const name = fingerprint(JSON.stringify(request)).toString(16);
    const title = actor instanceof Race ? actor.titles : actor.data.title;
    return { title, run: request.options.run ?? "", name, recording: /** @type {Comparison} */ (comparison) };
  }
  const [{ scene }, { run = "" }, many] = [actor.view, actor.options, actor.many?.data ?? undefined];
  const beside = many && fingerprint(JSON.stringify([many.sentence, many.axes, many.chosen, many.runs.length]));
  return {
    title: scene.title,
    run: run && subjectText({ ...readScreen(run), ...(many && host.manyAsked?.()) }),
    name: [!run && scene.title, keyOfRun(scene), beside?.toString(16)].filter(Boolean).join(" "),
    recording: { ...scene, many },
  };
}

/** Asks how the picture on screen is to be shown elsewhere. */
export class SceneDialog {
  /** @param {Sharing} sharing @param {string} heading */
  constructor(sharing, heading) {
    const { actor } = sharing;
    if (actor instanceof Player) actor.jump(actor.view.at);
    if (actor instanceof Race) actor.jump(Math.floor(actor.spent));
    const { title, run } = subjectOf(sharing);
    const words = { title: title.slice(0, LECTURE_LIMITS.title), caption: "" };
    this.sharing = sharing;
    /** @type {LectureScene} */
    this.scene = {
      ...words,
      run,
      ...placeInLecture(actor),
      panels: [],
      clicks: "viewpoint" in actor ? USUAL_CLICKS : 0,
      ...sharing.preset,
    };
    this.fields = new SceneFields((change) => Object.assign(this.scene, change));
    this.fields.show(this.scene);
    this.fields.suit(this.scene, actor);
    this.form = el("form", {}, el("b", {}, heading), this.fields.element);
    this.element = el("dialog", { className: "abcd-scene-dialog", "aria-label": heading }, this.form);
    this.element.onclose = () => this.element.remove();
  }

  /** Many runs go on being made while the teacher types, so the recording is taken last. */
  taken() {
    const { name, recording } = subjectOf(this.sharing);
    return { scene: { ...this.scene, recording: name }, recording };
  }

  /** @param {string} text */
  closer(text) {
    return button(text, () => this.element.close());
  }

  /** Not inside the opener's menu, which a dialog closes. @param {HTMLElement} opener @param {HTMLElement[]} parts */
  open(opener, ...parts) {
    this.form.append(...parts);
    opener.closest(".abcd")?.append(this.element);
    this.element.showModal();
  }
}

/** Returns the sentence that says how it went, and the scene's number. @param {{scene: LectureScene, recording: Recording}} taken @param {Host} host */
async function addToLecture({ scene, recording }, host) {
  const recorded = await keepRecording(runKey(scene), await packRecording(recording));
  const draft = new Draft();
  const lecture = draft.states().at(-1) ?? { title: UNTITLED, scenes: [] };
  const number = lecture.scenes.length + 1;
  if (number > LECTURE_LIMITS.scenes) return { said: "Not added: the lecture is full.", number };
  if (!recorded && !(scene.run && host.ask)) return { said: "Not added: this browser will not keep the run.", number };
  draft.write({ ...lecture, scenes: [...lecture.scenes, scene] });
  const { runs = [], total = 0 } = (isComparison(recording) ? undefined : recording.many) ?? {};
  const part = runs.length < total ? `, with the ${whole(runs.length)} of ${whole(total)} runs made so far` : "";
  return { said: `Added as scene ${number}${part}.${draft.kept ? "" : ` ${NOT_KEPT}`}`, number };
}

/** @param {Host} host @param {() => Sharing} shown What is on screen when the button is pressed. */
export function sceneAdder(host, shown) {
  if (!host.lecture) return "";
  const outcome = el("span", { role: "status" });
  const ask = () => {
    const dialog = new SceneDialog(shown(), `Add this scene to “${new Draft().states().at(-1)?.title || UNTITLED}”`);
    const confirm = submitButton(dialog.form, "Add", async () => {
      dialog.element.close();
      const { said, number } = await addToLecture(dialog.taken(), host);
      outcome.replaceChildren(`${said} `, el("a", { href: `${host.lecture}?scene=${number}` }, "Open the lecture"));
      /** @type {HTMLElement | null} */ (add.closest(".abcd-menu"))?.togglePopover(true);
    });
    dialog.open(add, div("abcd-row", confirm, dialog.closer("Cancel")));
    dialog.fields.caption.focus();
  };
  const add = button("Add to my lecture", ask);
  add.title = "Keep this picture in your lecture, with a caption";
  return div("abcd-group abcd-adding", add, outcome);
}
