// What the parts of `scene/` add to a scene, and the pictures' own choices of view.

interface SwitchShown {
  step: number;
  /** The first move of the phase that is left, and the end of its moves. */
  before: Span;
  /** The last `small` gains were at most `threshold`, which caused the switch. */
  small: number;
  threshold: number | null;
  /** What leads on: a local search, a block of coordinates, or nothing that can be drawn. */
  lead: "descent" | "pair" | "";
  /** The moves along that way. The first is the point at which it begins. */
  way: number[];
  pair: number[];
  /** Only where the matrix of pairs shows the blocks that follow: the gain that is a stall, their size and their ε. */
  negligible?: number;
  size?: number;
  eps?: number;
  /** Had the run not switched: the evaluations at which its best value would have changed, and that value. */
  ghost: Columns<"spent" | "f"> | null;
}

/** What a grid shows of one pair's plane through a point. */
interface Plane {
  /** How far below the point its lowest place lies, and that place's two coordinates. */
  gain: number;
  lowest: number[];
  /** f is no sum g(x) + h(y) there. */
  interacts: boolean;
  /** How far the best value of one variable moves as the other crosses the box, as a share of its side. */
  shift: number;
}

/** A sub-problem of the block phase, counted from 1. `gain` is NaN until it ends. */
interface Block {
  number: number;
  axes: number[];
  gain: number;
  stalled: boolean;
}

interface Pair {
  axes: number[];
  plane?: Plane;
  /** The latest block that held it. A `recent` one came after the last gain, and a `current` one is this step's. */
  block?: Block;
  recent: boolean;
  current: boolean;
  /** The most that it is known to gain, or NaN; and whether that is more than a stall. */
  gain: number;
  leads: boolean;
}

/** In the unit cube. `covariance` goes row by row, or is the diagonal alone. `better` lists the samples it follows. */
interface Cloud {
  centre: Float64Array;
  covariance: Float64Array;
  /** Otherwise it is a trust region, which ends at one standard deviation. */
  random: boolean;
  better: number[];
  /** Drawn in place of the ellipsoid. One standard deviation then reaches the sides of the box that holds its move. */
  simplex?: Simplex;
}

/** `vertices` are samples, best first. The rows of `trials`, in the unit cube, would replace the last of them. */
interface Simplex {
  vertices: number[];
  move: string;
  trials: Float64Array;
  /** Empty until the move is taken; then the new vertices, each in the place of the old. */
  after: number[];
}

/** A line or a plane that was evaluated on request. In `f`, the last axis runs fastest. */
interface Probed {
  axes: number[];
  anchor: Float64Array;
  nodes: number;
  /** Only a close-up has these: the window that was asked for, along each axis. */
  spans?: Span[];
  places: Float64Array[];
  f: Float64Array;
}

/** The way down from the answer, or the floor of its valley. `axes` are the two variables that move most. */
interface TestedPath extends Columns<"x" | "f" | "answer"> {
  leadsDown: boolean;
  axes: number[];
  answerF: number;
  /** For a valley: f at each point if only the first of the axes had moved there. */
  wall: Float64Array;
}

/** What the test of the answer found. Its `findings` include the run's own. */
interface Tested {
  findings: Finding[];
  sentence: string;
  spent: number;
  /** The variables, by how much f changes when each alone moves by `move`. */
  ranking: Columns<"axis" | "move" | "change">;
  path: TestedPath | null;
}

/** A start, or else a turn of the survey or an earlier run, which have no point that was `chosen`. */
interface StartRow {
  origin: string;
  title: string;
  /** Step numbers: its first, and the one that chose its point. */
  step: number;
  chosen: number | null;
  spent: number;
  /** A row of `Scene.minima`, which may tie with the `best`. `ending` says why there is none, or why it is only the best point so far. */
  minimum: number | null;
  best: boolean;
  ending: string;
}

/** A row has the steps from each of its `turns` to the next turn. One that pauses, or a cloud, may have several. */
interface Starts {
  rows: StartRow[];
  turns: Columns<"step" | "row">;
  summary: string;
}

interface Scene {
  tested?: Tested;
  starts?: Starts | null;
  /** -1 if the run maximises. Every value in a scene is the caller's f times this, but for what `program` gives. */
  sign: number;
  constrained: boolean;
  /** Programs for each g ≤ 0 and each h = 0, where they are known. */
  inequalities: [string, Numbers][][];
  equalities: [string, Numbers][][];
  /** For each sample that is infeasible, by how much it breaks each constraint. */
  excesses: (Float64Array | null)[];
  /** By selection: the constraints' weights, and for each pick its d, f, P and the highest t at which it is least. */
  envelopes: Record<number, { weights: Float64Array; lines: Float64Array }>;
  errors: string[];
  /** How many evaluations an earlier run paid for. They come first. */
  known: number;
  /** By step number: the samples that a batch is made of, where some were evaluated before. */
  reused: Record<number, number[]>;
  clouds: Cloud[];
  /** The `total` distinct minima of the whole run, best first, with how many local searches ended at each. */
  minima: Columns<"x" | "f" | "count"> & { total: number };
  probes: { spent: number; waiting: number; slices: Probed[]; closeups: Probed[] };
  switches: SwitchShown[];
  /** For each move of a sub-problem or local step: its gain, its number, and the stalls counted. NaN for other moves. */
  gains: Columns<"gain" | "count" | "stalls">;
  /** For each of SQP's models, 1 if the edge of the box ended its step. */
  stepsToEdge: Float64Array;
  /** For the models whose B starts afresh as a diagonal matrix, that diagonal. */
  diagonals: Record<number, Float64Array>;
}

/** Colours from the best to the worst, with the values at their edges. */
interface Shading {
  colours: string[];
  levels: number[];
}

interface View {
  /** The ranges that are brushed in the overview, by axis. Axis n is f, and the other outputs follow it. */
  brush: Map<number, Span>;
  /** The two variables that the viewer opened in the matrix of pairs. */
  pair: number[] | null;
  /** The row of the starts that has the pointer or the focus. */
  pointedStart?: number;
  /** Draw without axes or labels, for a small card. */
  bare?: boolean;
  /** The samples are many, and are drawn finer. */
  crowded?: boolean;
}

/** Panels side by side or stacked, each with its share of the room. */
type Arrangement = string | { across: boolean; parts: [Arrangement, number][] };
