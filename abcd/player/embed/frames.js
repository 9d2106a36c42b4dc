// Numbered pictures for Beamer: one where a scene opens, and one for each of its clicks.

import { download } from "../dom.js";
import { playerSlide } from "../export/saving.js";
import { CLICK_UNITS } from "../lecture/file.js";
import { raceSlide } from "../race/figure.js";
import { Race } from "../race/race.js";
import { clickerStops } from "../story/staging.js";

/** The % keeps a space from shifting each picture against the last. @param {File[]} frames */
function beamerText(frames) {
  const overlays = frames.map(({ name }, k) => `  \\includegraphics<${k + 1}>[width=\\linewidth]{${name}}%\n`);
  return `\\begin{frame}\n${overlays.join("")}\\end{frame}\n`;
}

/** The picture on screen goes through the stops, and then back. @param {import("../player.js").Player | Race} actor @param {LectureScene} scene @param {(text: string) => void} report */
export async function saveFrames(actor, { panels, clicks, by }, report) {
  const isRace = actor instanceof Race;
  const stops = isRace
    ? actor.stops(Math.floor(actor.spent), clicks)
    : clickerStops(actor.view.scene, actor.view.at, CLICK_UNITS.indexOf(by), clicks);
  const frames = [];
  for (const [k, stop] of stops.entries()) {
    report(`Drawing frame ${k + 1} of ${stops.length}`);
    actor.jump(stop);
    const slide = isRace ? raceSlide("png", actor) : playerSlide("png", actor, panels, actor.many);
    frames.push(new File([await slide], `frame-${k + 1}.png`));
  }
  actor.jump(stops[0]);
  // Imported here, so that a browser can load the other modules without a bundler.
  const { downloadZip } = await import("client-zip");
  download(await downloadZip([...frames, new File([beamerText(frames)], "frames.tex")]).blob(), "abcd-frames.zip");
  const count = frames.length > 1 ? `${frames.length} frames` : "one frame";
  report(`Saved ${count}. Unpack the zip beside your slides, and write \\input{frames} in them.`);
}
