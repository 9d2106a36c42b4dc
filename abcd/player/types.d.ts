// The shapes that `scene/build.py` and `show.py` send, and the state that the player's modules share.
// A "position" indexes `Scene.steps`; a "step number" indexes the run's events. They differ only in a thinned run.

type Numbers = ArrayLike<number> & Iterable<number>;
type Columns<Names extends string> = Record<Names, Float64Array>;
type Span = [number, number];

interface Tiling {
  axes: number[];
  low: number[];
  high: number[];
  base: Float64Array | null;
  measure: "diagonal" | "side" | "depth" | "level";
  /** How its rectangles are picked, and phrases for the verdicts: see `narration/selections.py`. */
  rule: string;
  picker: string;
  absent: string;
  epsStart: string;
  epsNote: string;
  /** Its cells are rows first..end of `Scene.cells`. Parents, leaders and picks count from `first`. */
  first: number;
  end: number;
  count: number;
}

type Leaders = Columns<"cell" | "value" | "verdict" | "kLow" | "kHigh" | "gap" | "rival"> & {
  note: Record<number, string>;
};

interface Finding {
  title: string;
  evidence: string;
  step: number;
  advice: string;
  setting: string;
  alarm: boolean;
}

interface Scene {
  title: string;
  method: string;
  n: number;
  variables: string[];
  /** A log's word for its own numbers, which `samples.trial` holds. Both are empty if it has none. */
  counter: string;
  low: Float64Array;
  high: Float64Array;
  /** For `data/space.js`, which alone maps to and from the unit cube. */
  mappings: { scale: "linear" | "log"; low: number; high: number; whole?: boolean; step?: number; labels?: string[] }[];
  free: number[];
  /** Empty when the minimum is unknown. */
  fMin: Float64Array;
  minimisers: Float64Array;
  /** The values have noise, so they may lie below `fMin`. The program has none. */
  noisy?: boolean;
  well?: { x: number[]; radii: number[]; missed: boolean } | null;
  program: [string, Numbers][] | null;
  digits: number; // Significant digits that tell this run's values apart.
  stop: string;
  thinned: string;
  warning: string;
  cutsOneSide: boolean;
  /** Another release or processor may take other steps from the start. */
  stepsMayChange?: boolean;
  /** The method goes on from new starts until its budget ends. */
  restarts?: boolean;
  /** The step to show when none is asked for; see `scene/opening.py`. */
  opening?: number | null;
  /** The run of the same problem that this one replaced on screen. */
  earlier?: Scene;
  code: string[];
  colours: { phases: Record<string, string>; marks: Record<"picked" | "rejected" | "best", string>; series: string[] };
  findings: Finding[];
  /**
   * `records` lists the samples that were a new best. Samples whose values tie have the same `tie`. `error` is a row
   * of `errors`, or -1. `violation` is empty without constraints.
   */
  samples: Columns<"x" | "f" | "number" | "position" | "records" | "tie" | "error" | "violation" | "trial">;
  /** Only in a run that expects noise. By sample: what was believed of each point that was believed best. */
  estimates?: Record<number, { mean: number; error: number; text: string }>;
  /** If the function returns a dict: the name of f, and a column of `values` for each other name, laid end to end. */
  outputs?: { objective: string; names: string[]; values: Float64Array };
  /**
   * `judged` is 1 while the step's selection still describes its rectangles, and `subject` is the cell that its
   * sentence is about. -1 stands for none.
   */
  steps: Columns<"number" | "phase" | "unit" | "spent" | "kept" | "batch" | "best" | "line" | "K" | "subject"> &
    Columns<"tiling" | "selection" | "judged" | "model" | "cloud" | "stalls" | "patience"> & {
      kind: string[];
      sentence: string[];
    };
  tilings: Tiling[];
  cells: Columns<"parent" | "axis" | "low" | "high" | "sample" | "size" | "born" | "died">;
  selections: Columns<"step" | "iteration" | "tiling" | "threshold" | "lowest"> &
    Columns<"firstLeader" | "endLeader" | "firstNear" | "endNear" | "firstPick" | "endPick">;
  leaders: Leaders;
  nearest: Leaders;
  picks: Float64Array;
  /** What the caller's own rule said of a row of `picks`. */
  reasons: Record<number, string>;
  moves: Columns<"step" | "f" | "phase" | "subproblem" | "jump" | "x"> & { axes: (number[] | null)[] };
  /** `vectors` holds five per model, in the unit cube: point, gradient, step, added, removed. */
  models: Columns<"step" | "f" | "slope" | "predicted" | "kept" | "reset" | "vectors">;
}

/** What a value has gained; see `scene/growth.py`. */
type Growth =
  | { value: unknown }
  | { keys: Record<string, Growth> }
  | { items: [number, unknown][] }
  | { inserts: [number, Float64Array][]; at: Float64Array; to: Float64Array };

/** The moment and the view. A run has a `step`, and a race an `evaluation`. */
interface Viewpoint {
  step?: number | "end" | null;
  evaluation?: number;
  /** What the run had reached at that step; see `data/remade.js`. */
  seen?: string;
  /** The choices of view; see `data/view.js`. */
  view?: string;
}

/** All that a link says; see `data/address.js`. */
interface OnScreen extends Viewpoint {
  /** The query that names the run or the runs, or else the page. */
  run: string;
  /** Of a story, counted from 1. */
  scene?: number;
  /** How the dashed earlier run differs from this one. */
  earlier?: string;
  /** The change that What if shows, as in eps=0.1. */
  whatIf?: string;
  /** The many runs beside it: see `runs/design.py`. `colour` names their measure. */
  over?: string;
  plane?: string;
  repeats?: string;
  colour?: string;
}

interface Shown {
  scene: string;
  label: string;
  text: string;
  link: string;
  step: number | "end" | null;
}

interface Options {
  /** The pictures to show. Naming them also hides the debugger. */
  panels?: string[];
  /** The choices of view, as in a link. */
  view?: string;
  seen?: string;
  canContinue?: boolean;
  canTry?: boolean;
  /** The host can test the answer, with at most this many evaluations. They are `costly` on the user's own function. */
  test?: { most: number; costly: boolean };
  /** The host evaluates the slices that a `probe` asks for. */
  canProbe?: boolean;
  /** The host answers a `change` of these settings with a new run. */
  canRerun?: string[];
  evaluation?: number;
  judging?: Judging;
  unit?: number;
  chart?: ChartData;
}

interface Host {
  /** An offline page, with @TITLE@ and @REQUEST@ to fill in. */
  page?: string;
  ask?: Ask;
  send?: (name: string, value: number | object) => void;
  /** Shows where a run with this change would go, until the next one is sent. */
  sketch?: (change: Change, inPlace: boolean) => void;
  /** The result, and the Python lines that make the run, as they are now. */
  details?: () => Promise<{ result: Node; python: string }>;
  /** Nothing comes of a test that failed or was stopped. */
  test?: () => Promise<Tested | undefined>;
  download?: (kind: "trace" | "csv") => void;
  /** The link to what is on screen. */
  link?: () => string;
}

/** Settings for a new run of the same problem. */
type Change = Record<string, number | number[] | string>;

interface Theme {
  ink: string;
  paper: string;
  faint: string;
  line: string;
  dark: boolean;
  /** Of type and marks: larger when presenting. */
  scale: number;
  font: string;
}

/** What is being looked at. Every picture is a function of this. */
interface View {
  scene: Scene;
  at: number;
  theme: Theme;
  /** While a forward step is animated: the position that it left, and the eased share of the way. */
  motion: { from: number; t: number } | null;
  /** The layers that are switched from their default. */
  layers: Set<string>;
  /** The arrangement of panels; "" follows the phase. */
  picture: string;
  hovered: number;
  /** The point that was clicked; the rectangle that holds it stays marked from step to step. */
  pinned: number[] | null;
  /** The K slider, from 0 (off) to 1. */
  sweep: number;
  /** How often the plot of f against size has been narrowed to a third. */
  hullZoom: number;
  log: boolean;
  follow: boolean;
  bySubproblem: boolean;
  /** The unit of a step, and steps a second, once the viewer has chosen them. */
  unit: number | null;
  speed: number | null;
  /** In 3-D: a surface in place of the boxes, and the camera's turn and tilt in degrees. */
  surface: boolean;
  angle: number[] | null;
  /** The variable that the viewer opened among many, or -1. */
  opened: number;
  axes: number[];
  zooms: Map<string, Span[]>;
  /** A student's guesses, while a prediction is open or being marked. */
  guesses: Set<number> | null;
  /** Hide what is still to come. */
  blind: boolean;
  /** Predict is on, with neither a question nor an answer on screen. */
  between: boolean;
  region: { axes: number[]; spans: Span[] } | null;
}

interface Style {
  stroke?: string;
  fill?: string;
  width?: number;
  dash?: number[];
  alpha?: number;
}

interface TextStyle {
  fill: string;
  size: number;
  align?: "left" | "center" | "right";
  bold?: boolean;
  upright?: boolean;
  /** An outline that keeps it legible over lines. */
  halo?: string;
}

interface Area {
  x: number;
  y: number;
  w: number;
  h: number;
}

/** Something to draw on: a canvas, or an SVG file. */
interface Pen {
  line(points: number[], style: Style): void;
  rect(x: number, y: number, w: number, h: number, style: Style): void;
  dots(points: number[], radius: number, style: Style): void;
  text(text: string, x: number, y: number, style: TextStyle): void;
  image(source: HTMLCanvasElement, area: Area): void;
  clip(area: Area, draw: () => void): void;
  /** Draws with the origin at (x, y), enlarged by `scale`. */
  placed(x: number, y: number, scale: number, draw: () => void): void;
  /** A drawing that only grows: `draw` adds what lies after `from`, and starts afresh when `from` is -1. */
  layer(key: string, upTo: number, draw: (pen: Pen, from: number) => void): void;
}

/** The part of the box that the map shows: one or two axes through `anchor`. */
interface Slice {
  axes: number[];
  anchor: number[];
  key: string;
  /** The viewer, not the solver, chose the axes. */
  chosen: boolean;
}

/** A legend's text, and its mark in a box of 24 by 18. */
type LegendKey = [string, (pen: Pen) => void];

interface Pointer {
  hover?: (x: number, y: number) => void;
  /** A finger leaves as soon as it has tapped. */
  leave?: (byTouch: boolean) => void;
  click?: (x: number, y: number, byTouch: boolean) => void;
  drag?: (from: Span, to: Span, start: Span, shifted: boolean) => void;
  release?: () => void;
  /** Returns whether it took the turn of the wheel. */
  zoom?: (x: number, y: number, factor: number, forced: boolean) => boolean;
}

/** What a stage shows: a player, a race, a gallery or a chart. */
interface Actor {
  element: HTMLElement;
  /** Returns whether it took the key. */
  onKey?(key: string, shifted: boolean): boolean;
  redraw?(): void;
  destroy?(): void;
  /** An actor that has one calls its stage's `onViewpoint` whenever that may have changed. */
  viewpoint?(): Viewpoint;
}

/** What the parts of a player may ask of it. */
interface Session {
  view: View;
  options: Options;
  host: Host;
  predict: import("./controls/predict.js").Predict;
  pictures: import("./panels/pictures.js").Pictures;
  previewing: boolean;
  redraw(): void;
  /** The one way to change the view. It redraws. */
  setView(change: Partial<View>): void;
  /** Asks the host for a new run. Offer it only for the settings in `options.canRerun`. */
  rerun(change: Change): void;
  /** A forward move may take some seconds of motion. */
  moveTo(at: number, seconds?: number): void;
  /** Pause, and move. */
  jump(at: number, seconds?: number): void;
  hover(cell: number): void;
  pin(point: number[] | null): void;
  /** `cell` is the rectangle meant, where it is known. */
  choose(point: number[] | null, cell?: number): void;
  rollSweep(): void;
  sweep(share: number): void;
}

interface ChartData {
  title: string;
  xTitle: string;
  yTitle: string;
  logX: boolean;
  logY: boolean;
  hint: string;
  labels: string[];
  colours: string[];
  /** Further plots, which share this one's legend. */
  beside?: ChartData[];
  /** What the legend calls each look that is a mark. */
  marks?: Record<string, string>;
  /** `runs` holds one entry for the whole curve, or one for each of its points. */
  curves: { series: number; look: string; x: number[]; y: number[]; runs: { text: string; link: string }[] }[];
}

interface ShowRequest {
  kind: "player" | "race" | "gallery" | "chart" | "many" | "story" | "lecture" | "figure" | "assignment";
  runs: Shown[];
  options: Options;
}
