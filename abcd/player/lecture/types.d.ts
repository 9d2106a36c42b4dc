// A lecture as its file has it. `docs/lectures.md` describes each field. Fields that are not known here are kept.

interface LectureScene {
  title: string;
  caption: string;
  /** The query of a link to the run. It is empty for a run that came from a file. */
  run: string;
  /** Names the very run that the scene was made from, which a browser or an offline lecture may hold. */
  recording?: string;
  /** Of a race, the evaluation; 0 is then the one that the explorer opens it at. */
  step: number | "end";
  seen?: string;
  view: string;
  panels: string[];
  clicks: number;
  by: string;
}

interface LectureData {
  title: string;
  scenes: LectureScene[];
}

interface Options {
  /** The lecture that the page came with. Each of the request's runs has its key as its label. */
  lecture?: LectureData;
  /** That lecture is only an example, which gives way to the one that this browser keeps. */
  example?: boolean;
  /** The query that makes this run again, if any link can. */
  run?: string;
}

interface Host {
  /** The address of the lecture page. With it, the player offers "Add to my lecture". */
  lecture?: string;
  /** The address of the explorer, to which a lecture's runs link. */
  explorer?: string;
  /** What the many runs beside the player differ in. */
  manyAsked?: () => Partial<OnScreen>;
}
