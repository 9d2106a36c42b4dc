// Plotly is large, so it is fetched from the page's own server, or unpacked from the page, only when 3-D is opened.

let plotlyAddress = "";
/** @type {Promise<PlotlyLibrary> | null} */
let plotlyLoading = null;

/** Called by a page that does not carry Plotly itself. @param {string} address Relative to the page. */
export function findPlotlyAt(address) {
  plotlyAddress = address;
}

const packedPlotly = () => document.getElementById("abcd-plotly")?.textContent;

export function plotlyIsAtHand() {
  return Boolean(plotlyAddress || document.getElementById("abcd-plotly"));
}

/** @param {string} packed In gzip and base64. */
async function unpackedAddress(packed) {
  const characters = atob(packed);
  const bytes = new Uint8Array(characters.length).map((_, i) => characters.charCodeAt(i));
  const source = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).blob();
  return URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
}

/** The element in which an offline page carries Plotly; empty if it cannot be had. */
export async function plotlyForOfflinePage() {
  const response = plotlyAddress ? await fetch(plotlyAddress).catch(() => null) : null;
  if (!response?.ok || !response.body) return "";
  const bytes = new Uint8Array(
    await new Response(response.body.pipeThrough(new CompressionStream("gzip"))).arrayBuffer(),
  );
  const packed = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  // Built as an element, since this script may itself stand inside a script element.
  const element = { type: "application/gzip", id: "abcd-plotly", textContent: packed };
  return Object.assign(document.createElement("script"), element).outerHTML;
}

async function fetchPlotly() {
  const src = plotlyAddress || (await unpackedAddress(packedPlotly() ?? ""));
  await new Promise((onload, onerror) => {
    document.head.append(Object.assign(document.createElement("script"), { src, charset: "utf-8", onload, onerror }));
  });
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
