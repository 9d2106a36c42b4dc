/** What `site/export.py` puts in the page. */
interface Site {
  form: Declared;
  opening: string;
  /** The file that holds the answer for each recorded run, by its query. */
  recorded: Record<string, string>;
  files: Record<string, { address: string; bytes: number }>;
}

interface Declared {
  functions: { name: string; title: string; least: number; fixed: boolean }[];
  methods: {
    name: string;
    title: string;
    summary: string;
    takesStart: boolean;
    settings: { name: string; usual: string; help: string; words: string[] }[];
  }[];
  help: Record<string, string>;
  mostEntrants: number;
  /** The run of a link that names none. */
  unnamed: string;
}

/** A run, as the parameters of a link and whatever of the visitor's own it needs. */
interface Described {
  query: string;
  code?: string;
  rule?: string;
  /** Play the rule's run by itself, and not in a race. */
  alone?: boolean;
  file?: Record<string, string | number | boolean>;
}

interface Question extends Described {
  kind: "link" | "form" | "more" | "attempt" | "change" | "what-if" | "download";
  value?: unknown;
}

/** The visitor's code runs in the worker that sends this, so the page takes nothing in it for markup or an address. */
interface Answer {
  /** A request for the player. */
  show?: string;
  query?: string;
  step?: Shown["step"];
  title?: string;
  aside?: string;
  messages?: string[];
  fault?: { text: string; editor?: "code" | "rule"; line?: number; position?: number };
  results?: string;
  python?: string;
  /** What What if can change, with a hint for each. */
  changeable?: Record<string, string>;
  sentences?: string[];
  /** In base64. */
  bytes?: string;
  printed?: string;
}

interface Progress {
  text: string;
  share?: number;
  /** The run has ended, and its scene is being built. */
  drawing?: boolean;
}
