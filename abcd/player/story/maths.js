// Mathematics between dollar signs, as MathML. Only a page with captions carries the typesetter, in its request.

import { el } from "../dom.js";

/** As in Pandoc, a space just inside a sign or a digit after the last means money: "$5 and $6" is text. */
const FORMULA = /(?<!\\)(\$\$?)(?![\s$])([^$]*[^\s$\\])\1(?!\d)/g;
/** In ems and in points: the most that a rule or a space may take. */
const LARGEST = [10, 100];

const typesetter = () => Reflect.get(globalThis, "temml");

/** @param {string | undefined} source Of `temml.min.js`. */
export function loadTypesetter(source) {
  if (!source || typesetter()) return;
  // Removed once it has run, or a saved copy of this page would hold it twice.
  document.head.appendChild(el("script", {}, source)).remove();
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(typesetter().style);
  document.adoptedStyleSheets.push(sheet);
}

/** Null if it cannot be typeset. Temml itself refuses links and images, but not `\ref`. @param {string} tex */
function formula(tex) {
  const made = el("span", { className: "abcd-maths" });
  try {
    typesetter().render(tex, made, { throwOnError: true, trust: false, maxSize: LARGEST });
  } catch {
    return null;
  }
  return made.querySelector("a, [href], [id]") ? null : made;
}

/** @param {string} text @returns {(Node | string)[]} */
export function typeset(text) {
  const words = (/** @type {number} */ from, to = text.length) =>
    text.slice(from, to).replaceAll(" = ", "\u00a0=\u00a0");
  const parts = [];
  let done = 0;
  for (const { 0: whole, 1: sign, 2: tex, index } of text.matchAll(FORMULA)) {
    parts.push(words(done, index), formula(sign === "$$" ? `\\displaystyle ${tex}` : tex) ?? whole);
    done = index + whole.length;
  }
  return [...parts, words(done)];
}
