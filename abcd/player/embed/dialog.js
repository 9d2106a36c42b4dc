// "Embed": the picture on screen for a course page, for reveal.js or for Beamer.

import { fingerprint } from "../data/storage.js";
import { button, div, el, write } from "../dom.js";
import { saveOfflinePage } from "../export/offline.js";
import { SceneDialog } from "../lecture/adding.js";
import { shows3d } from "../lecture/file.js";
import { Chart } from "../panels/chart.js";
import { packRecording } from "../story/recording.js";
import { figureLink } from "./figure.js";
import { saveFrames } from "./frames.js";

/** @param {string} src @param {string} title */
function snippetOf(src, title) {
  return el("iframe", { src, title, width: 700, height: 420, style: "max-width: 100%; border: 0" }).outerHTML;
}

/** @param {Sharing} sharing @param {HTMLElement} opener */
function offerEmbedding(sharing, opener) {
  const { actor, host, comparison } = sharing;
  const dialog = new SceneDialog(sharing, "Embed this picture in a page or a slide");
  const snippet = el("textarea", { rows: 4, readOnly: true, hidden: true, "aria-label": "HTML for your page" });
  const status = el("p", { role: "status" });
  /** @param {string} src @param {string} text */
  const offer = (src, text) => {
    Object.assign(snippet, { value: snippetOf(src, dialog.scene.title), hidden: false }).select();
    // Pages served over plain HTTP have no clipboard; the text is then left selected.
    navigator.clipboard?.writeText(snippet.value).catch(() => {});
    write(status, text);
  };
  const linked = button("Copy the HTML", () =>
    offer(
      figureLink(dialog.scene, Boolean(comparison)),
      `Paste this into your page. It gets the picture from ${location.host}.`,
    ),
  );
  const file = button("Save as a file", async () => {
    const { scene, recording } = dialog.taken();
    const name = `figure-${fingerprint(JSON.stringify(scene)).toString(16)}.html`;
    const runs = [{ scene: await packRecording(recording), label: "", text: "", link: "", step: null }];
    await saveOfflinePage(
      host,
      name,
      scene.title,
      { kind: "figure", runs, options: { figure: scene } },
      shows3d(scene),
    );
    offer(name, `Put ${name} beside your page, and paste this into the page. It needs no server.`);
  });
  const frames =
    actor instanceof Chart
      ? ""
      : button("Frames for Beamer", async () => {
          snippet.hidden = tools.inert = true;
          await saveFrames(actor, dialog.scene, (text) => write(status, text)).finally(() => {
            tools.inert = false;
          });
        });
  const tools = div("abcd-row", dialog.scene.run && host.ask ? linked : "", host.page ? file : "", frames);
  dialog.fields.words.hidden = true;
  // It would no longer say what the fields do.
  dialog.fields.element.oninput = () => {
    snippet.hidden = true;
    write(status, "");
  };
  tools.append(dialog.closer("Close"));
  dialog.open(opener, tools, status, snippet);
}

/** @param {Sharing} sharing */
export function embedder(sharing) {
  const made = button("Embed…", () => offerEmbedding(sharing, made));
  made.title = "This picture alone, for a course page, reveal.js or Beamer";
  return made;
}
