// What `teaching/story.py` sends. Its docstrings say what each field means.

interface StoryShot {
  /** Which of the request's runs. */
  run: number;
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

/** A run, or the sentence that says why it is not there. */
type StoryRun = Scene | string;

/** Where a clicker goes from the end of a chapter: by a link, or in the app by sending `place` as "turn". */
interface StoryNeighbour {
  link: string;
  place: Record<string, number>;
}

interface StoryData {
  scenes: StoryScene[];
  /** A story with a purpose is a page of its own, with its captions in a column. Others sit beside a text. */
  purpose?: string;
  /** Where to go at the end. The first also skips the story. In the app, its position is sent as "leave". */
  exits?: { label: string; link: string }[];
  /** What the address holds beside the scene's number. */
  query?: string;
  /** The chapter's title, for presenter mode, which covers the text. */
  chapter?: string;
  before?: StoryNeighbour;
  after?: StoryNeighbour;
}

interface Options {
  story?: StoryData;
  /** For each run of a gallery: its view, as in a link, and what was run. */
  cards?: { view: string; subject: string }[];
}

/** One scene on screen. */
interface Staging extends Actor {
  /** Moves one step within the scene, and returns false if it has no more that way. */
  step(direction: number): boolean;
  /** The link that opens what is on screen in the explorer, or "". */
  link(): string;
  /** The player whose place the viewer chooses, if there is one. */
  shown(): import("../player.js").Player | null;
}
