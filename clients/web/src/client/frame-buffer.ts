// The last few decoded frames of one character, and interpolation between them.
import type { Basis } from "../codec/basis";
import { clamp, mix, wrapDegrees } from "./numbers";

/** Where a character stands on the floor, in metres, and which way it faces: 0 is +Z and 90 is +X. */
export interface Placement {
  x: number;
  z: number;
  heading: number;
}

export interface MotionState {
  /** An index into the description's motions. */
  motion: number;
  parameters: readonly number[];
}

/** A character at one moment. */
export interface Pose extends Placement, MotionState {
  /**
   * x, y, z for each point, in metres, in the character's own frame. They are worked out when first read, which
   * on the basis stream is costly.
   */
  readonly points: Float32Array;
  /** On the basis stream, the weights of the basis's components, for a renderer that expands them itself. */
  readonly coefficients: Float32Array | undefined;
  /** The level of detail that was sent. The points that it leaves out lie on their parents. */
  readonly level: number;
}

export interface DecodedFrame extends Placement, MotionState {
  time: number;
  level: number;
  /** Coefficients; or points in point units: all x, then all y, then all z, where each third may be padded. */
  shape: Float32Array | Int16Array;
}

/** What turns a frame's shape into metres. */
export interface Shaping {
  readonly pointCount: number;
  readonly pointUnit: number;
  basis(): Basis;
}

export class FrameBuffer {
  /** Oldest first. */
  private readonly frames: DecodedFrame[] = [];
  private readonly pose: BlendedPose;

  constructor(shaping: Shaping) {
    this.pose = new BlendedPose(shaping);
  }

  get newestTime(): number | undefined {
    return this.frames.at(-1)?.time;
  }

  /** Copies `frame`, which must be later than the last. Beyond `capacity`, the oldest gives up its memory. */
  push(frame: DecodedFrame, capacity: number): void {
    const spare = this.frames.length >= capacity ? this.frames.shift()?.shape : undefined;
    const fits = spare?.constructor === frame.shape.constructor && spare && !this.pose.uses(spare);
    if (fits) spare.set(frame.shape);
    this.frames.push({ ...frame, shape: fits ? spare : frame.shape.slice() });
  }

  clear(): void {
    this.frames.length = 0;
  }

  /** The pose at `time`, or at the nearest time that is held. The next call overwrites it. */
  sample(time: number): Pose | undefined {
    const { frames } = this;
    if (frames.length === 0) return undefined;
    let next = frames.length - 1;
    while (next > 0 && frames[next - 1].time > time) next--;
    const to = frames[next];
    const from = frames[Math.max(next - 1, 0)];
    this.pose.blend(
      from,
      to,
      to.time > from.time ? clamp((time - from.time) / (to.time - from.time), 0, 1) : 1,
    );
    return this.pose;
  }
}

class BlendedPose implements Pose {
  x = 0;
  z = 0;
  heading = 0;
  motion = 0;
  parameters: readonly number[] = [];
  level = 0;
  coefficients: Float32Array | undefined;

  #parts: { shape: DecodedFrame["shape"]; weight: number }[] = [];
  #points: Float32Array | undefined;
  #pointsAreStale = true;

  constructor(private readonly shaping: Shaping) {}

  get points(): Float32Array {
    this.#points ??= new Float32Array(3 * this.shaping.pointCount);
    if (this.#pointsAreStale) {
      this.#points.fill(0);
      for (const { shape, weight } of this.#parts) {
        const planar = shape instanceof Int16Array ? shape : this.shaping.basis().expand(shape);
        addInterleaved(planar, weight * this.shaping.pointUnit, this.#points);
      }
      this.#pointsAreStale = false;
    }
    return this.#points;
  }

  uses(shape: DecodedFrame["shape"]): boolean {
    return this.#parts.some((part) => part.shape === shape);
  }

  /** The two may be of different streams or levels: that is how a change of either goes unseen. */
  blend(from: DecodedFrame, to: DecodedFrame, share: number): void {
    const nearest = share < 0.5 ? from : to;
    this.motion = nearest.motion;
    this.parameters = nearest.parameters;
    this.level = Math.min(from.level, to.level);
    this.x = mix(from.x, to.x, share);
    this.z = mix(from.z, to.z, share);
    this.heading = wrapDegrees(from.heading + wrapDegrees(to.heading - from.heading) * share);
    this.#pointsAreStale = true;
    if (from.shape instanceof Float32Array && to.shape instanceof Float32Array) {
      const mixed = this.coefficients ?? new Float32Array(to.shape.length);
      for (let k = 0; k < mixed.length; k++) mixed[k] = mix(from.shape[k], to.shape[k], share);
      this.coefficients = mixed;
      this.#parts = [{ shape: mixed, weight: 1 }];
    } else {
      this.coefficients = undefined;
      this.#parts = [
        { shape: from.shape, weight: 1 - share },
        { shape: to.shape, weight: share },
      ];
    }
  }
}

function addInterleaved(planar: Int16Array | Float32Array, weight: number, out: Float32Array): void {
  const stride = planar.length / 3;
  for (let axis = 0; axis < 3; axis++) {
    for (let source = axis * stride, target = axis; target < out.length; source++, target += 3) {
      out[target] += planar[source] * weight;
    }
  }
}
