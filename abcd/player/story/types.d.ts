// What `teaching/story.py` sends. Its docstrings say what each field means.

interface StoryShot {
  /** Which of the request's runs. */
  run: number;
  /** A race has its evaluation here, or 0 for its usual one. */
  steps: (number | "end")[];
  label: string;
  text: string;
  link: string;
}

interface StoryScene {
  title: string;
  caption: string;
  shots: StoryShot[];
  view: string;
  seen?: string;
  /** With none, the player has its tabs and its choice of pictures too. */
  panels?: string[];
  seconds: number;
  controls: boolean;
  unit: number | null;
  clicks: number;
  slider: string;
  chosen: number;
  chart: ChartData | null;
  game: { x: number[]; f: number }[] | null;
}

/** A race, What if, Seeds or Suite: what the explorer was asked to show, with its runs unpacked. */
interface Comparison {
  request: ShowRequest;
  scenes: Scene[];
}

type Recording = Scene | Comparison;

/** Or else the sentence that says why it is not there. */
type StoryRun = Recording | string;

/** The parts of Learn: the tour, the chapters, and last the gallery. In the app their links are bare queries. */
interface ContentsData {
  parts: { title: string; link: string }[];
  current: number;
}

interface StoryData {
  scenes: StoryScene[];
  contents?: ContentsData;
  /** The heading of a story that is not a chapter. */
  purpose?: string;
  chapter?: { heading: string; paragraphs: string[]; task: string };
}

/** Where the viewer is within a scene. A slider's stops are counted from 1. */
interface StoryPlace extends Viewpoint {
  stop?: number;
}

interface Options {
  story?: StoryData;
  /** The source of `temml.min.js`, for the mathematics in captions. */
  typesetter?: string;
  /** What the explorer says above a comparison. */
  sentences?: string[];
  /** Above a gallery. */
  contents?: ContentsData;
  /** For each run of a gallery: its view, as in a link, and what was run. */
  cards?: { view: string; subject: string }[];
}

/** One scene on screen. */
interface Staging extends Actor {
  /** Moves one step within the scene, and returns false if it has no more that way. */
  step?(direction: number): boolean;
  /** The link that opens what is on screen in the explorer, or "". */
  link?(): string;
  viewpoint?(): StoryPlace;
  /** The player whose place the viewer chooses. */
  player?: import("../player.js").Player;
  /** The picture to take into a lecture. Of several lanes it is the last. */
  sharing?(): Omit<Sharing, "host">;
  race?: import("../race/race.js").Race | null;
}
