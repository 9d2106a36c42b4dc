/** Where a run that is still going can be reached. */
interface LiveOptions {
  address: string;
  token: string;
  viewer: string;
  status: LiveStatus | null;
}

/** From `live/run.py`, or with only `open` and `text` from `live/following.py`. */
interface LiveStatus {
  /** More steps may come. */
  open: boolean;
  text: string;
  /** This server calls the function. */
  drives?: boolean;
  spending?: boolean;
  /** It goes on by itself, to the end or to a breakpoint. */
  rushing?: boolean;
  /** What remains of the budget. */
  left?: number | null;
  canContinue?: boolean;
  /** An evaluation that is taking long. */
  slow?: string;
  /** The run waits at a failure that has `choices`. */
  failure?: { at: string; text: string; details: string; choices: ("retry" | "skip" | "skip all")[] };
}

/** How far a live run is to go; `live/goals.py` reads it. Values are in the user's own sense and units. */
type LiveGoal =
  | { to: "end" | "switch" | "best" | "nonfinite" }
  | { to: "step"; unit: number; count: number }
  | { to: "better" | "evaluation"; value: number }
  | { to: "region"; axes: number[]; spans: Span[] };

interface Options {
  live?: LiveOptions;
}

interface View {
  /** The run last grew by a step, or to a breakpoint, that the viewer asked for. */
  stepping?: boolean;
}

interface Session {
  live: import("./live.js").Live | null;
}
