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

/** Until `signal` ends it. @param {NonNullable<Answer["watched"]>} file @param {() => void} changed @param {AbortSignal} signal */
export async function watchFile({ address, version }, changed, signal) {
  while (!signal.aborted) {
    await new Promise((resolve) => setTimeout(resolve, WATCH_INTERVAL));
    const news = signal.aborted ? null : await askServer(address, { version });
    if (news?.stale && !signal.aborted) changed();
  }
}
