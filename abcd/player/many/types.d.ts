// What `runs/many.py` and `views/many/picture.py` send.

/** A run without its steps. */
interface Sketch {
  text: string;
  /** `path` has a column for each of these, and `phases` an entry for each of its rows. */
  axes: number[];
  path: Float64Array;
  phases: number[];
  /** In every variable. Empty if no value was finite. */
  best: Float64Array;
  fromStart: boolean;
  /** Its function, where that is not the one on screen. */
  setting?: Partial<Scene>;
  samples?: Float64Array;
  /** Something on the map is being dragged, so the map must keep its window. */
  inPlace?: boolean;
}

/** Drawn from a table, it has only `cell`, `text` and `link`. */
interface OneOfMany extends Sketch {
  /** Counted along the first axis, and then along the second. */
  cell: number;
  change: Change;
  link?: string;
}

/** One way to colour the runs. `colours` and `y` have an entry for each of its `runs`. */
interface Measure {
  name: string;
  title: string;
  runs: number[];
  keys: { label: string; colour: string; x: number[] | null }[];
  colours: number[];
  /** For a curve. `spread` has each cell's lower quartile, median and upper quartile, and `beyond` says what an infinite one means. */
  y?: Float64Array;
  spread?: Float64Array;
  log?: boolean;
  beyond?: string;
}

interface ManyData {
  axes: { title: string; labels: string[] }[];
  measures: Measure[];
  /** The name of the measure that the viewer chose. */
  chosen?: string;
  sentence: string;
  definition: string;
  runs: OneOfMany[];
  total: number;
  /** The cells are places on the map. */
  plane: { axes: number[]; spans: Span[]; anchor: number[] } | null;
  /** Where the run on screen stands, in cells. */
  here: number[] | null;
  /** In a story: with a run's `change` added, it opens that run in the explorer. */
  link?: string;
}

/** Its `runs` follow the `first` that the page has. For the user's own function it has only a `cost` at first. */
interface ManyReply extends ManyData {
  key: string;
  over: string;
  repeats: number;
  /** The `over` of a finer picture, or "". */
  finer: string;
  first: number;
  cost?: string;
}

interface Scene {
  /** Many runs to show beside this one, where no session can make them. */
  many?: ManyData;
}

interface View {
  /** Another run, shown for as long as the pointer is on it or a handle is held. */
  sketch: Sketch | null;
}
