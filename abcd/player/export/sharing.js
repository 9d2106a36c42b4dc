// Passing on the picture that is on screen: as a link, or as a player that opens at it.

import { button, div, el } from "../dom.js";
import { repack, saveOfflinePage } from "./offline.js";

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
    const [{ scene }, { step, view }] = [player.view, player.place()];
    const runs = [{ scene: await repack(scene), label: "", text: "", link: "", step }];
    await saveOfflinePage(player.host, "abcd-run.html", scene.title, { kind: "player", runs, options: { view } });
  });
  return div("abcd-row abcd-link", player.host.page ? offline : "", player.address ? copy : "", link);
}
