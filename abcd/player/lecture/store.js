// Where a browser keeps the lecture that is being written, and the runs of its scenes.

import { recall, remember } from "../data/storage.js";

const MOST_UNDONE = 20;
export const UNTITLED = "My lecture";
export const NOT_KEPT = "This browser keeps nothing after a reload, so save the lecture before you leave.";

/** Every change is read from storage and written back, since the explorer may be adding scenes in another tab. */
export class Draft {
  constructor(key = "lecture") {
    this.key = key;
    /** False once the browser has refused to keep a change. */
    this.kept = true;
  }

  /** Each state that Undo can bring back, and last the present one. @returns {LectureData[]} */
  states() {
    const states = recall(this.key);
    return Array.isArray(states) ? states : [];
  }

  /** @param {LectureData[]} states */
  keep(states) {
    this.kept = remember(this.key, states.slice(-MOST_UNDONE - 1));
  }

  /** @param {LectureData} lecture @param {boolean} merged With the change before, as letters that are typed are. */
  write(lecture, merged = false) {
    this.keep([...this.states().slice(0, merged ? -1 : undefined), lecture]);
  }

  undo() {
    this.keep(this.states().slice(0, -1));
  }
}

/** A packed scene may be larger than all of localStorage. @param {IDBTransactionMode} mode @param {(runs: IDBObjectStore) => IDBRequest} ask */
function withRecordings(mode, ask) {
  return new Promise((done, fail) => {
    const opening = indexedDB.open("abcd");
    opening.onupgradeneeded = () => opening.result.createObjectStore("runs");
    opening.onerror = fail;
    opening.onsuccess = () => {
      const transaction = opening.result.transaction("runs", mode);
      const request = ask(transaction.objectStore("runs"));
      transaction.oncomplete = () => done(request.result);
      transaction.onabort = fail;
      opening.result.close();
    };
  }).catch(() => undefined);
}

/** Returns whether the browser has kept it. @param {string} key @param {string} packed */
export async function keepRecording(key, packed) {
  return (await withRecordings("readwrite", (runs) => runs.put(packed, key))) !== undefined;
}

/** @param {string} key @returns {Promise<string | undefined>} */
export function keptRecording(key) {
  return withRecordings("readonly", (runs) => runs.get(key));
}
