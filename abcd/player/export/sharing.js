// Every way to keep or pass on what is on screen.
import { button, div, el } from "../dom.js";
import { sceneAdder } from "../lecture/adding.js";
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
  const tools = [host.link && copy, host.page && offline, sceneAdder(player)].filter((tool) => tool instanceof Node);
  return tools.length ? div("abcd-row abcd-link", el("span", {}, "This picture"), ...tools, link) : "";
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
