// What the app's server offers to a lecture.

/** @param {URL} address Where `ui/shared/lecture_runs.py` answers a link's query with its run. @returns {Host} */
export function lectureHost(address) {
  /** @param {string} query */
  const record = async (query) => {
    const response = await fetch(Object.assign(new URL(address), { search: query })).catch(() => null);
    if (!response) throw new Error("the server does not answer.");
    if (response.ok) return response.text();
    throw new Error(
      [400, 403, 503].includes(response.status) ? await response.text() : `the server answered ${response.status}.`,
    );
  };
  return { lecture: "./lecture", explorer: "./", record };
}
