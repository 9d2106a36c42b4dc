/** What `teaching/assignment.py` sends. The request's runs are the variants of each question in turn. */
interface AssignmentData {
  title: string;
  questions: number;
  seed: number;
}

interface Options {
  assignment?: AssignmentData;
}

/** An evaluation in "You against DIRECT". */
interface GameSample {
  x: number[];
  f: number;
}
