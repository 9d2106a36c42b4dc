// A teacher's own story: shown like any other, and edited, saved and opened in the browser.

import { fingerprint } from "../data/storage.js";
import { button, div, download, el, fileName, press, toggle, write } from "../dom.js";
import { saveOfflinePage } from "../export/offline.js";
import { packRecording } from "../story/recording.js";
import { Story } from "../story/story.js";
import { Editor } from "./editor.js";
import { CLICK_UNITS, checkedLecture, LECTURE_LIMITS, lectureText, readLecture, runKey, shows3d } from "./file.js";
import { LectureRuns } from "./runs.js";
import { Draft, keepRecording, NOT_KEPT, UNTITLED } from "./store.js";

const MOST_LECTURE_BYTES = 200e6;
const NO_SCENES =
  "This lecture has no scenes yet. Find a moment of any run, and choose “Add to my lecture” under Save and share.";

/** @param {LectureScene} scene @param {number} run @param {string | undefined} explorer @returns {StoryScene} */
export function storyScene({ title, caption, run: query, step, seen, view, panels, clicks, by }, run, explorer) {
  const link = query && explorer ? `${explorer}?${query}` : "";
  const shots = [{ run, steps: [step], label: "", text: "", link }];
  const look = { view, seen, panels: panels.length ? panels : undefined, unit: CLICK_UNITS.indexOf(by), clicks };
  return { title, caption, shots, ...look, controls: true, seconds: 0, slider: "", chosen: 0, chart: null, game: null };
}

/** @param {number[]} numbers */
const scenesNamed = (numbers) => `scene${numbers.length > 1 ? "s" : ""} ${numbers.join(", ")}`;

export class Lecture {
  /** @param {import("../controls/stage.js").Stage} stage @param {Scene[]} scenes @param {Shown[]} runs @param {Options} options @param {Host} host */
  constructor(stage, scenes, runs, { lecture, example, typesetter }, host) {
    this.host = host;
    this.typesetter = typesetter;
    this.given = checkedLecture(lecture);
    // Each offline file keeps its own changes.
    this.draft = example ? new Draft() : new Draft(`lecture ${fingerprint(JSON.stringify(lecture))}`);
    this.runs = new LectureRuns(new Map(runs.map(({ label }, k) => [label, scenes[k]])), host);
    /** Names the field that was changed last, whose further letters are one change for Undo. */
    this.typing = "";
    this.heading = el("h1");
    this.name = el("input", { type: "text", maxLength: LECTURE_LIMITS.title, "aria-label": "Title of the lecture" });
    this.name.oninput = () => this.change({ title: this.name.value }, "name");
    this.status = el("p", { className: "abcd-lecture-status", role: "status" });
    this.edit = toggle("Edit", (on) => this.setEditing(on));
    this.undo = button("Undo", () => {
      this.draft.undo();
      this.say("");
      this.show();
    });
    this.editor = new Editor(this);
    const header = el("header", {}, this.heading, this.name, this.tools(stage, Boolean(example)), this.status);
    this.story = new Story(stage, { scenes: [] }, [], { header, editor: this.editor.element, empty: NO_SCENES });
    this.story.onTurn = () => this.editor.show();
    this.story.element.classList.add("abcd-lecture");
    addEventListener("storage", ({ key }) => key?.endsWith(this.draft.key) && this.reload(), this.story.ended);
    this.show(this.story.linked);
  }

  /** @param {import("../controls/stage.js").Stage} stage @param {boolean} example */
  tools(stage, example) {
    const chooser = el("input", { type: "file", accept: ".json,.html", hidden: true });
    chooser.onchange = async () => {
      if (chooser.files?.length) await this.open(chooser.files[0]);
      chooser.value = "";
    };
    const fresh = button("New", () => this.replace({ title: UNTITLED, scenes: [] }, "This is a new lecture."));
    const given = button(example ? "The example" : "As it came", () =>
      this.replace(this.given, `This is “${this.given.title}”, unchanged.`),
    );
    const save = button("Save", () => this.save());
    save.title = "A small file that you can read, edit and open here again";
    const offline = button("Offline HTML", () => this.saveOffline());
    offline.title = "One page that holds the whole lecture, and needs no server";
    return div(
      "abcd-row",
      div("abcd-row abcd-if-editing", this.undo, fresh, given),
      this.edit,
      button("Open", () => chooser.click()),
      save,
      this.host.page ? offline : "",
      stage.presentButton(),
      chooser,
    );
  }

  current() {
    return this.draft.states().at(-1) ?? this.given;
  }

  /** @param {string} text */
  say(text) {
    write(this.status, this.draft.kept ? text : `${text} ${NOT_KEPT}`.trim());
  }

  /** Once the example is being edited it is the teacher's own, and scenes are added to it. @param {boolean} on */
  setEditing(on) {
    this.story.element.classList.toggle("abcd-editing", press(this.edit, on));
    if (on && !this.draft.states().length) this.draft.write(this.given);
    this.say("");
  }

  /** @param {Partial<LectureData>} change @param {string} typing @param {number} number The scene to show. */
  change(change, typing = "", number = this.story.number) {
    const lecture = { ...this.current(), ...change };
    if (lecture.scenes.length > LECTURE_LIMITS.scenes) return this.say("The lecture is full.");
    this.draft.write(lecture, Boolean(typing) && typing === this.typing);
    this.say("");
    if (typing) this.tell(number);
    else this.show(number);
    this.typing = typing;
  }

  /** @param {LectureData} lecture @param {string} said */
  replace(lecture, said) {
    const replaced = this.draft.states().length > 0;
    this.draft.write(lecture);
    this.say(replaced ? `${said} Under Edit, Undo brings back the one before.` : said);
    this.reload(0);
  }

  reload(number = this.story.number) {
    this.runs.retry();
    this.show(number);
  }

  /** Shows the lecture as it is stored, in the fields too. */
  show(number = this.story.number) {
    const { title, scenes } = this.current();
    this.typing = "";
    this.name.value = title;
    this.tell(number);
    this.editor.show();
    const fromHere = [...scenes.slice(this.story.number), ...scenes];
    this.runs.load(fromHere, () => this.story.ended.signal.aborted || this.tell(this.story.number));
  }

  /** @param {number} number */
  tell(number) {
    const { title, scenes } = this.current();
    write(this.heading, title || UNTITLED);
    this.undo.disabled = this.draft.states().length < 2;
    const told = scenes.map((scene, k) => storyScene(scene, k, this.host.explorer));
    this.story.retell(
      told,
      scenes.map((scene) => this.runs.of(scene)),
      number,
    );
    this.editor.suit();
  }

  /** @param {File} file */
  async open(file) {
    try {
      if (file.size > MOST_LECTURE_BYTES) throw new Error(`it is larger than ${MOST_LECTURE_BYTES / 1e6} MB`);
      const { lecture, runs } = readLecture(new Uint8Array(await file.arrayBuffer()));
      for (const { label, scene } of runs) await keepRecording(label, scene);
      this.replace(lecture, `Opened ${file.name}.`);
    } catch (error) {
      this.say(`${file.name} was not opened: ${/** @type {Error} */ (error).message}.`);
    }
  }

  save() {
    const lecture = this.current();
    const name = `${fileName(lecture.title, "lecture")}.lecture.json`;
    download(new Blob([lectureText(lecture)], { type: "application/json" }), name);
    const unlinked = lecture.scenes.flatMap(({ run }, k) => (run ? [] : [k + 1]));
    const caveat = ` It does not hold the run of ${scenesNamed(unlinked)}, which came from a file. The offline HTML does.`;
    this.say(`Saved ${name}.${unlinked.length ? caveat : ""}`);
  }

  async saveOffline() {
    const lecture = this.current();
    this.say("Gathering the runs…");
    this.runs.retry();
    await this.runs.load(lecture.scenes, () => this.tell(this.story.number));
    const missing = lecture.scenes.flatMap((scene, k) => (typeof this.runs.of(scene) === "string" ? [k + 1] : []));
    if (missing.length) return this.say(`Not saved, since there is no run for ${scenesNamed(missing)}.`);
    const distinct = new Map(
      lecture.scenes.map((scene) => [runKey(scene), /** @type {Recording} */ (this.runs.of(scene))]),
    );
    const runs = await Promise.all(
      [...distinct].map(async ([label, run]) => ({
        scene: await packRecording(run),
        label,
        text: "",
        link: "",
        step: null,
      })),
    );
    const name = `${fileName(lecture.title, "lecture")}.html`;
    const [options, with3d] = [{ lecture, typesetter: this.typesetter }, lecture.scenes.some(shows3d)];
    await saveOfflinePage(this.host, name, lecture.title, { kind: "lecture", runs, options }, with3d);
    this.say(`Saved ${name}, which holds the whole lecture.`);
  }
}
