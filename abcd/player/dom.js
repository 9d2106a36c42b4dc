// Elements are built, never parsed, so users' text stays text.

import { clamp } from "./data/numbers.js";

/** In pixels: between a menu and its button, or the edge of the screen. */
const MENU_GAP = 4;

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, any>} properties Names with a hyphen, and `role`, are attributes.
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function el(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.includes("-") || name === "role") element.setAttribute(name, value);
    else Object.assign(element, { [name]: value });
  }
  element.append(...children);
  return element;
}

/** @param {string} className @param {(Node | string)[]} children */
export function div(className, ...children) {
  return el("div", { className }, ...children);
}

/**
 * The button that ends a form, which Enter in one of its fields presses too.
 * The browser's own submitting does nothing in a frame that forbids forms.
 * @param {HTMLFormElement} form @param {string} text @param {() => void} action
 */
export function submitButton(form, text, action) {
  form.onkeydown = (event) => {
    if (event.key !== "Enter" || event.isComposing || !(event.target instanceof HTMLInputElement)) return;
    event.preventDefault();
    action();
  };
  return Object.assign(button(text, action), { className: "abcd-primary" });
}

/** @param {string} text @param {() => void} action @param {string} label For a button whose text is a sign. */
export function button(text, action, label = "") {
  const made = el("button", label ? { type: "button", title: label, "aria-label": label } : { type: "button" }, text);
  made.onclick = (event) => {
    // After a mouse click, space should mean Play again, not this button.
    if (event.detail) made.blur();
    action();
  };
  return made;
}

/** @param {string} text @param {(on: boolean) => void} action */
export function toggle(text, action, on = false) {
  const made = button(text, () => action(press(made, made.ariaPressed !== "true")));
  press(made, on);
  return made;
}

/** @param {HTMLElement} target @param {boolean} on */
export function press(target, on) {
  target.ariaPressed = String(on);
  return on;
}

/** @param {string} label @param {string[]} texts @param {(index: number) => void} action */
export function menu(label, texts, action, chosen = 0) {
  const made = el("select", { "aria-label": label, title: label }, ...texts.map((text) => el("option", {}, text)));
  made.selectedIndex = chosen;
  let byPointer = false;
  made.onpointerdown = () => {
    byPointer = true;
  };
  made.onchange = () => {
    if (byPointer) made.blur();
    byPointer = false;
    action(made.selectedIndex);
  };
  return made;
}

/** A box to tick, in its label. @param {string} text @param {(on: boolean) => void} action */
export function checkbox(text, action) {
  const box = el("input", { type: "checkbox", onchange: () => action(box.checked) });
  return { box, label: el("label", {}, box, text) };
}

/** Where a menu goes: under its button or else above it, and within the screen. @param {DOMRect} opener @param {DOMRect} body @param {Span} screen */
export function menuPlace({ left, top, bottom }, { width, height }, [right, floor]) {
  const y = bottom + height + 2 * MENU_GAP <= floor ? bottom + MENU_GAP : top - MENU_GAP - height;
  return [clamp(left, MENU_GAP, right - MENU_GAP - width), clamp(y, MENU_GAP, floor - MENU_GAP - height)];
}

/**
 * A button that opens a box of controls. The browser closes it on Escape, and on a click elsewhere.
 * @param {string} text @param {HTMLElement[]} controls @param {string} label For a button whose text is a sign.
 */
export function disclosure(text, controls, label = "") {
  const body = el("div", { className: "abcd-menu", popover: "auto" }, ...controls);
  const opener = Object.assign(
    button(text, () => {}, label),
    { popoverTargetElement: body },
  );
  const element = el("div", { className: "abcd-disclosure", tabIndex: -1 }, opener, body);
  const close = () => body.togglePopover(false);
  // The page may scroll, or the panels change places, while it is open.
  const stayBeside = () => {
    if (!body.matches(":popover-open")) return;
    if (!opener.offsetWidth) return close();
    const { clientWidth, clientHeight } = document.documentElement;
    const [x, y] = menuPlace(opener.getBoundingClientRect(), body.getBoundingClientRect(), [clientWidth, clientHeight]);
    body.style.translate = `${Math.round(x)}px ${Math.round(y)}px`;
    requestAnimationFrame(stayBeside);
  };
  body.addEventListener("beforetoggle", () => requestAnimationFrame(stayBeside));
  element.addEventListener("focusout", ({ relatedTarget }) => {
    if (relatedTarget instanceof Node && !element.contains(relatedTarget)) close();
  });
  return { element, opener, body, close };
}

/** @param {string} label @param {number} max @param {(value: number) => void} action */
export function slider(label, max, action, value = 0) {
  const made = el("input", { type: "range", min: 0, max, value, "aria-label": label });
  made.oninput = () => action(made.valueAsNumber);
  made.onpointerup = () => made.blur();
  return made;
}

/** Leaves the page alone when nothing changed. @param {HTMLElement} target @param {string} text */
export function write(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

/** @param {Blob} blob @param {string} name */
export function download(blob, name) {
  const link = el("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 10000);
}

/** Someone's words as part of a file's name. @param {string} text @param {string} otherwise */
export function fileName(text, otherwise) {
  return (text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [otherwise]).join("-").slice(0, 60);
}

/** The app scrolls one of its own elements, and a plain page scrolls as a whole. @param {HTMLElement} element */
export function scrollToTop(element) {
  for (let outer = element.parentElement; outer; outer = outer.parentElement) outer.scrollTop = 0;
}
