/** A request to the session, which `explorer/session.py` answers. */
interface Question extends Own {
  /** A "link" may be run without the parts that it can spare, and a "form" may not. The rest are about that run. */
  kind: "link" | "form" | Gesture | "what-if" | "details" | "download" | "scene" | "many" | "sketch" | "test";
  query: string;
  value?: unknown;
  /** The name that a live run has for this page. */
  viewer?: string;
  /** The other run of a What if. */
  second?: File;
}

type Gesture = "more" | "attempt" | "change" | "second" | "afresh";

/** What of the visitor's own a run needs, on the static site. */
interface Own {
  code?: string;
  rule?: string;
  file?: File;
}

/** A visitor's code may have made this, so the page takes nothing in it for markup. */
interface Answer {
  /** The run's own link, and the form that names it. Without them, what is on screen stays. */
  query?: string;
  form?: string;
  /** A request for `mount.js`, as JSON. */
  show?: string;
  title?: string;
  aside?: string;
  /** Names the function and box. While it stays the same, the step and view carry over to a new run. */
  problem?: string;
  /** Any host can make the run from its query. */
  linked?: boolean;
  messages?: string[];
  fault?: { text: string; formula?: string; position?: number; editor?: "code" | "rule"; line?: number };
  offers?: { label: string; query: string }[];
  changeable?: { name: string; title: string; now: string; accepts: string }[];
  /** What many runs can differ in, with the range to try. A place on the map has none. */
  factors?: { name: string; title: string; range: string }[];
  sliders?: SliderData[];
  /** The query of the same run on its function's formula. */
  asFormula?: string;
  /** Packed: a `ManyReply`, a `Sketch`, and a `Tested`. */
  many?: string;
  sketch?: string;
  tested?: string;
  columns?: LogColumns;
  /** Only a log has this: its formula as it was typed, which may be empty. */
  logFormula?: string;
  /** The run is a file on the server, which may change. */
  watched?: { address: string; version: string };
  table?: Grid;
  python?: string;
  /** Of a What if, with the label of the button that opens its second run. */
  sentences?: string[];
  second?: string;
  scene?: string;
  /** In base64. */
  bytes?: string;
  printed?: string;
}

/** A formula's constant has no value at which it is at `rest`. */
interface SliderData {
  name: string;
  label: string;
  help: string;
  stops: number[];
  now: number;
  rest?: number;
}

interface Grid {
  head: string[];
  rows: (string | { text: string; link: string; strong: boolean })[][];
  note: string;
}

/** `logs/preview.py` describes it. Columns are numbered from 1. */
interface LogColumns {
  columns: string[];
  rows: string[][];
  count: number;
  objective: number | null;
  variables: number[];
  constraints: number[];
  maximize: boolean;
  direction_guessed: boolean;
  tool: string;
  bounds: string;
}

interface Progress {
  text: string;
  share?: number;
  /** This part of the work cannot be stopped. */
  drawing?: boolean;
}

/** It never fails: a fault of the transport is an answer too. `signal` withdraws the question. */
type Ask = (question: Question, signal?: AbortSignal, report?: (progress: Progress) => void) => Promise<Answer>;

interface ExplorerHost extends Host {
  ask: Ask;
  /** Puts the run that is on screen into the form. It is `folded` if only fields under Settings change. */
  fill(form: string, folded: boolean): void;
  /** What of the visitor's own the form names now. */
  own?(): Own;
  /** Ends the run that is being made, which is then shown as far as it got. */
  stop?(): void;
  /** Returns whether the host has shown the answer's fault itself. */
  answered?(answer: Answer, note: string): boolean;
}
