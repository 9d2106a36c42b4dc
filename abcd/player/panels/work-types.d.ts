// What `scene/shares.py` and `trace/sqp_work.py` add to a scene. Those of earlier releases lack it.

/** `offsets` and `changes` have a row for each side probed, with a column for each of `axes`. */
interface SqpProbes extends Columns<"offsets" | "changes" | "slopes"> {
  axes: number[];
  /** In the unit cube. */
  point: number[];
  gradient: Float64Array;
}

/** `after` is 1 if an earlier trial was accepted. Only a trial whose test is known has `needed`. */
interface SqpTrial {
  length: number;
  change: number;
  needed?: number;
  after?: number;
  accepted?: number;
  infeasible?: boolean;
}

interface Scene {
  shares?: Columns<"step" | "iteration" | "best" | "near" | "large" | "sqp">;
  /** By step number. A trial is its length, change, needed, after and accepted. */
  sqpProbes?: Record<number, SqpProbes>;
  sqpTrials?: Record<number, Float64Array>;
}
