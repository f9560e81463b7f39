// Where frames, transitions and a plan's route lie on the timelines. x runs from 0 to 1, and y counts rows.
import type { Bridge, Plan, Take } from "../../plan";
import type { Spot } from "./draft";

/** In rows: how far a transition within one take rises above it. */
const LOOP_RISE = 0.85;

export interface Point {
  x: number;
  y: number;
}

/** A move from one frame to another, along a take or by a transition. */
export interface Leg {
  from: Spot;
  to: Spot;
}

/** Each take has the whole width, however long it is, so that all can be scrubbed and a route has room. */
export class Chart {
  constructor(private readonly takes: readonly Take[]) {}

  /** The middle of the frame's cell. */
  place({ take, frame }: Spot): Point {
    const { firstFrame, frameCount } = this.takes[take];
    return { x: Math.min((frame - firstFrame + 0.5) / frameCount, 1), y: take + 0.5 };
  }

  /** The frame is not rounded, and may lie beyond its take. */
  spotAt({ x, y }: Point): Spot {
    const take = Math.min(Math.max(Math.floor(y), 0), this.takes.length - 1);
    const { firstFrame, frameCount } = this.takes[take];
    return { take, frame: firstFrame + x * frameCount - 0.5 };
  }

  /** An SVG path. */
  outline(transition: Leg): string {
    const [start, ...rest] = this.curve(transition).map(({ x, y }) => `${x.toFixed(4)} ${y.toFixed(2)}`);
    return `M${start}C${rest.join(" ")}`;
  }

  middleOf(transition: Leg): Point {
    return alongCurve(this.curve(transition), 0.5);
  }

  /** Where a frame of the plan is: on a take, or along a transition. */
  placeInPlan(plan: Plan, frame: number): Point {
    const stretches = stretchesOf(plan, this.takes);
    const at = plan.segments.filter(({ start }) => start <= frame).length - 1;
    const { from, to } = stretches[at];
    const { start } = plan.segments[at];
    const end = start + to.frame - from.frame;
    if (frame <= end) return this.place({ take: from.take, frame: from.frame + frame - start });
    const share = (frame - end) / (plan.segments[at + 1].start - end);
    return alongCurve(this.curve({ from: to, to: stretches[at + 1].from }), share);
  }

  /** A cubic Bézier curve's four points. */
  private curve({ from, to }: Leg): Point[] {
    const [start, end] = [this.place(from), this.place(to)];
    const y = from.take === to.take ? start.y - LOOP_RISE : (start.y + end.y) / 2;
    return [start, { x: start.x, y }, { x: end.x, y }, end];
  }
}

export function legOf({ source, departure, target, landing }: Bridge): Leg {
  return { from: { take: source, frame: departure }, to: { take: target, frame: landing } };
}

/** One for each segment. */
export function stretchesOf({ segments }: Plan, takes: readonly Take[]): Leg[] {
  return segments.map(({ clip, firstFrame, lastFrame }) => {
    const take = takes.findIndex(({ name }) => name === clip);
    return { from: { take, frame: firstFrame }, to: { take, frame: lastFrame } };
  });
}

/** Each transition that the plan takes, and how often. */
export function crossingsOf(stretches: readonly Leg[]): (Leg & { count: number })[] {
  const crossings = new Map<string, Leg & { count: number }>();
  for (let at = 1; at < stretches.length; at++) {
    const leg = { from: stretches[at - 1].to, to: stretches[at].from };
    const name = JSON.stringify(leg);
    crossings.set(name, { ...leg, count: 1 + (crossings.get(name)?.count ?? 0) });
  }
  return [...crossings.values()];
}

function alongCurve(points: Point[], share: number): Point {
  const rest = 1 - share;
  const weights = [rest ** 3, 3 * rest * rest * share, 3 * rest * share * share, share ** 3];
  const mix = (axis: keyof Point) => points.reduce((sum, point, at) => sum + weights[at] * point[axis], 0);
  return { x: mix("x"), y: mix("y") };
}
