// The page's side of the worker: one question at a time, and a way out if the visitor's code never returns.

/** In milliseconds: how long a worker that is told to stop may stay silent before it is ended. */
const PATIENCE = 2000;
const MOST_FILE_BYTES = 100e6;
const ENDED =
  "The code did not return when it was told to stop, so Python was started again. Look for an endless loop.";

/** @typedef {{message: object, report?: (progress: Progress) => void, resolve: (answer: Answer) => void}} Asked */

/** For a page that has no explorer, such as the lecture's. @param {Site["files"]} files @returns {Ask} */
export function askingWorker(files) {
  const solver = new Solver(files);
  return (...asked) => solver.ask(...asked);
}

export class Solver {
  /** @param {Site["files"]} files */
  constructor(files) {
    const absolute = Object.entries(files).map(([name, file]) => {
      return [name, { ...file, address: new URL(file.address, location.href).href }];
    });
    /** @type {Site["files"]} */
    this.files = Object.fromEntries(absolute);
    /** @type {Worker | null} */
    this.worker = null;
    this.ready = false;
    /** @type {Asked | undefined} */
    this.current = undefined;
    /** @type {Asked[]} */
    this.waiting = [];
    this.timer = 0;
    this.drawing = false;
  }

  start() {
    if (this.worker) return;
    // Only a worker made from a blob is held to this page's Content-Security-Policy.
    const loading = `import(${JSON.stringify(this.files["worker.js"].address)}).catch(reportError)`;
    const source = new Blob([loading], { type: "text/javascript" });
    this.worker = new Worker(URL.createObjectURL(source), { type: "module" });
    this.worker.onmessage = ({ data }) => this.hear(data);
    this.worker.onerror = () => this.ready || this.giveUp("The solver could not be loaded from this site.");
  }

  /** @type {Ask} */
  async ask({ file, second, ...question }, signal, report) {
    const large = [file, second].find((one) => one && one.size > MOST_FILE_BYTES);
    if (large) return { fault: { text: `${large.name} is larger than ${MOST_FILE_BYTES / 1e6} MB.` } };
    const reading = [file, second].map(async (one) => new Uint8Array(one ? await one.arrayBuffer() : []));
    const files = await Promise.all(reading).catch(() => null);
    if (!files) return { fault: { text: "The file has changed or gone since it was chosen. Choose it again." } };
    if (signal?.aborted) return {};
    return new Promise((resolve) => {
      const asked = { message: { question: { ...question, file: file?.name }, files }, report, resolve };
      signal?.addEventListener("abort", () => {
        this.waiting = this.waiting.filter((other) => other !== asked);
        if (this.current === asked && !this.timer) this.stop();
        resolve({});
      });
      this.waiting.push(asked);
      report?.({ text: this.ready ? "Running" : "Loading the solver" });
      this.start();
      this.proceed();
    });
  }

  /** The run so far is shown. Asked a second time, it ends the worker at once. */
  stop() {
    if (!this.current) return;
    if (this.timer) return this.restart(ENDED);
    this.worker?.postMessage({ stop: true });
    this.timer = setTimeout(() => this.drawing || this.restart(ENDED), PATIENCE);
  }

  proceed() {
    if (!this.ready || this.current) return;
    this.current = this.waiting.shift();
    this.current?.report?.({ text: "Running" });
    if (this.current) this.worker?.postMessage(this.current.message);
  }

  /** @param {{listening?: true, ready?: true, progress?: Progress, answer?: Answer, broken?: string}} message */
  hear({ listening, ready, progress, answer, broken }) {
    if (listening) this.worker?.postMessage({ start: this.files });
    if (broken)
      return this.ready
        ? this.restart(`Python failed: ${broken}`)
        : this.giveUp(`The solver could not start. ${broken}.`);
    if (progress) {
      this.drawing = Boolean(progress.drawing);
      (this.current ?? this.waiting[0])?.report?.(progress);
    }
    if (answer) this.settle(answer);
    this.ready ||= Boolean(ready);
    this.proceed();
  }

  /** @param {Answer} answer */
  settle(answer) {
    clearTimeout(this.timer);
    this.current?.resolve(answer);
    Object.assign(this, { current: undefined, timer: 0, drawing: false });
  }

  /** @param {string} text */
  end(text) {
    this.worker?.terminate();
    Object.assign(this, { worker: null, ready: false });
    this.settle({ fault: { text } });
  }

  /** @param {string} text */
  restart(text) {
    this.end(text);
    this.start();
  }

  /** The next question tries again. @param {string} text */
  giveUp(text) {
    this.end(text);
    for (const { resolve } of this.waiting.splice(0)) resolve({ fault: { text } });
  }
}
