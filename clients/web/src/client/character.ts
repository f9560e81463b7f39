// One character in a session: frames in, poses out, and the commands that steer it.
import type { MessageInitShape } from "@bufbuild/protobuf";
import { VertexDecoder } from "../codec/vertex-decoder";
import type { CommandSchema, Description, Event, Frame, Outcome } from "../generated/kinemesh_pb";
import type { Connection } from "./connection";
import { FrameBuffer, type MotionState, type Pose } from "./frame-buffer";
import { MAX_BUFFER } from "./playback-clock";

const METRES_PER_PLACEMENT_STEP = 1e-4;
/** Events wait for playback to reach them. While nothing is played, as in a hidden tab, the oldest go. */
const MAX_WAITING_EVENTS = 64;
/** Frames held beyond the longest delay: the pair being interpolated, and a burst that arrives early. */
const SPARE_FRAMES = 6;

/** Parameter values by name, such as `{ speed: 1.5, turn: 30 }`. */
export type Values = Readonly<Record<string, number | undefined>>;

type Action = MessageInitShape<typeof CommandSchema>["action"];

/** Commands resolve to what they came to, and reject with a RefusedError or a DisconnectedError. */
export class Character {
  /** As of the session's last `update`. Undefined until a frame has arrived; then overwritten in place. */
  pose: Pose | undefined;
  /** The events that playback passed in the last `update`, oldest first. */
  readonly events: Event[] = [];

  private readonly decoder: VertexDecoder;
  private readonly frames: FrameBuffer;
  private readonly sampled: Pose;
  private readonly waitingEvents: { time: number; event: Event }[] = [];
  private state: MotionState;

  /** Characters come from `Session.spawn`. */
  constructor(
    readonly description: Description,
    private readonly instance: number,
    private readonly connection: Connection,
    sessionFps: number,
  ) {
    const { pointCount, pointUnit, startMotion, streamModel } = description;
    this.decoder = new VertexDecoder(streamModel);
    if (this.decoder.pointCount !== pointCount) {
      throw new Error(`the stream has ${this.decoder.pointCount} points, but the mesh has ${pointCount}`);
    }
    this.frames = new FrameBuffer(Math.ceil(MAX_BUFFER * sessionFps) + SPARE_FRAMES, pointUnit);
    this.state = { motion: startMotion, parameters: [] };
    this.sampled = { x: 0, z: 0, heading: 0, ...this.state, points: new Float32Array(3 * pointCount) };
  }

  /** Changes to a motion. One that does not loop plays once. */
  play(motion: string, values: Values = {}): Promise<Outcome> {
    return this.command({ case: "motion", value: { name: motion, values: listValues(values) } });
  }

  /** Changes parameters of the motion that was last asked for. */
  set(values: Values): Promise<Outcome> {
    return this.command({ case: "set", value: { values: listValues(values) } });
  }

  /** Keeps heading one way, in degrees. A speed of 0 stops; with none, the server chooses. */
  head(heading: number, speed?: number): Promise<Outcome> {
    return this.command({ case: "head", value: { values: listValues({ heading, speed }) } });
  }

  /** Goes to a place on the floor, and stops. */
  goTo(x: number, z: number, speed?: number): Promise<Outcome> {
    return this.command({ case: "goTo", value: { x, z, values: listValues({ speed }) } });
  }

  /** Follows a smooth curve through the points, and stops at the last. */
  follow(points: { x: number; z: number }[], speed?: number): Promise<Outcome> {
    return this.command({ case: "path", value: { points, values: listValues({ speed }) } });
  }

  /** Reaches for a point in the world. */
  reach(x: number, y: number, z: number): Promise<Outcome> {
    return this.command({ case: "reach", value: { x, y, z } });
  }

  /** For the session: decodes the frame for `time`. Throws if it is damaged. */
  receive(frame: Frame, time: number): void {
    this.decoder.decode(frame.vertices);
    this.state = frame.state ?? this.state;
    const { motion, parameters } = this.state;
    if (motion >= this.description.motions.length) throw new Error(`there is no motion ${motion}`);
    this.frames.push({
      time,
      x: Number(frame.x) * METRES_PER_PLACEMENT_STEP,
      z: Number(frame.z) * METRES_PER_PLACEMENT_STEP,
      heading: frame.heading,
      motion,
      parameters,
      points: this.decoder.points,
    });
    for (const event of frame.events) {
      if (this.waitingEvents.push({ time, event }) > MAX_WAITING_EVENTS) this.waitingEvents.shift();
    }
  }

  /** For the session: brings `pose` and `events` to `time`. */
  show(time: number): void {
    if (this.frames.sample(time, this.sampled)) this.pose = this.sampled;
    this.events.length = 0;
    for (const waiting of this.waitingEvents) {
      if (waiting.time <= time) this.events.push(waiting.event);
    }
    this.waitingEvents.splice(0, this.events.length);
  }

  private command(action: Action): Promise<Outcome> {
    return this.connection.request(
      (id) => ({ case: "command", value: { id, instance: this.instance, action } }),
      (result) => {
        if (result.case !== "outcome") throw new Error("a command's reply has no outcome");
        return result.value;
      },
    );
  }
}

function listValues(values: Values): { name: string; value: number }[] {
  return Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : [{ name, value }]));
}
