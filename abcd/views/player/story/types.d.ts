// What `teaching/story.py` sends. Its docstrings say what each field means.

interface StoryShot {
  /** Which of the request's runs. */
  run: number;
  steps: number[];
  label: string;
  text: string;
  link: string;
}

interface StoryScene {
  title: string;
  caption: string;
  shots: StoryShot[];
  view: string;
  panels: string[];
  seconds: number;
  controls: boolean;
  unit: number | null;
  slider: string;
  chosen: number;
  chart: ChartData | null;
}

interface StoryData {
  scenes: StoryScene[];
  /** A story with a purpose is a page of its own, with its captions in a column. Others sit beside a text. */
  purpose?: string;
  /** Where to go at the end. The first also skips the story. In the app, its position is sent as "leave". */
  exits?: { label: string; link: string }[];
  /** What the address holds beside the scene's number. */
  query?: string;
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
}
