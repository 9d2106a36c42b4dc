// A whole race as one slide: its lanes, their curves and a legend.

import { labelWidth } from "../draw/marks.js";
import { drawing, drawLegend } from "../export/figure.js";

const SLIDE = { w: 960, h: 540, margin: 14, heading: 52, names: 38, picture: 215, foot: 46 };

/** @param {Pen} pen @param {import("./race.js").Race} race */
function drawRace(pen, race) {
  const { theme, lanes } = race;
  const { w, h, margin, heading, names, picture, foot } = SLIDE;
  const [full, width] = [w - 2 * margin, (w - margin) / lanes.length - margin];
  /** The type shrinks to fit. @param {string} text @param {number} x @param {number} y @param {number} room */
  const say = (text, x, y, room, size = 12.5, bold = false) =>
    pen.text(text, x, y, { fill: theme.ink, size: Math.min(size, room / labelWidth(text, 1)), bold, align: "center" });
  pen.rect(0, 0, w, h, { fill: theme.paper });
  say(race.titles, w / 2, 17, full, 15, true);
  say(`${race.headline.textContent} At ${race.status.textContent}.`, w / 2, 37, full);
  for (const [k, lane] of lanes.entries()) {
    const x = Math.round(margin + k * (width + margin));
    const result = `${lane.place.textContent} ${lane.verdict.textContent}`.trim();
    say(lane.run.label, x + width / 2, heading + 10, width, 13, true);
    say(result || lane.standing.textContent, x + width / 2, heading + 27, width);
    lane.panel.draw(pen, { x, y: heading + names, w: Math.round(width), h: picture });
  }
  const top = heading + names + picture + 22;
  say(race.caption.textContent, w / 2, top - 12, full, 11);
  race.paint(pen, { x: margin, y: top, w: full, h: h - top - foot });
  const keys = [...race.curves.keys(pen), ...race.keys(true)];
  drawLegend(pen, theme, keys, { x: margin, y: h - foot, w: full, h: foot - 4 });
}

/** A slide has its own size, whatever the type on screen. @param {"svg" | "png"} format @param {import("./race.js").Race} race */
export function raceSlide(format, race) {
  const { theme } = race;
  const { scale } = theme;
  theme.scale = 1;
  const slide = drawing(format, { ...SLIDE, font: theme.font }, (pen) => drawRace(pen, race));
  theme.scale = scale;
  return slide;
}
