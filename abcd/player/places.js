// The viewer's place outlives a player: a change of settings, Continue, or a visit to another page of the app.

import { Address, readScreen } from "./data/address.js";
import { lastPosition, positionOf } from "./data/scene.js";
import { Player } from "./player.js";

/**
 * Kept on the window, since the app loads these modules again on each of its pages. A reload clears it.
 * @type {{abcdLeft?: {problem: string, request: string, place: Viewpoint}}}
 */
const memory = /** @type {object} */ (globalThis);

/** @param {import("./controls/stage.js").Stage} stage @param {Scene} scene @param {Shown} shown @param {Options} options @param {Host} host */
export function playerFor(stage, scene, shown, options, host) {
  const { problem, query } = options;
  // A page with no server has no query; a notebook's frame has no address at all.
  if (query === undefined && !host.send && !options.panels && location.protocol !== "about:") {
    const [linked, address] = [readScreen(location.hash), new Address("#")];
    const view = linked.view ?? (linked.step === undefined ? options.view : "");
    stage.onViewpoint = () => address.set({ ...stage.actor?.viewpoint?.(), seen: "" });
    const link = () => {
      address.flush();
      return location.href;
    };
    return new Player(
      stage,
      scene,
      { ...shown, step: linked.step ?? shown.step },
      { ...options, view },
      { ...host, link },
    );
  }
  const old = stage.actor instanceof Player && stage.actor.options.problem === problem ? stage.actor : null;
  if (options.live && stage.actor instanceof Player && stage.actor.options.query !== query) stage.actor.scrollToTop();
  const continued = old?.continuing && options.continued;
  const left = problem !== undefined && memory.abcdLeft?.problem === problem ? memory.abcdLeft : null;
  const place = continued ? old.viewpoint() : left?.place;
  // A step or view that is asked for wins, unless this very request has been shown already.
  const request = JSON.stringify([query, shown.step, options.view]);
  const kept = continued || left?.request === request || (shown.step === null && !options.view) ? place : undefined;

  const { number } = scene.steps;
  const step = typeof kept?.step === "number" ? Math.min(kept.step, number[number.length - 1]) : kept?.step;
  const player = new Player(
    stage,
    scene,
    { ...shown, step: step ?? shown.step },
    { ...options, ...(kept && { view: kept.view }) },
    host,
  );
  if (continued && !options.live) {
    player.jump(positionOf(scene, old.view.scene.steps.number[lastPosition(old.view.scene)] - 1));
    player.playTo("end");
  }
  return player;
}
