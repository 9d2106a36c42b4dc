// What `scene/path.py` and `scene/switches.py` add to a scene, and the pictures' own choices of view.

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
  /** Had the run not switched: the evaluations at which its best value would have changed, and that value. */
  ghost: Columns<"spent" | "f"> | null;
}

interface Scene {
  switches: SwitchShown[];
  /** For each move of a sub-problem or local step: its gain, its number, and the stalls counted. NaN for other moves. */
  gains: Columns<"gain" | "count" | "stalls">;
  /** For each of SQP's models, 1 if the edge of the box ended its step. */
  stepsToEdge: Float64Array;
  /** For the models whose B starts afresh as a diagonal matrix, that diagonal. */
  diagonals: Record<number, Float64Array>;
}

interface View {
  /** Draw without axes or labels, for a small card. */
  bare?: boolean;
}

/** Panels side by side or stacked, each with its share of the room. */
type Arrangement = string | { across: boolean; parts: [Arrangement, number][] };
