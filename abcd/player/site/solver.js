// The page's side of the worker: one question at a time, and a way out if the visitor's code never returns.

/** In milliseconds: how long a worker that is told to stop may stay silent before it is ended. */
const PATIENCE = 2000;
const ENDED =
  "The code did not return when it was told to stop, so Python was started again. Look for an endless loop.";

/** @typedef {{question: Question, files: Uint8Array[], resolve: (answer: Answer | null) => void}} Asked */

export class Solver {
  /** @param {Site["files"]} files @param {(progress: Progress | null, canStop: boolean) => void} report */
  constructor(files, report) {
    const absolute = Object.entries(files).map(([name, file]) => {
      return [name, { ...file, address: new URL(file.address, location.href).href }];
    });
    /** @type {Site["files"]} */
    this.files = Object.fromEntries(absolute);
    this.report = report;
    /** @type {Worker | null} */
    this.worker = null;
    this.ready = false;
    /** @type {Asked | null} */
    this.current = null;
    /** @type {Asked | null} */
    this.next = null;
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
    this.report({ text: "Loading the solver", share: 0 }, false);
  }

  /** Takes the place of any earlier question, which gets null. @param {Question} question @param {Uint8Array[]} files @returns {Promise<Answer | null>} */
  ask(question, files) {
    return new Promise((resolve) => {
      this.cancel();
      this.next = { question, files, resolve };
      this.start();
      this.proceed();
    });
  }

  cancel() {
    this.next?.resolve(null);
    this.next = null;
    this.current?.resolve(null);
    if (!this.timer) this.stop();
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
    [this.current, this.next] = [this.next, null];
    this.report(this.current && { text: "Running" }, true);
    if (this.current) this.worker?.postMessage({ question: this.current.question, files: this.current.files });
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
      this.report(progress, this.ready);
    }
    if (answer) this.settle(answer);
    this.ready ||= Boolean(ready);
    this.proceed();
  }

  /** @param {Answer} answer */
  settle(answer) {
    clearTimeout(this.timer);
    this.current?.resolve(answer);
    Object.assign(this, { current: null, timer: 0, drawing: false });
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
    this.next?.resolve({ fault: { text } });
    this.next = null;
    this.report({ text, share: 0 }, false);
  }
}
