// The app's components. Streamlit calls one again whenever its data changes.
import { download } from "./dom.js";
import { Explorer, hasBeenShown } from "./explorer/explorer.js";
import { mount, unmount } from "./mount.js";
import { findPlotlyAt } from "./solid/plotly.js";

/** @typedef {{parentElement: HTMLElement, data: any, setTriggerValue: (name: string, value: unknown) => void}} Component */

const SIDEBAR = "[data-testid=stSidebar]";
const UNREACHED = "The server does not answer.";

/** The replies of `asking.py`, a line at a time. @param {URL} address @returns {Ask} */
function askingServer(address) {
  return async ({ second, ...question }, signal, report) => {
    try {
      const body = new Blob([JSON.stringify(question), "\n", second ?? ""]);
      const response = await fetch(address, { method: "POST", body, signal });
      if (!response.ok || !response.body)
        return { fault: { text: (await response.text()).slice(0, 200) || UNREACHED } };
      const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
      let unread = "";
      for (let part = await reader.read(); !part.done; part = await reader.read()) {
        const lines = part.value.includes("\n") ? (unread + part.value).split("\n") : [unread + part.value];
        unread = lines.pop() ?? "";
        for (const line of lines) report?.(JSON.parse(line).progress ?? { text: "Waiting" });
      }
      return JSON.parse(unread).answer;
    } catch {
      return { fault: { text: UNREACHED } };
    }
  };
}

/** Keeps Streamlit's form and the explorer in step. */
class FormLink {
  /** @param {Component} component @param {Host & {ask: Ask}} host */
  constructor({ parentElement, data, setTriggerValue }, host) {
    this.send = setTriggerValue;
    /** What the form holds, as Streamlit last said; and what it has been asked to hold since, the latest last. */
    this.form = data.form;
    /** @type {string[]} */
    this.asked = [];
    this.postponed = "";
    this.explorer = new Explorer(parentElement, { ...host, fill: (form, folded) => this.fill(form, folded) });
    const approach = (/** @type {Event} */ { target }) => {
      if (this.postponed && target instanceof Element && target.closest(SIDEBAR)) this.fill(this.postponed);
    };
    for (const type of ["pointerover", "focusin"]) addEventListener(type, approach, this.explorer.ended);
    // The visitor may have changed the form while this script was loading.
    if (data.edited && !hasBeenShown()) this.explorer.submit("form", data.form);
    else this.explorer.arrive();
  }

  /** Filling costs a rerun, so fields that are `folded` away wait until the visitor turns to the form. @param {string} form */
  fill(form, folded = false) {
    this.postponed = folded && !document.querySelector(`${SIDEBAR} details[open]`) ? form : "";
    if (this.postponed || form === (this.asked.at(-1) ?? this.form)) return;
    this.asked.push(form);
    this.send("fill", { form, was: this.form });
  }

  /** @param {Component} component */
  update({ data: { form }, setTriggerValue }) {
    this.send = setTriggerValue;
    if (form === this.form) return;
    const [wasAsked, wanted = form] = [this.asked.includes(form), this.postponed || this.asked.at(-1)];
    Object.assign(this, { form, asked: [], postponed: "" });
    if (wasAsked) this.fill(wanted);
    else this.explorer.submit("form", form);
  }
}

/** @param {string} script This script's own address. @param {string} plotly Relative to it. @param {string} page */
export function components(script, plotly, page) {
  findPlotlyAt(new URL(plotly, script).href);
  const host = { page, lecture: "./teach", explorer: "./", ask: askingServer(new URL("ask", script)) };
  /** @type {WeakMap<HTMLElement, FormLink>} */
  const links = new WeakMap();
  /** Streamlit also cleans up after a call that a later one has overtaken. @param {HTMLElement} parent @param {() => void} end */
  const onceGone = (parent, end) => () => setTimeout(() => parent.isConnected || end());
  return {
    ask: host.ask,
    /** @param {Component} component */
    showIn({ parentElement, data }) {
      mount(parentElement, data, host);
      return onceGone(parentElement, () => unmount(parentElement));
    },
    /** @param {Component} component */
    explore(component) {
      const parent = component.parentElement;
      const link = links.get(parent) ?? new FormLink(component, host);
      links.set(parent, link);
      link.update(component);
      return onceGone(parent, () => link.explorer.destroy());
    },
    /** @param {Component} component */
    savePage({ data }) {
      download(new Blob([data.text], { type: "text/html" }), data.name);
    },
  };
}
