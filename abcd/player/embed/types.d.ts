/** A picture that can be taken away. A race or a chart comes with the `comparison` that it shows. */
interface Sharing {
  actor: import("../player.js").Player | import("../race/race.js").Race | import("../panels/chart.js").Chart;
  host: Host;
  comparison?: Comparison;
  /** What a scene of the lesson already says of it. */
  preset?: Partial<LectureScene>;
}

interface Options {
  /** What an embedded figure shows of the request's one recording. Without it, the address says. */
  figure?: LectureScene;
}
