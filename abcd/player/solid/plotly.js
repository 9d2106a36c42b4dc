// Plotly is large, so it is fetched from the page's own server, or unpacked from the page, only when 3-D is opened.
import { unzipped, zipped } from "../data/gzip.js";
import { el } from "../dom.js";

let plotlyAddress = "";
/** @type {Promise<PlotlyLibrary> | null} */
let plotlyLoading = null;

/** Called by a page that does not carry Plotly itself. @param {string} address Relative to the page. */
export function findPlotlyAt(address) {
  plotlyAddress = address;
}

const packedPlotly = () => document.getElementById("abcd-plotly");

export function plotlyIsAtHand() {
  return Boolean(plotlyAddress || packedPlotly());
}

async function unpackedAddress() {
  const source = await unzipped(packedPlotly()?.textContent ?? "");
  return URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
}

/** The element in which an offline page carries Plotly; empty if it cannot be had. */
export async function plotlyForOfflinePage() {
  const response = plotlyAddress ? await fetch(plotlyAddress).catch(() => null) : null;
  if (!response?.ok) return packedPlotly()?.outerHTML ?? "";
  // Built as an element, since this script may itself stand inside a script element.
  return el("script", { type: "application/gzip", id: "abcd-plotly" }, await zipped(await response.blob())).outerHTML;
}

async function fetchPlotly() {
  const src = plotlyAddress || (await unpackedAddress());
  await new Promise((onload, onerror) =>
    document.head.append(el("script", { src, charset: "utf-8", onload, onerror })),
  );
  return Reflect.get(globalThis, "Plotly");
}

/** A failure is not remembered, so the next opening tries again. */
export function loadPlotly() {
  plotlyLoading ??= fetchPlotly().catch((error) => {
    plotlyLoading = null;
    throw error;
  });
  return plotlyLoading;
}
