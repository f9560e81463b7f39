// What passes over a page's WebSocket. It sees every frame, however few of them the page has time to draw.
import { fromBinary } from "@bufbuild/protobuf";
import type { WebSocket } from "playwright-core";
import { VertexDecoder } from "../../src/codec/vertex-decoder";
import {
  ClientMessageSchema,
  type Command,
  type Description,
  type EventKind,
  type Frame,
  ServerMessageSchema,
} from "../../src/generated/kinemesh_pb";

/** A frame as the server sent it, in metres and degrees. */
export interface SeenFrame {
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

export class Wiretap {
  readonly commands: Command["action"][] = [];
  readonly frames: SeenFrame[] = [];
  private stream: { description: Description; decoder: VertexDecoder } | undefined;

  listen(socket: WebSocket): void {
    socket.on("framereceived", ({ payload }) => this.hearServer(Buffer.from(payload)));
    socket.on("framesent", ({ payload }) => {
      const { body } = fromBinary(ClientMessageSchema, Buffer.from(payload));
      if (body.case === "command") this.commands.push(body.value.action);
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

  private hearServer(payload: Buffer): void {
    const { body } = fromBinary(ServerMessageSchema, payload);
    if (body.case === "description") {
      this.stream = { description: body.value, decoder: new VertexDecoder(body.value.streamModel) };
    } else if (body.case === "tick") {
      for (const frame of body.value.frames) this.record(frame);
    }
  }

  private record({ x, z, heading, state, events, vertices }: Frame): void {
    if (!this.stream) throw new Error("A frame came before its description.");
    const { description, decoder } = this.stream;
    decoder.decode(vertices);
    const heights = decoder.points.subarray(decoder.pointStride, decoder.pointStride + decoder.pointCount);
    this.frames.push({
      ...(state ? this.name(state.motion, state.parameters) : this.latest),
      x: Number(x) / 10_000,
      z: Number(z) / 10_000,
      heading,
      clearance: heights.reduce((a, b) => Math.min(a, b)) * description.pointUnit,
      meanHeight: (heights.reduce((a, b) => a + b) / heights.length) * description.pointUnit,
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
