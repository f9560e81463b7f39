// What is being asked for: the key frames and the targets, and the frame that the timelines' cursor is on.
import { MathUtils } from "three";
import type { KeyFrame, PlanRequest, Take } from "../../plan";

/** A frame of a take, which is numbered as in the graph. */
export interface Spot {
  take: number;
  frame: number;
}

export interface Targets {
  /** Undefined is free. NaN is something that was typed and is no number. */
  distance?: number;
  time?: number;
  deadlineMs?: number;
}

export type Change = "keys" | "targets" | "cursor";

export class Draft {
  /** Each stays the same object when it is moved, so that its controls keep the focus. */
  readonly keys: Spot[] = [];
  targets: Targets = {};
  cursor: Spot;
  private readonly listeners: ((change: Change) => void)[] = [];

  constructor(readonly takes: readonly Take[]) {
    this.cursor = this.within({ take: 0, frame: takes[0].firstConnected });
  }

  get request(): PlanRequest {
    return { keys: this.keys.map((key) => this.keyFrame(key)), ...this.targets };
  }

  listen(listener: (change: Change) => void): void {
    this.listeners.push(listener);
  }

  keyFrame({ take, frame }: Spot): KeyFrame {
    return { clip: this.takes[take].name, frame };
  }

  /** Undefined if the character has no such frame. */
  find({ clip, frame }: KeyFrame): Spot | undefined {
    const spot = { take: this.takes.findIndex(({ name }) => name === clip), frame };
    return spot.take >= 0 && this.within(spot).frame === frame ? spot : undefined;
  }

  point(spot: Spot): void {
    this.cursor = this.within(spot);
    this.tell("cursor");
  }

  add(spot: Spot): void {
    this.keys.push(this.within(spot));
    this.tell("keys");
  }

  /** The cursor goes with it, so that the preview shows it. */
  move(key: Spot, to: Spot): void {
    this.point(to);
    if (isSameSpot(key, this.cursor)) return;
    Object.assign(key, this.cursor);
    this.tell("keys");
  }

  /** Changes places with the one before or after. */
  shift(key: Spot, step: -1 | 1): void {
    const from = this.keys.indexOf(key);
    if (!this.keys[from + step]) return;
    this.keys.splice(from + step, 0, ...this.keys.splice(from, 1));
    this.tell("keys");
  }

  remove(...keys: Spot[]): void {
    for (const key of keys) this.keys.splice(this.keys.indexOf(key), 1);
    this.tell("keys");
  }

  aim(changes: Targets): void {
    this.targets = { ...this.targets, ...changes };
    this.tell("targets");
  }

  private within(spot: Spot): Spot {
    const take = MathUtils.clamp(spot.take, 0, this.takes.length - 1);
    const { firstFrame } = this.takes[take];
    return {
      take,
      frame: MathUtils.clamp(Math.round(spot.frame), firstFrame, lastFrameOf(this.takes[take])),
    };
  }

  private tell(change: Change): void {
    for (const listener of this.listeners) listener(change);
  }
}

export function isSameSpot(a: Spot, b: Spot | undefined): boolean {
  return a.take === b?.take && a.frame === b.frame;
}

export function lastFrameOf({ firstFrame, frameCount }: Take): number {
  return firstFrame + frameCount - 1;
}

/** What keeps a frame from being used anywhere in a plan, for people. Empty if nothing does. */
export function limitOf({ firstConnected, connectedCount }: Take, frame: number): string {
  if (connectedCount === 0) return "Cut off from the rest";
  if (frame < firstConnected) return "No way in";
  return frame < firstConnected + connectedCount ? "" : "Dead end";
}
