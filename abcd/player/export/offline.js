// One HTML file that needs no server: a page like the one that `show.py` writes, filled in by the browser.

import { zipped } from "../data/gzip.js";
import { download, el } from "../dom.js";
import { findPlotlyAt, plotlyForOfflinePage } from "../solid/plotly.js";

/** The inverse of `unpack`. A scene that has grown since it came has no packed form. @param {object} scene */
export async function repack(scene) {
  /** @type {Float64Array[]} */
  const arrays = [];
  let count = 0;
  const json = JSON.stringify(scene, (_, value) => {
    if (!(value instanceof Float64Array)) return value;
    arrays.push(value.slice());
    count += value.length;
    return { $doubles: [count - value.length, value.length] };
  });
  const { size } = new Blob([json]);
  const padding = " ".repeat((8 - (size % 8)) % 8);
  const parts = [BigUint64Array.of(BigInt(size + padding.length)), json, padding, ...arrays];
  return zipped(new Blob(/** @type {BlobPart[]} */ (parts)));
}

/** The host of a page with no server. It copies the page, less what it shows and the site round it. @returns {Host} */
export function hostOfPage() {
  const { plotly, lecture, explorer, recorder } = document.body.dataset;
  if (plotly) findPlotlyAt(plotly);
  // The page holds this very script, so the marks are not spelt out here.
  const [title, request] = ["TITLE", "REQUEST"].map((name) => `@${name}@`);
  const head = /** @type {HTMLElement} */ (document.head.cloneNode(true));
  head.querySelector("title")?.replaceChildren(title);
  const body = el(
    "body",
    {},
    el("main", {}, el("h1", {}, title), el("div", { id: "picture" })),
    el("script", { type: "application/json", id: "request" }, request),
  );
  const script = document.getElementById("abcd-script")?.outerHTML;
  /** @type {Ask} */
  const ask = async (question) => (await import(new URL(recorder ?? "", location.href).href)).ask(question);
  return {
    lecture,
    explorer,
    ask: recorder ? ask : undefined,
    page: `<!doctype html>\n<html lang="en">${head.outerHTML}<body>${body.innerHTML}${script}`,
  };
}

/** @param {Host} host @param {string} name @param {string} title @param {ShowRequest} request */
export async function saveOfflinePage(host, name, title, request, with3d = true) {
  const filled = { TITLE: el("p", {}, title).innerHTML, REQUEST: JSON.stringify(request).replaceAll("<", "\\u003c") };
  const page = (host.page ?? "").replace(/@(TITLE|REQUEST)@/g, (_, mark) => Reflect.get(filled, mark));
  download(new Blob([page, with3d ? await plotlyForOfflinePage() : ""], { type: "text/html" }), name);
}
