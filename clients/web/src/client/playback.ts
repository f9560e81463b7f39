// One character's frames in, and its poses and events out.
import type { Basis } from "../codec/basis";
import type { Packet } from "../codec/packet";
import type { Description } from "../generated/kinemesh_pb";
import { type Event, Frame, type Placement, type Pose } from "./frame";
import { FrameBuffer } from "./frame-buffer";
import { FrameReader } from "./frame-reader";
import { clamp } from "./numbers";
import { MAX_BUFFER, type PlaybackClock } from "./playback-clock";
import type { View } from "./view";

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
  /** The last that came, or where it was spawned. */
  latest = new Frame();

  private readonly frames: FrameBuffer;
  readonly #reader: FrameReader;
  #hidden = false;
  /** The seconds from one frame to the next. */
  #period = 0;
  /** The session's clock at the last picture; NaN if there was none. */
  #lastClock = Number.NaN;

  constructor(
    readonly kind: Kind,
    { x = 0, z = 0, heading = 0 }: Partial<Placement> = {},
  ) {
    const { pointCount, pointUnit } = kind.description;
    this.frames = new FrameBuffer({ pointCount, pointUnit, basis: () => kind.basis });
    this.#reader = new FrameReader(kind.description);
    Object.assign(this.latest, { x, z, heading, time: Number.NaN });
  }

  /** That of the last frame. */
  get view(): View {
    return this.#reader.view;
  }

  /** Where it is last known to have stood. */
  get placement(): Placement {
    const { x, z, heading } = this.latest;
    return { x, z, heading };
  }

  /** Takes the frame at the packet's cursor, on a clock of `fps` ticks a second. */
  read(packet: Packet, fps: number): void {
    this.latest = this.frames.add(Math.ceil(MAX_BUFFER * fps) + SPARE_FRAMES);
    this.#reader.read(packet, this.latest);
    this.#period = this.view.interval / fps;
    // It was with the decoder when the server agreed to send no more.
    if (this.#hidden) this.frames.clear();
  }

  /** Forgets the frames, so that it will not glide from here to where it is next seen. The pose stays till then. */
  restart(): void {
    this.frames.clear();
    this.#lastClock = Number.NaN;
    // On another connection, times start again.
    for (const waiting of this.#reader.waitingEvents) waiting.time = 0;
  }

  setHidden(hidden: boolean): void {
    this.#hidden = hidden;
    if (!hidden) return;
    this.restart();
    this.pose = undefined;
    this.events.length = 0;
  }

  /** Brings `pose` and `events` to the time that the session's clock shows. */
  show(clock: Pick<PlaybackClock, "shown" | "spacing">): void {
    const { frames, events } = this;
    const { newest } = frames;
    if (events.length > 0) events.length = 0;
    if (!newest || clock.shown === Number.NEGATIVE_INFINITY) return;
    // With rarer frames than the others it must lag them, to have a later one to interpolate towards.
    const target = clock.shown - Math.max(0, this.#period - clock.spacing);
    const elapsed = clock.shown - this.#lastClock;
    const steady = frames.time + elapsed;
    const slew = MAX_SLEW * elapsed;
    const time = target - steady <= JUMP_DISTANCE ? clamp(target, steady - slew, steady + slew) : target;
    frames.time = Math.min(time, newest.time);
    this.#lastClock = clock.shown;
    this.pose = frames.sample();
    const { waitingEvents } = this.#reader;
    while (waitingEvents.length > 0 && waitingEvents[0].time <= frames.time) {
      events.push(waitingEvents[0].event);
      waitingEvents.shift();
    }
  }
}
