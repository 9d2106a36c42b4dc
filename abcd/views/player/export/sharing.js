// Passing on the picture that is on screen: as a link, or as a player that opens at it.

import { button, div, download, el } from "../dom.js";
import { plotlyForOfflinePage } from "../solid/plotly.js";

/** @param {import("../player.js").Player} player */
function offlinePage({ host, packed, view }, /** @type {{step: Shown["step"], view: string}} */ place) {
  const runs = [{ scene: packed, label: "", text: "", link: "", step: place.step }];
  const request = JSON.stringify({ kind: "player", runs, options: { view: place.view } }).replaceAll("<", "\\u003c");
  const title = el("p", {}, view.scene.title).innerHTML;
  // The page holds this very script, so the two names are not spelt out here.
  return (host.page ?? "").replace(/@(TITLE|REQUEST)@/g, (_, name) => (name === "TITLE" ? title : request));
}

/** @param {import("../player.js").Player} player */
export function sharingTools(player) {
  const link = el("input", { type: "text", readOnly: true, hidden: true, "aria-label": "Link to this picture" });
  const copy = button("Copy a link to this picture", () => {
    player.jump(player.view.at);
    player.address?.write();
    Object.assign(link, { value: location.href, hidden: false }).select();
    // Pages served over plain HTTP have no clipboard; the link is then left selected.
    navigator.clipboard?.writeText(link.value).catch(() => {});
  });
  // The field would soon name another step than the one on screen.
  link.onblur = () => Object.assign(link, { hidden: true });
  const offline = button("Offline player, opening here", async () => {
    player.jump(player.view.at);
    download(
      new Blob([offlinePage(player, player.place()), await plotlyForOfflinePage()], { type: "text/html" }),
      "abcd-run.html",
    );
  });
  return div("abcd-row abcd-link", player.host.page ? offline : "", player.address ? copy : "", link);
}
