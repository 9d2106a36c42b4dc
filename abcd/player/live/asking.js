// Questions to the server that go past the page: they cost no rerun.

/** In milliseconds. */
const WATCH_INTERVAL = 700;

/** The answer, or null if the server cannot be reached. @param {string} address @param {object} request */
export async function askServer(address, request) {
  try {
    const response = await fetch(new URL(address, location.href), { method: "POST", body: JSON.stringify(request) });
    return response.ok ? await response.json() : null;
  } catch {
    return null;
  }
}

/** Until `signal` ends it. @param {NonNullable<Options["watched"]>} file @param {Host} host @param {AbortSignal} signal */
export async function watchFile({ address, version }, host, signal) {
  let wait = WATCH_INTERVAL;
  while (true) {
    await new Promise((resolve) => setTimeout(resolve, wait));
    if (signal.aborted) return;
    const stale = (await askServer(address, { version }))?.stale;
    if (stale && !signal.aborted) host.send?.("refresh", 1);
    // Asking again would interrupt a page that is still reading the file.
    wait = stale ? 4 * wait : WATCH_INTERVAL;
  }
}
