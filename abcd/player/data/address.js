// What is on screen, as the text of a link. The address bar, a lecture's scene and an offline file all hold this.

/** The parameters that do not name the run, in the order in which they are written. */
const PARAMETERS = /** @type {const} */ ({
  scene: "scene",
  over: "over",
  plane: "plane",
  repeats: "repeats",
  colour: "colour",
  earlier: "earlier",
  whatIf: "what_if",
  step: "step",
  evaluation: "evaluation",
  seen: "seen",
  view: "view",
});
/** These name what is compared, although they are given as a `view`. */
const COMPARISONS = /^view=(race|seeds|suite)$/;
/** Streamlit reads these from the address again on every rerun. */
const EMBEDDING = /^embed(_options)?=/;
const TRACKING = /^(utm_\w+|\w*clid)(=|$)/;
/** In milliseconds. Safari refuses more than 100 changes in 30 seconds. */
const LEAST_INTERVAL = 320;

/** @param {string | undefined} text */
const countIn = (text) => (/^\d+$/.test(text ?? "") ? Number(text) : undefined);

/** @param {string} text A query, with or without its ? or #. @returns {OnScreen} */
export function readScreen(text) {
  /** @type {Record<string, string>} */
  const found = {};
  const run = [];
  for (const part of text.replace(/^[?#]/, "").split("&")) {
    if (!part || EMBEDDING.test(part) || TRACKING.test(part)) continue;
    const [[name, value]] = new URLSearchParams(part);
    const field = Object.entries(PARAMETERS).find(([, parameter]) => parameter === name)?.[0];
    if (field && !COMPARISONS.test(part)) found[field] = value;
    else run.push(part);
  }
  const step = found.step === "end" ? "end" : countIn(found.step);
  return { ...found, run: run.join("&"), step, evaluation: countIn(found.evaluation), scene: countIn(found.scene) };
}

/** @param {Partial<OnScreen>} screen */
export function screenText(screen) {
  const parts = Object.entries(PARAMETERS).map(([field, name]) => {
    const value = encodeURIComponent(Reflect.get(screen, field) ?? "");
    return value && `${name}=${value.replaceAll("%2C", ",").replaceAll("%3A", ":")}`;
  });
  return [screen.run, ...parts].filter(Boolean).join("&");
}

/** The link without its moment and view: all that must be made again. @param {Partial<OnScreen>} screen */
export function subjectText({ run, over, plane, repeats, colour, earlier, whatIf }) {
  return screenText(whatIf ? { run, whatIf } : { run, over, plane, repeats, colour, earlier });
}

/** How `other` differs from the run `query`. A parameter that it lacks is left empty. @param {string} query @param {string} other */
export function differences(query, other) {
  const [ours, theirs] = [new URLSearchParams(query), new URLSearchParams(other)];
  const names = [...new Set([...ours.keys(), ...theirs.keys()])].filter((name) => ours.get(name) !== theirs.get(name));
  return String(new URLSearchParams(names.map((name) => [name, theirs.get(name) ?? ""])));
}

/** The inverse: the query of the other run. @param {string} query @param {string} changes */
export function withDifferences(query, changes) {
  const changed = new URLSearchParams(query);
  for (const [name, value] of new URLSearchParams(changes)) {
    if (value) changed.set(name, value);
    else changed.delete(name);
  }
  return String(changed);
}

/** Keeps the address bar on the picture shown. */
export class Address {
  /** @param {"?" | "#"} sign A file with no server keeps its place after a #. */
  constructor(sign = "?") {
    this.sign = sign;
    this.path = location.pathname;
    this.embedding = location.search.split(/[?&]/).filter((part) => EMBEDDING.test(part));
    this.query = "";
    this.timer = 0;
    this.written = -Infinity;
    this.beginsEntry = false;
  }

  /** @param {Partial<OnScreen>} screen */
  set(screen) {
    const query = [screenText(screen), ...(this.sign === "?" ? this.embedding : [])].filter(Boolean).join("&");
    if (query === this.query && (this.sign === "?" ? location.search : location.hash) === this.sign + query) return;
    this.query = query;
    this.cancel();
    // Even with no wait, the timer lets the changes of one gesture be written together.
    if (this.beginsEntry) this.write();
    else this.timer = setTimeout(() => this.write(), this.written + LEAST_INTERVAL - performance.now());
  }

  /** The picture so far stays in the browser's history, so that Back returns to it. */
  beginEntry() {
    this.flush();
    this.beginsEntry = true;
  }

  /** Writes at once what was waiting. */
  flush() {
    if (this.timer) this.write();
  }

  write() {
    this.cancel();
    this.written = performance.now();
    const address = this.sign + this.query + (this.sign === "?" ? location.hash : "");
    const change = this.beginsEntry ? "pushState" : "replaceState";
    this.beginsEntry = false;
    try {
      if (location.pathname === this.path) history[change](history.state, "", address);
    } catch {
      // A page in a sandboxed frame, as in a course system's preview, may not change its address.
    }
  }

  cancel() {
    clearTimeout(this.timer);
    this.timer = 0;
  }
}

/** The link to a picture, at the moment and view on screen. @param {string} link @param {Actor} actor */
export function linkAt(link, actor) {
  const [page, query] = link.split("?");
  return link && `${page}?${screenText({ ...readScreen(query), ...actor.viewpoint?.() })}`;
}
