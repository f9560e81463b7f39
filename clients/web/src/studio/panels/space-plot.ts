// One or two of a motion's parameters as a plot: its clips, their hull, the request and the present point.
import { MathUtils } from "three";
import type { Motion } from "../../client";
import { html, onDrag, setAttributes, svg } from "../dom";
import { formatParameter } from "../format";
import type { Spot } from "./graph-layout";
import { convexHull } from "./hull";

const INSET = 20;
const TRAIL_LENGTH = 45;

export interface PlotShape {
  /** Indices of parameters. */
  across: number;
  up?: number;
  width: number;
  height: number;
}

export interface PlotListener {
  moved(parameter: number, value: number): void;
  changed(released: boolean): void;
}

/** A positive turn is to the left, so it is drawn there. */
export function growsLeftwards(parameter: string): boolean {
  return parameter === "turn";
}

export class SpacePlot {
  readonly element: HTMLElement;
  private readonly request = svg("circle", { class: "request", r: 8 });
  private readonly present = svg("circle", { class: "present", r: 4.5 });
  private readonly trail = svg("polyline", { class: "trail" });
  private readonly recent: string[] = [];
  /** The pixels at which each axis has its minimum and its maximum. */
  private readonly spans: { x: [number, number]; y: [number, number] };

  constructor(
    private readonly motion: Motion,
    private readonly shape: PlotShape,
    listener: PlotListener,
  ) {
    const { width, height } = shape;
    const mirrored = growsLeftwards(motion.parameters[shape.across].name);
    this.spans = {
      x: mirrored ? [width - INSET, INSET] : [INSET, width - INSET],
      y: [height - INSET - 4, INSET + 4],
    };

    const spots = motion.clips.map(({ parameters }) => this.spotOf(parameters));
    const corners = convexHull(spots).map(({ x, y }) => `${x},${y}`);
    const clips = spots.map(({ x, y }, at) =>
      svg("circle", { class: "clip", cx: x, cy: y, r: 3 }, svg("title", {}, motion.clips[at].name)),
    );
    const drawing = svg(
      "svg",
      { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `The clips of ${motion.name}` },
      svg("polygon", { class: "hull", points: corners.join(" ") }),
      ...this.labels(mirrored),
      this.trail,
      ...clips,
      this.request,
      this.present,
    );
    this.element = html("div", { class: "space-plot" }, drawing);
    onDrag(this.element, (press) => {
      const move = (event: PointerEvent) => {
        this.read(event, listener);
        listener.changed(false);
      };
      move(press);
      return { move, end: () => listener.changed(true) };
    });
  }

  /** `present` is undefined while the motion is not playing. */
  show(request: readonly number[], present: readonly number[] | undefined): void {
    const asked = this.spotOf(request);
    setAttributes(this.request, { cx: asked.x.toFixed(1), cy: asked.y.toFixed(1) });
    setAttributes(this.present, { visibility: present ? "visible" : "hidden" });
    if (present) {
      const { x, y } = this.spotOf(present);
      setAttributes(this.present, { cx: x.toFixed(1), cy: y.toFixed(1) });
      if (this.recent.push(`${x.toFixed(1)},${y.toFixed(1)}`) > TRAIL_LENGTH) this.recent.shift();
    } else {
      this.recent.length = 0;
    }
    setAttributes(this.trail, { points: this.recent.join(" ") });
  }

  private spotOf(values: readonly number[]): Spot {
    const along = (index: number, [from, to]: [number, number]) => {
      const { minimum, maximum } = this.motion.parameters[index];
      const share = maximum > minimum ? (values[index] - minimum) / (maximum - minimum) : 0.5;
      return MathUtils.lerp(from, to, MathUtils.clamp(share, 0, 1));
    };
    const { across, up, height } = this.shape;
    return { x: along(across, this.spans.x), y: up === undefined ? height / 2 - 6 : along(up, this.spans.y) };
  }

  private read({ clientX, clientY }: PointerEvent, listener: PlotListener): void {
    const box = this.element.getBoundingClientRect();
    const tell = (index: number, pixels: number, [from, to]: [number, number]) => {
      const { minimum, maximum } = this.motion.parameters[index];
      const share = MathUtils.inverseLerp(from, to, (pixels * this.shape.width) / box.width);
      listener.moved(index, MathUtils.lerp(minimum, maximum, MathUtils.clamp(share, 0, 1)));
    };
    tell(this.shape.across, clientX - box.left, this.spans.x);
    if (this.shape.up !== undefined) tell(this.shape.up, clientY - box.top, this.spans.y);
  }

  private labels(mirrored: boolean): SVGElement[] {
    const { across, up, width, height } = this.shape;
    const text = (x: number, y: number, anchor: string, words: string) =>
      svg("text", { x, y, "text-anchor": anchor }, words);
    const axis = this.motion.parameters[across];
    const ends = [axis.minimum, axis.maximum].map((value) => formatParameter(value, axis));
    if (mirrored) ends.reverse();
    const labels = [
      text(7, height - 6, "start", ends[0]),
      text(width / 2, height - 6, "middle", axis.name),
      text(width - 7, height - 6, "end", ends[1]),
    ];
    if (up === undefined) return labels;
    const upright = this.motion.parameters[up];
    return [
      ...labels,
      text(7, 13, "start", `↑ ${upright.name}, to ${formatParameter(upright.maximum, upright)}`),
    ];
  }
}
