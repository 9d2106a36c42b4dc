// The frame round any picture: its theme, its keys, and presenter mode.
import { button, div } from "../dom.js";
import { STACKED_BELOW } from "../panels/layout.js";
import { readTheme } from "../panels/panel.js";

const TAKES_ALL_KEYS = "textarea, select, input:not([type=range], [type=checkbox]), [contenteditable], [role=listbox]";
const TAKES_ARROWS = "input[type=range]:not(.abcd-scrubber), [role=slider], [role=tab], [role=radio], [role=grid]";
const TAKES_SPACE = "button, summary, input[type=checkbox], [role=button], [role=switch], [role=radio]";

/** In milliseconds: how long presenter mode shows its controls after the pointer has moved. */
const CONTROLS_LINGER = 2500;

export class Stage {
  /** @param {HTMLElement} parent */
  constructor(parent) {
    this.root = parent.appendChild(div("abcd"));
    this.root.tabIndex = -1;
    this.theme = readTheme(this.root);
    /** Controls that outlast an actor, and stay in presenter mode. @type {HTMLElement | null} */
    this.above = null;
    this.presenting = false;
    /** An embedded figure presents for good, within its frame. */
    this.framed = false;
    this.wantsScreen = false;
    /** @type {Actor | null} */
    this.actor = null;
    /** The Predict whose question is on screen, however deep in a story. @type {import("./predict.js").Predict | null} */
    this.asker = null;
    /** Called when the actor's moment or view may have changed. */
    this.onViewpoint = () => {};
    this.ended = new AbortController();
    const { signal } = this.ended;
    document.addEventListener("keydown", (event) => this.route(event), { signal });
    this.byPointer = false;
    for (const type of ["pointerdown", "keydown"]) {
      const note = () => Object.assign(this, { byPointer: type === "pointerdown" });
      document.addEventListener(type, note, { signal, capture: true });
    }
    document.addEventListener("fullscreenchange", () => document.fullscreenElement || this.present(false), { signal });
    addEventListener("resize", () => this.retheme(), { signal });
    /** The name of the panel that fills the screen, and whether presenter mode was on before it did. */
    this.alone = { name: "", presented: false };
    this.root.addEventListener("abcd-enlarge", ({ target }) => this.enlarge(/** @type {HTMLElement} */ (target)));
    this.dozing = 0;
    this.root.onpointermove = this.root.onpointerdown = () => this.wake();
    // A host page gives no sign when its theme changes.
    this.watch = setInterval(() => this.retheme(), 400);
  }

  retheme() {
    if (!this.root.isConnected) return;
    if (!this.presenting) this.fit();
    const theme = readTheme(this.root);
    if (JSON.stringify(theme) === JSON.stringify(this.theme)) return;
    Object.assign(this.theme, theme);
    this.actor?.redraw?.();
  }

  /** Tells the style sheet how much of the first screen the page has used above us. */
  fit() {
    // A phone scrolls past the controls, which would leave no room at all.
    const controls = this.root.clientWidth < STACKED_BELOW ? 0 : (this.above?.offsetHeight ?? 0);
    let above = this.root.getBoundingClientRect().top + controls;
    for (let outer = this.root.parentElement; outer; outer = outer.parentElement) above += outer.scrollTop;
    this.root.style.setProperty("--abcd-above", `${above < 0.6 * innerHeight ? Math.round(above) : 150}px`);
  }

  /** @param {KeyboardEvent} event */
  route(event) {
    const target = /** @type {Element} */ (event.target);
    if (!this.root.isConnected || event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
    if (target.closest("dialog") || (event.key === "Escape" && this.root.querySelector(":popover-open"))) return;
    // A page that opens in presenter mode may fill the screen only once a key is pressed.
    if (this.wantsScreen && event.key !== "Escape") this.fillScreen();
    if (event.key === "Escape" && this.presenting) return this.present(false);
    const clicker = this.presenting && event.key.startsWith("Page");
    if (!clicker && target.closest(TAKES_ALL_KEYS)) return;
    if (event.key === " " ? target.closest(TAKES_SPACE) : !clicker && target.closest(TAKES_ARROWS)) return;
    // The hints name letters as capitals, and Caps Lock may be on.
    const pressed = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    // A clicker sends Page Up and Page Down; its third button sends "." or "b".
    const clicked = { PageDown: "ArrowRight", PageUp: "ArrowLeft", ".": " ", b: " ", F5: " " }[pressed];
    const key = (this.presenting && clicked) || pressed;
    const steps = this.presenting && !event.shiftKey && (key === "ArrowRight" || key === "ArrowLeft");
    const answered = steps && this.asker?.answerFirst(key === "ArrowRight");
    if (key === "f") this.present(!this.presenting);
    else if (!answered && !this.actor?.onKey?.(key, event.shiftKey)) return;
    event.preventDefault();
  }

  /** A menu or button that the mouse used to change the run would otherwise keep space and the arrows. */
  reclaimKeys() {
    const used = document.activeElement?.closest(`[role=combobox]:not([aria-expanded=true]), ${TAKES_SPACE}`);
    if (this.byPointer && used instanceof HTMLElement) used.blur();
  }

  presentButton() {
    const made = button("", () => this.present(!this.presenting));
    made.className = "abcd-present";
    made.title = "Fill the screen, with large type (F)";
    made.append(div("abcd-unless-presenting", "Present"), div("abcd-if-presenting", "Leave"));
    return made;
  }

  /** Shows presenter mode's controls for a while. */
  wake() {
    if (!this.presenting || this.framed) return;
    this.root.classList.remove("abcd-idle");
    clearTimeout(this.dozing);
    this.dozing = setTimeout(() => this.root.classList.add("abcd-idle"), CONTROLS_LINGER);
  }

  /** Lets a panel fill the screen, or puts it back. @param {HTMLElement} panel */
  enlarge(panel) {
    const on = panel.classList.toggle("abcd-alone");
    this.alone = on ? { name: panel.dataset.panel ?? "", presented: this.presenting } : { ...this.alone, name: "" };
    this.present(on || this.alone.presented);
  }

  /** Takes a new actor in place of the old. A panel that filled the screen still does. @param {Actor | null} actor */
  show(actor) {
    this.actor?.destroy?.();
    this.actor = actor;
    for (const child of [...this.root.children]) if (child !== this.above) child.remove();
    this.root.append(actor?.element ?? "");
    this.root.querySelector(`[data-panel="${this.alone.name}"]`)?.classList.add("abcd-alone");
    this.retheme();
    this.reclaimKeys();
    actor?.redraw?.();
  }

  /** @param {boolean} on */
  present(on) {
    const { root } = this;
    if (on === this.presenting || this.framed) return;
    this.presenting = on;
    root.classList.toggle("abcd-presenting", on);
    // The top layer covers the page even where full screen is refused, as in most embedded frames.
    root.popover = on ? "manual" : null;
    if (on) {
      root.showPopover();
      root.focus();
      this.wake();
      this.fillScreen();
    } else {
      this.wantsScreen = false;
      this.alone.name = "";
      root.querySelector(".abcd-alone")?.classList.remove("abcd-alone");
      if (document.fullscreenElement) document.exitFullscreen();
    }
    this.retheme();
  }

  fillFrame() {
    this.presenting = this.framed = true;
    this.root.classList.add("abcd-presenting");
  }

  fillScreen() {
    const { root } = this;
    this.wantsScreen = document.fullscreenEnabled && navigator.userActivation?.isActive === false;
    if (this.wantsScreen) return;
    document.documentElement.requestFullscreen?.().then(
      () => this.presenting && [root.hidePopover(), root.showPopover(), root.focus()],
      () => {},
    );
  }

  destroy() {
    this.present(false);
    this.actor?.destroy?.();
    this.ended.abort();
    clearInterval(this.watch);
    clearTimeout(this.dozing);
    this.root.remove();
  }
}
