// The way in: shows what `show.py` asks for inside an element.

import { Stage } from "./controls/stage.js";
import { Address, readScreen } from "./data/address.js";
import { el } from "./dom.js";
import { Figure } from "./embed/figure.js";
import { hostOfPage } from "./export/offline.js";
import { withSharing } from "./export/sharing.js";
import { Gallery } from "./gallery/gallery.js";
import { Assignment } from "./homework/assignment.js";
import { Lecture } from "./lecture/lecture.js";
import { ManyPages } from "./many/many.js";
import { Chart } from "./panels/chart.js";
import { Player } from "./player.js";
import { Race } from "./race/race.js";
import { loadTypesetter } from "./story/maths.js";
import { unpackRecording } from "./story/recording.js";
import { Story } from "./story/story.js";

/** @type {WeakMap<HTMLElement, {stage: Stage, text: string}>} */
const mounted = new WeakMap();

/** @param {Stage} stage @param {ShowRequest} request @param {Scene[]} scenes @param {Host} host @returns {Actor} */
export function actorFor(stage, request, scenes, host) {
  const { kind, runs, options } = request;
  switch (kind) {
    case "player":
      return new Player(stage, scenes[0], runs[0], options, host);
    case "race":
      return withSharing(new Race(stage, scenes, runs, options), { request, scenes }, host);
    case "chart":
      return withSharing(new Chart(stage, /** @type {ChartData} */ (options.chart)), { request, scenes }, host);
    case "many":
      return new ManyPages(stage, /** @type {any[]} */ (scenes), runs);
    case "gallery":
      return new Gallery(stage, scenes, runs, options);
    case "story":
      return new Story(stage, /** @type {StoryData} */ (options.story), scenes, { host });
    case "lecture":
      return new Lecture(stage, scenes, runs, options, host).story;
    case "figure":
      return new Figure(stage, options.figure, scenes[0], host);
    case "assignment":
      return new Assignment(stage, scenes, /** @type {AssignmentData} */ (options.assignment));
  }
}

/** A player on a page of its own keeps its step and view after the #. @param {Stage} stage @param {ShowRequest} request @param {Scene[]} scenes @param {Host} host */
function anchored(stage, { runs: [shown], options }, [scene], host) {
  const [linked, address] = [readScreen(location.hash), new Address("#")];
  const view = linked.view ?? (linked.step === undefined ? options.view : "");
  const link = () => {
    address.flush();
    return location.href;
  };
  stage.onViewpoint = () => address.set({ ...stage.actor?.viewpoint?.(), seen: "" });
  return new Player(stage, scene, { step: linked.step ?? shown.step }, { ...options, view }, { ...host, link });
}

/** Showing the same request again changes nothing. @param {HTMLElement} parent @param {string} text @param {Host} host */
export async function mount(parent, text, host) {
  if (mounted.get(parent)?.text === text) return;
  /** @type {ShowRequest} */
  const request = JSON.parse(text);
  const stage = mounted.get(parent)?.stage ?? new Stage(parent);
  mounted.set(parent, { stage, text });
  if (!stage.actor) stage.root.replaceChildren(el("p", { className: "abcd-hint" }, "Loading the run…"));
  const scenes = await Promise.all(request.runs.map(({ scene }) => unpackRecording(scene)));
  if (mounted.get(parent)?.text !== text) return;
  loadTypesetter(request.options.typesetter);
  // A notebook's frame has no address.
  const isPage = request.kind === "player" && parent.id === "picture" && !host.send && location.protocol !== "about:";
  stage.show((isPage ? anchored : actorFor)(stage, request, scenes, host));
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
