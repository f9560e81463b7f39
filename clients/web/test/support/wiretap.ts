// What passes over a page's WebSocket. It sees every frame, however few of them the page has time to draw.
import { fromBinary } from "@bufbuild/protobuf";
import type { WebSocket } from "playwright-core";
import { loadBasis } from "../../src/client/basis-store";
import type { Basis } from "../../src/codec/basis";
import { CoefficientDecoder } from "../../src/codec/coefficient-decoder";
import { VertexDecoder } from "../../src/codec/vertex-decoder";
import {
  ClientMessageSchema,
  type Command,
  type Description,
  type EventKind,
  type Frame,
  ServerMessageSchema,
  type Spawned,
  type View,
} from "../../src/generated/kinemesh_pb";

/** A frame as the server sent it, in metres and degrees. */
export interface SeenFrame {
  /** From the character's first. */
  number: number;
  stream: "vertex" | "basis";
  x: number;
  z: number;
  heading: number;
  motion: string;
  /** The motion's parameters, by name. */
  values: Record<string, number>;
  /** The height of the lowest point. */
  clearance: number;
  meanHeight: number;
  events: EventKind[];
}

interface Stream {
  description: Description;
  vertices: VertexDecoder;
  basis?: { basis: Basis; decoder: CoefficientDecoder };
  /** Frames that wait for the wiretap's own copy of the basis. */
  waiting: [frame: Frame, number: number][];
}

/** Where a `goTo` or a `path` ends. */
export function endOf(command: Command["action"] | undefined): { x: number; z: number } {
  const end =
    command?.case === "path" ? command.value.points.at(-1) : command?.case === "goTo" && command.value;
  if (!end) throw new Error(`The page sent ${command?.case}, which leads to no place.`);
  return end;
}

export class Wiretap {
  readonly commands: Command["action"][] = [];
  /** Those of the character that is steered, since it was last spawned. */
  readonly frames: SeenFrame[] = [];
  /** Every view that a frame has stated. */
  readonly views: View[] = [];
  /** How far each character has been from where it began, in metres. */
  readonly travels = new Map<number, number>();
  /** How many have come. */
  ticks = 0;
  /** How many had come when the page sent each Pause. */
  readonly pauses: { paused: boolean; ticks: number }[] = [];
  /** Only a connection's first description is taken to be that of instance 0. */
  private isDescribed = false;
  private isDeaf = false;
  private spawnTick = 0n;
  private readonly starts = new Map<number, Frame>();
  private stream: Stream | undefined;

  listen(socket: WebSocket): void {
    this.isDescribed = this.isDeaf = false;
    socket.on("framereceived", ({ payload }) => this.hearServer(Buffer.from(payload), socket.url()));
    socket.on("framesent", ({ payload }) => {
      const { body } = fromBinary(ClientMessageSchema, Buffer.from(payload));
      if (body.case === "command") this.commands.push(body.value.action);
      if (body.case === "pause") this.pauses.push({ paused: body.value.paused, ticks: this.ticks });
    });
  }

  get description(): Description {
    if (!this.stream) throw new Error("No character has been described.");
    return this.stream.description;
  }

  get latest(): SeenFrame {
    const frame = this.frames.at(-1);
    if (!frame) throw new Error("No frame has arrived.");
    return frame;
  }

  private hearServer(payload: Buffer, url: string): void {
    const { body } = fromBinary(ServerMessageSchema, payload);
    // The mesh stream has tests of its own, and is not followed here.
    if (body.case === "description" && body.value.meshes) this.isDeaf = true;
    if (this.isDeaf) return;
    if (body.case === "description" && !this.isDescribed) this.begin(body.value, url);
    if (body.case === "reply" && body.value.result.case === "spawned")
      this.hearSpawn(body.value.result.value);
    if (body.case !== "tick") return;
    this.ticks++;
    for (const frame of body.value.frames) {
      this.track(frame);
      if (!this.stream) throw new Error("A frame came before its description.");
      if (frame.instance === 0) this.stream.waiting.push([frame, Number(body.value.number - this.spawnTick)]);
      this.decodeWaiting(this.stream);
    }
  }

  private hearSpawn({ instance, tick }: Spawned): void {
    if (instance !== 0 || !this.stream) return;
    const { stream } = this;
    this.spawnTick = tick;
    this.frames.length = 0;
    stream.waiting.length = 0;
  }

  private begin(description: Description, url: string): void {
    const stream: Stream = { description, vertices: new VertexDecoder(description.streamModel), waiting: [] };
    this.stream = stream;
    this.isDescribed = true;
    if (!description.basis) return;
    loadBasis(url, description.basis, description.pointCount).then(
      (basis) => {
        stream.basis = { basis, decoder: new CoefficientDecoder(basis.componentCount) };
      },
      () => {}, // The test has stopped the server.
    );
  }

  private track(frame: Frame): void {
    const { instance, x, z, view } = frame;
    if (view) this.views.push(view);
    const start = this.starts.get(instance) ?? frame;
    this.starts.set(instance, start);
    const metres = Math.hypot(Number(x - start.x), Number(z - start.z)) / 10_000;
    this.travels.set(instance, Math.max(this.travels.get(instance) ?? 0, metres));
  }

  private decodeWaiting({ waiting, vertices, basis, description: { pointCount } }: Stream): void {
    for (; waiting.length > 0; waiting.shift()) {
      const [[frame, number]] = waiting;
      if (frame.vertices.length > 0) {
        vertices.decode(frame.vertices);
        this.record(
          frame,
          number,
          vertices.points.subarray(vertices.pointStride, vertices.pointStride + vertices.detail),
        );
      } else {
        if (!basis) return;
        basis.decoder.decode(frame.coefficients);
        this.record(
          frame,
          number,
          basis.basis.expand(basis.decoder.coefficients).subarray(pointCount, 2 * pointCount),
        );
      }
    }
  }

  private record(
    { x, z, heading, state, events, vertices }: Frame,
    number: number,
    heights: Iterable<number>,
  ): void {
    let lowest = Number.POSITIVE_INFINITY;
    let sum = 0;
    let count = 0;
    for (const height of heights) {
      lowest = Math.min(lowest, height);
      sum += height;
      count++;
    }
    this.frames.push({
      ...(state ? this.name(state.motion, state.parameters) : this.latest),
      number,
      stream: vertices.length > 0 ? "vertex" : "basis",
      x: Number(x) / 10_000,
      z: Number(z) / 10_000,
      heading,
      clearance: lowest * this.description.pointUnit,
      meanHeight: (sum / count) * this.description.pointUnit,
      events: events.map(({ kind }) => kind),
    });
  }

  private name(motion: number, values: number[]): Pick<SeenFrame, "motion" | "values"> {
    const { name, parameters } = this.description.motions[motion];
    return {
      motion: name,
      values: Object.fromEntries(parameters.map((each, at) => [each.name, values[at]])),
    };
  }
}
