// What a character is like at one moment, and the record that holds one decoded frame of it.
import type { MeshFrame } from "../codec/mesh-frame";
import type { EventKind } from "../generated/kinemesh_pb";

/** Where a character stands on the floor, in metres, and which way it faces: 0 is +Z and 90 is +X. */
export interface Placement {
  x: number;
  z: number;
  heading: number;
}

/** Where a character was at one tick. */
export interface Sighting extends Placement {
  /** In seconds on the session's clock, which starts anew with each connection. NaN before the first frame. */
  time: number;
}

export interface MotionState {
  /** An index into the description's motions. */
  motion: number;
  parameters: readonly number[];
}

/** One of the motions that are being blended. */
export interface Layer extends MotionState {
  /** Those of a pose sum to 1. */
  weight: number;
  /** How far it is through its cycle or performance, from 0 to 1. */
  phase: number;
  /** If not empty, this is a plan's take; or the clip of a transition, and `motion` is the one that it leads to. */
  via: string;
}

export interface Event {
  kind: EventKind;
  /** The motion that starts or ends, or the foot's number. */
  subject: number;
  /** Where the foot, or else the character, was on the floor. */
  x: number;
  z: number;
}

/** A character at one moment. The next update overwrites it, with its lists. */
export interface Pose extends Placement, MotionState {
  /**
   * x, y, z for each point, in metres, in the character's own frame. They are worked out when first read, which
   * on the basis stream is costly. On the mesh stream they are the positions of `mesh`.
   */
  readonly points: Float32Array;
  /** On the basis stream, the weights of the basis's components, for a renderer that expands them itself. */
  readonly coefficients: Float32Array | undefined;
  /** On the mesh stream, the frame that is nearest in time. The placement is then that frame's own. */
  readonly mesh?: MeshFrame | undefined;
  /** The level of detail that was sent. The points that it leaves out lie on their parents. */
  readonly level: number;
  /** Empty unless the view is `inspected`. The newest is last; two or more are a transition. */
  readonly layers: readonly Layer[];
}

/** What every pose is, for the package's other entry points. */
export interface Blend extends Pose {
  readonly from: Frame;
  readonly to: Frame;
  /** How far it is from one frame to the other. */
  readonly share: number;
}

export class FrameLayer implements Layer {
  motion = 0;
  weight = 0;
  phase = 0;
  via = "";
  /** The same in UTF-8, so that a name is decoded only when it changes. */
  readonly viaBytes: number[] = [];
  readonly parameters: number[] = [];
}

/** Filled again for each frame that it holds. */
export class Frame implements Placement, MotionState {
  time = 0;
  x = 0;
  z = 0;
  heading = 0;
  motion = 0;
  level = 0;
  readonly parameters: number[] = [];
  readonly layers: FrameLayer[] = [];
  /** The bytes of its Driven message, or none. */
  readonly driven: number[] = [];
  /** As in the protocol's Frame, up to `lookCount`. */
  readonly looks: number[] = [];
  readonly lookWeights: number[] = [];
  lookCount = 0;
  /** Coefficients; or points in point units: all x, then all y, then all z, where each third may be padded. */
  shape: Float32Array | Int16Array = new Int16Array(0);
  /** On the mesh stream, in place of a shape. */
  mesh?: MeshFrame;

  /** Releases the one that it had. */
  hold(mesh?: MeshFrame): void {
    this.mesh?.release();
    this.mesh = mesh?.retain();
  }
}

/** Makes `target` the `count` numbers from `start` on. It takes no memory unless its length changes. */
export function copyNumbers(source: ArrayLike<number>, start: number, count: number, target: number[]): void {
  for (let at = 0; at < count; at++) target[at] = source[start + at];
  if (target.length > count) target.length = count;
}
