/** What `explorer/judging.py` makes of a race. Without `lanes` there is no target, and the curves show f itself. */
interface Judging {
  target: string;
  axis?: string;
  winner?: Announcement;
  lanes: LaneResult[];
}

/** It is kept back until the evaluation `at`. */
interface Announcement {
  at: number;
  text: string;
}

/** After `counts` evaluations the best value was `gaps` from the minimum. A lane that reached the target has a `place`. */
interface LaneResult extends Announcement {
  counts: number[];
  gaps: number[];
  tolerance: number;
  place?: string;
}
