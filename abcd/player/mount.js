// The way in: shows what `show.py` asks for inside an element.

import { Stage } from "./controls/stage.js";
import { Address } from "./data/address.js";
import { unpack } from "./data/scene.js";
import { el } from "./dom.js";
import { hostOfPage } from "./export/offline.js";
import { Gallery } from "./gallery/gallery.js";
import { Assignment } from "./homework/assignment.js";
import { Lecture } from "./lecture/lecture.js";
import { Chart } from "./panels/chart.js";
import { playerFor } from "./places.js";
import { Race } from "./race.js";
import { Story } from "./story/story.js";
import { Variants } from "./variants.js";

/** @type {WeakMap<HTMLElement, {stage: Stage, text: string}>} */
const mounted = new WeakMap();

/** @param {Stage} stage @param {ShowRequest} request @param {Scene[]} scenes @param {Host} host @returns {Actor} */
function actorFor(stage, { kind, runs, options }, scenes, host) {
  if (options.lecture) return new Lecture(stage, scenes, runs, options, host);
  if (options.assignment) return new Assignment(stage, scenes, options.assignment);
  if (options.story) return new Story(stage, options.story, scenes, host);
  if (options.chart) {
    if (options.query) new Address().set({ run: options.query });
    return new Chart(stage, options.chart);
  }
  if (options.query !== undefined) {
    const address = new Address();
    stage.onViewpoint = () => address.set({ run: options.query, ...stage.actor?.viewpoint?.() });
  }
  if (kind === "race") return new Race(stage, scenes, runs, options);
  if (kind === "gallery") return new Gallery(stage, scenes, runs, options);
  if (options.slider) return new Variants(stage, scenes, runs, options);
  return playerFor(stage, scenes[0], runs[0], options, host);
}

/** Showing the same request again changes nothing. @param {HTMLElement} parent @param {string} text @param {Host} host */
export async function mount(parent, text, host) {
  if (mounted.get(parent)?.text === text) return;
  /** @type {ShowRequest} */
  const request = JSON.parse(text);
  const stage = mounted.get(parent)?.stage ?? new Stage(parent, Boolean(request.options.quiet));
  mounted.set(parent, { stage, text });
  if (!stage.actor) stage.root.replaceChildren(el("p", { className: "abcd-hint" }, "Loading the run…"));
  const scenes = await Promise.all(request.runs.map(({ scene }) => unpack(scene)));
  if (mounted.get(parent)?.text !== text) return;
  stage.show(actorFor(stage, request, scenes, host));
}

/** For a page that holds its own request. */
export function showInPage() {
  const [picture, request] = ["picture", "request"].map((id) => document.getElementById(id));
  if (picture) mount(picture, request?.textContent ?? "", hostOfPage());
}

/** What an element shows now. @param {HTMLElement} parent */
export function actorIn(parent) {
  return mounted.get(parent)?.stage.actor;
}

/** @param {HTMLElement} parent */
export function unmount(parent) {
  mounted.get(parent)?.stage.destroy();
  mounted.delete(parent);
}
