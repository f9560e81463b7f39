// The last few decoded frames of one character, and interpolation between them.
import type { Basis } from "../codec/basis";
import type { MeshFrame } from "../codec/mesh-frame";
import { type Blend, Frame, type Layer, type Pose } from "./frame";
import { clamp, mix, wrapDegrees } from "./numbers";

/** What turns a frame's shape into metres. */
export interface Shaping {
  readonly pointCount: number;
  readonly pointUnit: number;
  basis(): Basis | undefined;
}

export class FrameBuffer {
  /** The time to sample. It is no argument, because V8 allocates a fraction that it passes to a function. */
  time = 0;

  /** Oldest first. Those from `count` on are spare. */
  private readonly frames: Frame[] = [];
  private count = 0;
  private readonly pose: BlendedPose;

  constructor(shaping: Shaping) {
    this.pose = new BlendedPose(shaping);
  }

  get newest(): Frame | undefined {
    return this.count > 0 ? this.frames[this.count - 1] : undefined;
  }

  /**
   * Returns a frame for the caller to fill, which must be later than the last. Beyond `capacity` it is the oldest
   * one that the pose does not need.
   */
  add(capacity: number): Frame {
    const { frames, pose } = this;
    let at = this.count < capacity ? this.count : 0;
    while (at < frames.length && pose.uses(frames[at])) at++;
    if (at === frames.length) frames.push(new Frame());
    const frame = frames[at];
    if (at >= this.count) frames[at] = frames[this.count++];
    else for (; at < this.count - 1; at++) frames[at] = frames[at + 1];
    frames[this.count - 1] = frame;
    return frame;
  }

  /** The last pose stays as it is. */
  clear(): void {
    this.count = 0;
    this.#release(this.frames.length);
  }

  /** The pose at `time`, or at the nearest time that is held. The next call overwrites it. */
  sample(): Pose | undefined {
    const { frames, time, pose } = this;
    if (this.count === 0) return undefined;
    let next = this.count - 1;
    while (next > 0 && frames[next - 1].time > time) next--;
    const to = frames[next];
    const from = frames[Math.max(next - 1, 0)];
    pose.share = to.time > from.time ? clamp((time - from.time) / (to.time - from.time), 0, 1) : 1;
    // Meshes cannot be blended.
    if (to.mesh) pose.share = from.mesh ? Math.round(pose.share) : 1;
    pose.blend(from, to);
    this.#release(next);
    return pose;
  }

  /** Meshes and their images take megabytes each, so they go as soon as they have been passed. */
  #release(end: number): void {
    for (let at = 0; at < end; at++) if (!this.pose.uses(this.frames[at])) this.frames[at].hold();
  }
}

/** Where any pose expands its coefficients. */
let expanded = new Float32Array(0);

class BlendedPose implements Blend {
  x = 0;
  z = 0;
  heading = 0;
  motion = 0;
  parameters: readonly number[] = [];
  layers: readonly Layer[] = [];
  level = 0;
  coefficients: Float32Array | undefined;
  mesh: MeshFrame | undefined;
  share = 0;
  from = new Frame();
  to = this.from;

  #points: Float32Array | undefined;
  #pointsAreStale = true;

  constructor(private readonly shaping: Shaping) {}

  get points(): Float32Array {
    if (this.mesh) return this.mesh.positions;
    this.#points ??= new Float32Array(3 * this.shaping.pointCount);
    if (this.#pointsAreStale) {
      this.#points.fill(0);
      if (this.coefficients) this.#addShape(this.coefficients, 0, this.#points);
      else {
        this.#addShape(this.from.shape, -1, this.#points);
        this.#addShape(this.to.shape, 1, this.#points);
      }
      this.#pointsAreStale = false;
    }
    return this.#points;
  }

  uses(frame: Frame): boolean {
    return frame === this.from || frame === this.to;
  }

  /** The two may be of different streams or levels: that is how a change of either goes unseen. */
  blend(from: Frame, to: Frame): void {
    const { share } = this;
    const nearest = share < 0.5 ? from : to;
    this.motion = nearest.motion;
    this.parameters = nearest.parameters;
    this.layers = nearest.layers;
    this.mesh = nearest.mesh;
    this.level = Math.min(from.level, to.level);
    this.x = mix(from.x, to.x, share);
    this.z = mix(from.z, to.z, share);
    this.heading = wrapDegrees(from.heading + wrapDegrees(to.heading - from.heading) * share);
    this.from = from;
    this.to = to;
    this.#pointsAreStale = true;
    if (from.shape instanceof Float32Array && to.shape instanceof Float32Array) {
      this.coefficients ??= new Float32Array(to.shape.length);
      this.#mixCoefficients(from.shape, to.shape, this.coefficients);
    } else this.coefficients = undefined;
  }

  #mixCoefficients(from: Float32Array, to: Float32Array, mixed: Float32Array): void {
    const { share } = this;
    for (let k = 0; k < mixed.length; k++) mixed[k] = from[k] + (to[k] - from[k]) * share;
  }

  /** `side` is -1 for the earlier frame's shape, 1 for the later one's, and 0 for one that is already blended. */
  #addShape(shape: Frame["shape"], side: number, points: Float32Array): void {
    let planar = shape;
    if (shape instanceof Float32Array) {
      if (expanded.length < points.length) expanded = new Float32Array(points.length);
      planar = this.shaping.basis()?.expand(shape, expanded) ?? expanded;
    }
    const weight = this.shaping.pointUnit * (side === 0 ? 1 : side < 0 ? 1 - this.share : this.share);
    const stride = (planar === expanded ? points.length : planar.length) / 3;
    for (let axis = 0; axis < 3; axis++) {
      for (let source = axis * stride, target = axis; target < points.length; source++, target += 3) {
        points[target] += planar[source] * weight;
      }
    }
  }
}
