// The 3-D picture: a Plotly scene over the panel's canvas, which follows the step and keeps its angle.

import { versionOf } from "../data/scene.js";
import { windowsOf } from "../data/slice.js";
import { viewText } from "../data/view.js";
import { button, checkbox, div } from "../dom.js";
import { marksOn } from "../draw/marks.js";
import { contextOf, newCanvas } from "../draw/pens.js";
import { followBox } from "../panels/map.js";
import { drawEmpty, Panel } from "../panels/panel.js";
import { drawPlane } from "../panels/plane.js";
import { boxesOf } from "./boxes.js";
import { loadPlotly, plotlyIsAtHand } from "./plotly.js";
import { searchNotes, searchTraces } from "./search.js";
import { surfaceOf, surfaceSlice } from "./surface.js";

const PLOTLY_CONFIG = { displayModeBar: false, scrollZoom: false, showSendToCloud: false };
/** The camera's first turn and tilt, and a button's turn, in degrees; its distance, and the point that it faces. */
const CAMERA = { angle: [-70, 48], turn: 30, distance: 2, center: { x: 0, y: 0, z: -0.2 } };
const DEGREE = Math.PI / 180;

/** @param {number[]} angle @returns {Camera} */
export function cameraAt(angle) {
  const [{ center, distance }, [turn, tilt]] = [CAMERA, angle.map((degrees) => degrees * DEGREE)];
  const [out, up] = [distance * Math.cos(tilt), distance * Math.sin(tilt)];
  return { center, eye: { x: out * Math.cos(turn), y: out * Math.sin(turn), z: center.z + up } };
}

/** @param {Camera} camera */
export function angleOf({ eye, center }) {
  const [x, y, z] = [eye.x - center.x, eye.y - center.y, eye.z - center.z];
  return [Math.atan2(y, x), Math.atan2(z, Math.hypot(x, y))].map((radians) => Math.round(radians / DEGREE));
}

/** @param {Scene} scene */
export function hasSolid(scene) {
  return scene.free.length >= 2 && plotlyIsAtHand();
}

function hasWebGl() {
  const context = newCanvas(1, 1).getContext("webgl");
  context?.getExtension("WEBGL_lose_context")?.loseContext();
  return context !== null;
}

/** @param {SolidAxis} axis @param {Theme} theme */
function plotlyAxis({ title, ticks, labels }, { line, scale }) {
  const marks = { tickvals: ticks, ticktext: labels, tickfont: { size: 11 * scale }, gridcolor: line };
  return { title: { text: title }, range: [-0.02, 1.03], zeroline: false, showspikes: false, ...marks };
}

export class SolidPanel extends Panel {
  /** @param {Session} session */
  constructor(session) {
    super("solid", (pen, area) => (pen === this.pen ? this.paint(pen, area) : this.copy(pen, area)));
    this.session = session;
    this.view = session.view;
    this.camera = cameraAt(this.angle);
    /** The angle that the camera was last put at. Until the view's changes, a drag that is under way is left alone. */
    this.aimed = this.angle;
    /** @type {PlotlyLibrary | null} */
    this.plotly = null;
    this.notice = "";
    /** The keys of what is wanted, and of what Plotly has drawn. */
    this.keyed = { wanted: "", drawn: "" };
    /** @type {ReturnType<SolidPanel["build"]> | null} */
    this.figure = null;
    /** @type {{at: number, canvas: HTMLCanvasElement} | null} */
    this.snapshot = null;
    /** @type {Promise<void> | null} */
    this.working = null;
    this.destroyed = false;
    this.plot = div("abcd-plot");
    this.canvas.after(this.plot);
    // A drag may end anywhere on the page.
    const onPress = () => addEventListener("pointerup", () => this.noteTurn(), { once: true });
    this.plot.addEventListener("pointerdown", onPress, { capture: true });
    this.follow = followBox(session);
    this.surface = checkbox("A surface over two variables, not boxes", (surface) => session.setView({ surface }));
    this.surface.label.hidden = this.view.scene.free.length !== 3;
    /** @param {number} degrees */
    const turn = (degrees) => session.setView({ angle: [(this.angle[0] + degrees) % 360, this.angle[1]] });
    const turns = [button("Turn left", () => turn(CAMERA.turn)), button("Turn right", () => turn(-CAMERA.turn))];
    this.offer(div("abcd-group", ...turns), this.follow.label, this.surface.label);
  }

  get boxed() {
    return this.view.scene.free.length === 3 && !this.view.surface;
  }

  get angle() {
    return this.view.angle ?? CAMERA.angle;
  }

  /** Plotly reports a turn only when a mouse ends it, so this asks its scene. @returns {Camera} */
  liveCamera() {
    return Reflect.get(this.plot, "_fullLayout")?.scene?._scene?.getCamera?.() ?? this.camera;
  }

  noteTurn() {
    const angle = angleOf(this.liveCamera());
    if (!this.destroyed && String(angle) !== String(this.angle)) this.session.setView({ angle });
  }

  /** Everything that the picture depends on, but for its size. */
  stateKey() {
    const { view } = this;
    return JSON.stringify([versionOf(view.scene), view.at, view.theme, viewText(view)]);
  }

  build() {
    const view = { ...this.view, motion: null };
    const solid = (this.boxed ? boxesOf : surfaceOf)(view);
    /** @type {any[]} */
    const all = [...solid.traces, ...searchTraces(view, solid)];
    const [traces, notes] = [all.filter(({ x }) => x.length), searchNotes(view, solid)];
    return { ...solid, traces, notes, marks: [...traces, ...notes].map(({ name }) => name) };
  }

  /** @param {Pen} pen @param {Area} area */
  paint(pen, area) {
    const key = `${this.stateKey()}|${area.w}|${area.h}`;
    if (key !== this.keyed.wanted || !this.figure) this.figure = this.build();
    this.keyed.wanted = key;
    [this.follow.box.checked, this.surface.box.checked] = [this.view.follow, this.view.surface];
    for (const mark of this.figure.marks) marksOn(pen).add(mark);
    if (!this.plotly) drawEmpty(pen, area, this.view.theme, this.notice || "Loading the 3-D picture…");
    if (!this.notice && key !== this.keyed.drawn) this.working ??= this.catchUp();
    return `${this.figure.caption}. Drag to turn it`;
  }

  /** Draws the latest step that is wanted. Steps that pass meanwhile are skipped, so playback never waits. */
  async catchUp() {
    await new Promise(requestAnimationFrame);
    if (!this.plotly) await this.start();
    while (this.plotly && this.figure && !this.destroyed && this.keyed.drawn !== this.keyed.wanted) {
      this.keyed.drawn = this.keyed.wanted;
      this.camera = this.aimed === this.angle ? this.liveCamera() : cameraAt(this.angle);
      this.aimed = this.angle;
      const step = this.view.scene.steps.number[this.view.at];
      await this.plotly.react(this.plot, this.figure.traces, this.layout(this.figure), PLOTLY_CONFIG);
      this.plot.dataset.step = String(step);
      await new Promise(requestAnimationFrame);
    }
    this.working = null;
  }

  async start() {
    if (!hasWebGl()) this.notice = "3-D needs WebGL, which this browser has turned off.";
    else this.plotly = await loadPlotly().catch(() => null);
    if (!this.plotly) this.notice ||= "Plotly could not be loaded. Reload the page to try again.";
    if (!this.destroyed) this.render();
  }

  /** @param {ReturnType<SolidPanel["build"]>} figure */
  layout({ axes, notes }) {
    const { theme } = this.view;
    const [xaxis, yaxis, zaxis] = axes.map((axis) => plotlyAxis(axis, theme));
    // The camera's field is fixed in height, so a narrow panel needs a smaller scene.
    const size = Math.min(1, this.area.w / this.area.h / 1.15) * (this.boxed ? 0.85 : 1.1);
    const aspectratio = { x: size, y: size, z: size * (this.boxed ? 1 : 0.45) };
    const turning = { camera: this.camera, dragmode: "turntable", hovermode: false };
    return {
      width: this.area.w,
      height: this.area.h,
      margin: { l: 0, r: 0, t: 0, b: 0 },
      paper_bgcolor: "rgba(0,0,0,0)",
      font: { color: theme.ink, family: theme.font, size: 13 * theme.scale },
      showlegend: false,
      scene: { xaxis, yaxis, zaxis, aspectmode: "manual", aspectratio, annotations: notes, ...turning },
    };
  }

  /** Plotly makes an image only in its own time, so this comes before the picture is saved. */
  async prepare() {
    await this.working;
    if (!this.plotly || !this.pen) return;
    const [{ at }, image] = [this.view, new Image()];
    Reflect.get(this.plot, "layout").scene.camera = this.liveCamera();
    image.src = await this.plotly.toImage(this.plot, {
      format: "png",
      width: this.area.w,
      height: this.area.h,
      scale: 2,
    });
    await image.decode();
    const canvas = newCanvas(image.width, image.height);
    contextOf(canvas).drawImage(image, 0, 0);
    this.snapshot = { at, canvas };
  }

  /** For a saved figure. A step that was not prepared, as in a GIF, gets the flat map. @param {Pen} pen @param {Area} area */
  copy(pen, area) {
    const { view, snapshot, figure } = this;
    if (!figure || snapshot?.at !== view.at) {
      const slice = surfaceSlice(view);
      drawPlane(pen, view, area, slice, windowsOf(view, slice));
      return "Seen from above";
    }
    const { canvas } = snapshot;
    const scale = Math.min(area.w / canvas.width, area.h / canvas.height);
    const [w, h] = [scale * canvas.width, scale * canvas.height];
    pen.image(canvas, { x: area.x + (area.w - w) / 2, y: area.y + (area.h - h) / 2, w, h });
    for (const mark of figure.marks) marksOn(pen).add(mark);
    return figure.caption;
  }

  destroy() {
    this.destroyed = true;
    this.plotly?.purge(this.plot);
  }
}
