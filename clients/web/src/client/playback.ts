// One character's frames in, and its poses and events out.
import type { Basis } from "../codec/basis";
import { CoefficientDecoder } from "../codec/coefficient-decoder";
import { VertexDecoder } from "../codec/vertex-decoder";
import type { Description, Event, Frame } from "../generated/kinemesh_pb";
import { type DecodedFrame, FrameBuffer, type MotionState, type Pose } from "./frame-buffer";
import { fillFromParents, levelWithin } from "./levels";
import { clamp } from "./numbers";
import { MAX_BUFFER } from "./playback-clock";
import { DEFAULT_VIEW, fromWire, type View } from "./view";

const METRES_PER_PLACEMENT_STEP = 1e-4;
/** Events wait for playback to reach them. While nothing is played, as in a hidden tab, the oldest go. */
const MAX_WAITING_EVENTS = 64;
/** Frames held beyond the longest delay: the pair being interpolated, and a burst that arrives early. */
const SPARE_FRAMES = 6;
/** To change how far it trails the session's clock, a character runs up to this share fast or slow. */
const MAX_SLEW = 0.2;
/** Seconds. Further behind than this, it jumps instead. */
const JUMP_DISTANCE = 0.5;

/** What is known of a character by name, and shared by all that are spawned from it. */
export interface Kind {
  readonly description: Description;
  basis: Basis | undefined;
}

export class Playback {
  pose: Pose | undefined;
  readonly events: Event[] = [];
  /** That of the last frame. */
  view: View = { ...DEFAULT_VIEW, stream: "vertex" };

  private readonly frames: FrameBuffer;
  private readonly waitingEvents: { time: number; event: Event }[] = [];
  /** Only that of the stream in use is kept, since a change of stream brings a key frame. */
  private decoder: VertexDecoder | CoefficientDecoder | undefined;
  private state: MotionState;
  /** The seconds from one frame to the next. */
  private period = 0;
  private last: { clock: number; shown: number } | undefined;

  constructor(private readonly kind: Kind) {
    const { pointCount, pointUnit, startMotion } = kind.description;
    this.frames = new FrameBuffer({ pointCount, pointUnit, basis: () => this.basis() });
    this.state = { motion: startMotion, parameters: [] };
  }

  /** Decodes the frame for `time`, on a clock of `fps` ticks a second. Throws if it is damaged. */
  receive(frame: Frame, time: number, fps: number): void {
    if (frame.view) this.view = fromWire(frame.view);
    this.period = this.view.interval / fps;
    this.state = frame.state ?? this.state;
    const { motion, parameters } = this.state;
    if (motion >= this.kind.description.motions.length) throw new Error(`there is no motion ${motion}`);
    const decoded = {
      time,
      x: Number(frame.x) * METRES_PER_PLACEMENT_STEP,
      z: Number(frame.z) * METRES_PER_PLACEMENT_STEP,
      heading: frame.heading,
      motion,
      parameters,
      ...(frame.coefficients.length > 0 ? this.decodeCoefficients(frame) : this.decodeVertices(frame)),
    };
    this.frames.push(decoded, Math.ceil(MAX_BUFFER * fps) + SPARE_FRAMES);
    for (const event of frame.events) {
      if (this.waitingEvents.push({ time, event }) > MAX_WAITING_EVENTS) this.waitingEvents.shift();
    }
  }

  /** Forgets the frames, so that it will not glide from here to where it is next seen. */
  hide(): void {
    this.frames.clear();
    this.pose = undefined;
    this.last = undefined;
  }

  /** Brings `pose` and `events` to the session's `clock`, which allows for ticks `spacing` seconds apart. */
  show(clock: number, spacing: number): void {
    this.events.length = 0;
    const newest = this.frames.newestTime;
    if (newest === undefined) return;
    const shown = Math.min(this.trail(clock, Math.max(0, this.period - spacing)), newest);
    this.last = { clock, shown };
    this.pose = this.frames.sample(shown);
    for (const waiting of this.waitingEvents) {
      if (waiting.time <= shown) this.events.push(waiting.event);
    }
    this.waitingEvents.splice(0, this.events.length);
  }

  /** With rarer frames than the others it must lag them, to have a later one to interpolate towards. */
  private trail(clock: number, lag: number): number {
    const target = clock - lag;
    if (!this.last) return target;
    const elapsed = clock - this.last.clock;
    const steady = this.last.shown + elapsed;
    if (target - steady > JUMP_DISTANCE) return target;
    return clamp(target, steady - MAX_SLEW * elapsed, steady + MAX_SLEW * elapsed);
  }

  private decodeCoefficients({ coefficients }: Frame): Pick<DecodedFrame, "shape" | "level"> {
    if (!(this.decoder instanceof CoefficientDecoder)) {
      this.decoder = new CoefficientDecoder(this.basis().componentCount);
    }
    this.decoder.decode(coefficients);
    return { shape: this.decoder.coefficients, level: 0 };
  }

  private decodeVertices({ vertices }: Frame): Pick<DecodedFrame, "shape" | "level"> {
    const { description } = this.kind;
    if (!(this.decoder instanceof VertexDecoder)) this.decoder = new VertexDecoder(description.streamModel);
    const { points, pointCount } = this.decoder;
    if (pointCount !== description.pointCount) {
      throw new Error(`the stream has ${pointCount} points, but the mesh has ${description.pointCount}`);
    }
    this.decoder.decode(vertices);
    const level = levelWithin(description, this.decoder.detail);
    // The decoder builds on its own points, so they must stay as they are.
    const shape = level > 0 ? points.slice() : points;
    fillFromParents(description, level, shape);
    return { shape, level };
  }

  private basis(): Basis {
    if (!this.kind.basis) throw new Error("coefficients came without a basis");
    return this.kind.basis;
  }
}
