// The last few decoded frames of one character, and interpolation between them.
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
  /** x, y, z for each point, in metres, in the character's own frame. */
  readonly points: Float32Array;
}

export interface DecodedFrame extends Placement, MotionState {
  time: number;
  /** All x, then all y, then all z, in point units; each third may be padded. */
  points: Int16Array;
}

export class FrameBuffer {
  /** Oldest first. */
  private readonly frames: DecodedFrame[] = [];

  constructor(
    private readonly capacity: number,
    private readonly pointUnit: number,
  ) {}

  /** Copies `frame`, which must be later than the last. When full, the oldest frame gives up its memory. */
  push(frame: DecodedFrame): void {
    const recycled = this.frames.length >= this.capacity ? this.frames.shift() : undefined;
    const points = recycled?.points ?? new Int16Array(frame.points.length);
    points.set(frame.points);
    this.frames.push({ ...frame, points });
  }

  /** Writes the pose at `time`, or at the nearest time that is held. False if there is no frame yet. */
  sample(time: number, pose: Pose): boolean {
    const { frames } = this;
    if (frames.length === 0) return false;
    let next = frames.length - 1;
    while (next > 0 && frames[next - 1].time > time) next--;
    const to = frames[next];
    const from = frames[Math.max(next - 1, 0)];
    const share = to.time > from.time ? clamp((time - from.time) / (to.time - from.time), 0, 1) : 1;

    const nearest = share < 0.5 ? from : to;
    pose.motion = nearest.motion;
    pose.parameters = nearest.parameters;
    pose.x = mix(from.x, to.x, share);
    pose.z = mix(from.z, to.z, share);
    pose.heading = wrapDegrees(from.heading + wrapDegrees(to.heading - from.heading) * share);
    mixPoints(from.points, (1 - share) * this.pointUnit, to.points, share * this.pointUnit, pose.points);
    return true;
  }
}

function mixPoints(a: Int16Array, weightA: number, b: Int16Array, weightB: number, out: Float32Array): void {
  const stride = a.length / 3;
  for (let axis = 0; axis < 3; axis++) {
    for (let source = axis * stride, target = axis; target < out.length; source++, target += 3) {
      out[target] = a[source] * weightA + b[source] * weightB;
    }
  }
}
