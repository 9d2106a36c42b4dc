// Learn's table of contents: the tour, the lesson with its chapters, and the gallery.

import { disclosure, el, scrollToTop } from "../dom.js";

/** @param {string} query */
const chapterIn = (query) => new URLSearchParams(query).get("chapter");

export class Contents {
  /** @param {ContentsData} data @param {import("../data/address.js").Address} address */
  constructor({ parts, current }, address) {
    this.parts = parts;
    this.current = current;
    this.address = address;
    /** What names this part in the address. */
    this.query = parts[current].link.split("?")[1] ?? "";
    const links = parts.map(({ title, link }, k) => {
      const made = el("a", { href: link, ariaCurrent: k === current ? "page" : null }, title);
      made.onclick = (event) => {
        if (event.ctrlKey || event.metaKey || event.shiftKey) return;
        event.preventDefault();
        lesson.close();
        if (k !== current) this.open(link);
      };
      return made;
    });
    const [tour, gallery] = [links[0], links[links.length - 1]];
    const lesson = disclosure("Lesson", links.slice(1, -1));
    lesson.opener.ariaCurrent = lesson.body.contains(links[current]) ? "true" : null;
    this.element = el("nav", { className: "abcd-parts", "aria-label": "Contents" }, tour, lesson.element, gallery);
  }

  /** @param {number} direction */
  neighbour(direction) {
    return this.parts[this.current + direction];
  }

  /** Whether the neighbour has scenes, as every part has but the gallery. @param {number} direction */
  hasStory(direction) {
    return this.current + direction < this.parts.length - 1;
  }

  isAddressed() {
    return chapterIn(location.search) === chapterIn(this.query);
  }

  /** @param {string} link @param {string} within A query that says where the part opens. */
  open(link, within = "") {
    const [file, own] = link.split("?");
    const query = [own, within].filter(Boolean).join("&");
    this.address.flush();
    if (file) return location.assign(query ? `${file}?${query}` : file);
    // Streamlit runs its page again with the new address, as after Back. Loading it anew would leave full screen.
    this.address.beginEntry();
    this.address.set({ run: query });
    dispatchEvent(new PopStateEvent("popstate"));
    scrollToTop(this.element);
  }
}
