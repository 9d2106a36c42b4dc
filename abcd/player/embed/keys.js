// The keys of an embedded figure. In reveal.js it takes the clicker while its slide is up, and hands on the rest.

/** In milliseconds. For a second after a slide comes up, reveal.js takes the focus back from any frame in it. */
const FOCUS_CONTESTED = 1500;
const CLICKER = { PageDown: 1, PageUp: -1 };
const ARROWS = { ArrowRight: 1, ArrowLeft: -1 };
/** These work the figure's own controls, and answer its Predict. */
const OWN_KEYS = [" ", "Enter", "Tab", "Shift", "n", "p", "g"];

/** Any other page ignores it. @param {string} method @param {unknown[]} args */
const tellReveal = (method, ...args) => parent.postMessage(JSON.stringify({ method, args }), "*");

/** @param {(direction: number) => boolean} step Returns false at the figure's ends. @param {AbortSignal} signal */
export function shareKeys(step, signal) {
  let [isInDeck, contestedUntil] = [false, 0];
  const hear = (/** @type {MessageEvent} */ { source, data }) => {
    if (source !== parent) return;
    if (data === "slide:start") {
      [isInDeck, contestedUntil] = [true, performance.now() + FOCUS_CONTESTED];
      focus();
    } else if (data === "slide:stop") {
      contestedUntil = 0;
      if (document.hasFocus()) parent.focus();
    }
  };
  const route = (/** @type {KeyboardEvent} */ event) => {
    const { key, keyCode } = event;
    const direction = Reflect.get(isInDeck ? { ...CLICKER, ...ARROWS } : CLICKER, key);
    const isOwn = !direction && (!isInDeck || OWN_KEYS.includes(key));
    if (isOwn || event.ctrlKey || event.metaKey || event.altKey) return;
    event.stopPropagation();
    if (direction && step(direction)) return event.preventDefault();
    // On a plain page the key goes on to scroll it.
    if (isInDeck) event.preventDefault();
    tellReveal("triggerKey", keyCode);
  };
  addEventListener("message", hear, { signal });
  addEventListener("keydown", route, { signal, capture: true });
  addEventListener("blur", () => setTimeout(() => performance.now() < contestedUntil && focus()), { signal });
  // The slide may have come up before this page had loaded.
  tellReveal("startEmbeddedContent");
}
