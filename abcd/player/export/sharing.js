// Every way to keep or pass on what is on screen.
import { button, disclosure, div, el } from "../dom.js";
import { embedder } from "../embed/dialog.js";
import { sceneAdder } from "../lecture/adding.js";
import { Race } from "../race/race.js";
import { repack, saveOfflinePage } from "./offline.js";
import { savingTools } from "./saving.js";

/** @param {import("../player.js").Player} player */
function pictureTools(player) {
  const { host } = player;
  const link = el("input", { type: "text", readOnly: true, hidden: true, "aria-label": "Link to this picture" });
  const copy = button("Copy a link", () => {
    player.jump(player.view.at);
    Object.assign(link, { value: host.link?.(), hidden: false }).select();
    // Pages served over plain HTTP have no clipboard; the link is then left selected.
    navigator.clipboard?.writeText(link.value).catch(() => {});
  });
  // The field would soon name another step than the one on screen.
  link.onblur = () => Object.assign(link, { hidden: true });
  const offline = button("Offline player", async () => {
    player.jump(player.view.at);
    const [{ scene }, { step, view }] = [player.view, player.viewpoint()];
    const runs = [
      { scene: await repack({ ...scene, many: player.many?.data ?? undefined }), label: "", text: "", link: "", step },
    ];
    await saveOfflinePage(host, "abcd-run.html", scene.title, { kind: "player", runs, options: { view } });
  });
  offline.title = "One page that opens at this picture, and needs no server";
  const sharing = { actor: player, host };
  const tools = [host.link ? copy : "", host.page ? offline : "", embedder(sharing), sceneAdder(host, () => sharing)];
  return div("abcd-row abcd-link", el("span", {}, "This picture"), ...tools, link);
}

/** @param {import("../player.js").Player} player */
export function sharingTools(player) {
  const { download } = player.host;
  const data = download && [
    button("Trace file", () => download("trace")),
    button("Evaluations as CSV", () => download("csv")),
  ];
  return div(
    "abcd-sharing",
    pictureTools(player),
    savingTools(player),
    data ? div("abcd-row", el("span", {}, "The run"), ...data) : "",
  );
}

/** A race or a chart has the same in a menu. @param {Race | import("../panels/chart.js").Chart} actor @param {Comparison} comparison @param {Host} host */
export function withSharing(actor, comparison, host) {
  const sharing = { actor, host, comparison };
  const menu = actor instanceof Race ? actor.sharing : disclosure("Save and share", []);
  menu.body.prepend(
    sceneAdder(host, () => sharing),
    embedder(sharing),
  );
  if (!(actor instanceof Race)) actor.element.querySelector(".abcd-present")?.before(menu.element);
  menu.element.classList.add("abcd-unless-presenting");
  return actor;
}
