// The web worker: starts Python, then works through the page's questions a slice at a time.

const LINES_PRINTED = 12;
const PACKAGES = ["numpy.zip", "abcd.zip"];
/** @type {string[]} */
let printed = [];
let stopping = false;

/** @param {Record<string, {address: string, bytes: number}>} files @param {string[]} names */
async function downloaded(files, names) {
  const total = names.reduce((sum, name) => sum + files[name].bytes, 0);
  let loaded = 0;
  const counted = () =>
    new TransformStream({
      transform(chunk, controller) {
        loaded += chunk.length;
        const text = `Loading the solver: ${(loaded / 1e6).toFixed(0)} of ${(total / 1e6).toFixed(0)} MB`;
        postMessage({ progress: { text, share: loaded / total } });
        controller.enqueue(chunk);
      },
    });
  const buffers = names.map(async (name) => {
    const response = await fetch(files[name].address);
    if (!response.ok || !response.body) throw new Error(`${name} is missing from this site (${response.status})`);
    return /** @type {const} */ ([name, await new Response(response.body.pipeThrough(counted())).arrayBuffer()]);
  });
  return new Map(await Promise.all(buffers));
}

/** @param {Record<string, {address: string, bytes: number}>} files */
async function startPython(files) {
  const [{ loadPyodide }, { default: createPyodideModule }, buffers] = await Promise.all([
    import(files["pyodide.js"].address),
    import(files["pyodide.asm.js"].address),
    downloaded(files, ["pyodide.asm.wasm", "python_stdlib.zip", "pyodide-lock.json", ...PACKAGES, "readers.zip"]),
  ]);
  postMessage({ progress: { text: "Starting Python" } });
  // Pyodide gets its files from here, with the type that WebAssembly needs and that not every host sends.
  globalThis.fetch = async (address) => {
    const buffer = buffers.get(String(address).split("/").at(-1) ?? "");
    if (!buffer) throw new TypeError("code in this page has no network");
    return new Response(buffer, { headers: { "Content-Type": "application/wasm" } });
  };
  const print = (/** @type {string} */ line) => {
    printed = [...printed.slice(1 - LINES_PRINTED), line.slice(0, 300)];
  };
  const indexURL = new URL(".", files["pyodide.js"].address).href;
  const python = await loadPyodide({ indexURL, createPyodideModule, stdout: print, stderr: print });
  for (const name of PACKAGES)
    python.unpackArchive(buffers.get(name), "zip", {
      extractDir: python.runPython("import site; site.getsitepackages()[0]"),
    });
  // Only a log needs these, so they stay packed until Python imports them.
  python.FS.writeFile("/readers.zip", new Uint8Array(buffers.get("readers.zip") ?? []));
  python.runPython("import sys; sys.path.append('/readers.zip')");
  buffers.clear();
  return python.pyimport("abcd.hosts.browser.worker").begin;
}

/** Lets a message in. A timer would do, but a hidden tab slows those down. */
function breathe() {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(null);
  });
}

/** @type {any} */
let begin;

/** @param {{question: Question, files: Uint8Array[]}} asked */
async function answer({ question, files }) {
  const advance = begin(JSON.stringify(question), ...files);
  try {
    for (;;) {
      const reply = JSON.parse(advance(stopping));
      if (reply.answer) return { ...reply.answer, printed: printed.join("\n") };
      postMessage(reply);
      await breathe();
    }
  } finally {
    advance.destroy();
  }
}

addEventListener("message", async ({ data }) => {
  stopping = Boolean(data.stop);
  try {
    if (data.start) {
      begin = await startPython(data.start);
      postMessage({ ready: true });
    } else if (data.question) {
      printed = [];
      postMessage({ answer: await answer(data) });
    }
  } catch (error) {
    postMessage({ broken: String(error).trim().split("\n").at(-1) });
  }
});
postMessage({ listening: true });
