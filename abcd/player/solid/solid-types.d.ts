// The little of Plotly that the 3-D picture uses, and what its parts hand to one another.

interface PlotlyLibrary {
  react(element: HTMLElement, traces: object[], layout: object, config: object): Promise<unknown>;
  purge(element: HTMLElement): void;
  toImage(element: HTMLElement, options: object): Promise<string>;
}

/** A place in the picture, which runs from 0 to 1 along each of its three axes. */
type Place = [number, number, number];

interface SolidAxis {
  title: string;
  ticks: number[];
  labels: string[];
}

/** How the points of the run are placed: on a surface over two variables, or in the box of three. */
interface Solid {
  axes: SolidAxis[];
  caption: string;
  /** The surface or nothing, then the partition and its picks. */
  traces: object[];
  /** Null for a point that is outside the picture or off its slice. */
  place(point: Numbers, f: number): Place | null;
  /** The line between two points, as far as it is in the picture. */
  line(from: number[], to: number[]): Place[];
}

interface Camera {
  eye: { x: number; y: number; z: number };
  center: { x: number; y: number; z: number };
}
