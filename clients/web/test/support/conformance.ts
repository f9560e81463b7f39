// The recorded streams that every client must pass, and the client's receiving half to play them to.
import { readdirSync, readFileSync } from "node:fs";
import { onTestFinished, vi } from "vitest";
import { Frame } from "../../src/client/frame";
import { FrameReader } from "../../src/client/frame-reader";
import { Line } from "../../src/client/line";
import type { Kind } from "../../src/client/playback";
import { Basis } from "../../src/codec/basis";
import { readBasis } from "../../src/codec/basis-reader";
import { Entry, type Packet } from "../../src/codec/packet";
import { crc32, LIMITS } from "./messages";
import { ScriptedSocket } from "./scripted-socket";

const FOLDER = new URL("../../../../tests/conformance/cases/", import.meta.url);
const FPS = 30;
/** A case gives every so many of the points of a frame of the basis stream. */
const SAMPLE_SPACING = 16;

/** A frame as the cases state it. x and z are in tenths of a millimetre. */
export interface StatedFrame {
  instance: number;
  x: number;
  z: number;
  heading: number;
  point_count: number;
  crc?: number;
  points?: number[];
}

export interface Case {
  description: Buffer;
  basis: Buffer;
  instances: number;
  steps: { message: Buffer; error: boolean; frames: StatedFrame[] }[];
}

export const CASE_NAMES = readdirSync(FOLDER).filter((name) => name.endsWith(".json"));

export function loadCase(name: string): Case {
  const read = (file: string) => readFileSync(new URL(file, FOLDER));
  const { description, basis, instances, steps } = JSON.parse(read(name).toString());
  for (const step of steps) step.message = Buffer.from(step.message, "base64");
  return { description: read(description), basis: read(basis), instances, steps };
}

/** What came of one message. */
export interface Reception {
  frames: StatedFrame[];
  errors: string[];
  acks: number;
  resyncs: number;
  /** Why the connection has ended, if it has. */
  ending: string | undefined;
}

/** A connection on which the case's characters have been spawned. Returns the function that gives it a message. */
export async function openReceiver(recorded: Case): Promise<(message: Uint8Array) => Reception> {
  const socket = new ScriptedSocket();
  let kind!: Kind;
  let frames: StatedFrame[] = [];
  let errors: string[] = [];
  const line = new Line(socket, { worker: false }, false, {
    description(description) {
      kind = { description, basis: new Basis(readBasis(recorded.basis, description.pointCount)) };
      return kind;
    },
    roster: () => {},
    packet: (packet) => frames.push(...stateFrames(packet, kind)),
    damage: ({ message }) => errors.push(message),
  });
  onTestFinished(() => line.connection.close());
  const receive = (message: Uint8Array): Reception => {
    [frames, errors] = [[], []];
    socket.forget();
    socket.emit("message", Uint8Array.from(message).buffer);
    const [acks, resyncs] = [socket.heard("ack").length, socket.heard("resync").length];
    return { frames, errors, acks, resyncs, ending: line.connection.ending?.message };
  };
  socket.say({ case: "welcome", value: { limits: LIMITS } });
  receive(recorded.description);
  for (let instance = 0; instance < recorded.instances; instance++)
    line.decoding.give(["add", instance, instance, kind.description.name]);
  line.setRate(FPS);
  await vi.dynamicImportSettled();
  return receive;
}

function stateFrames(packet: Packet, { description, basis }: Kind): StatedFrame[] {
  const frames: StatedFrame[] = [];
  for (packet.at = 1; packet.numbers[packet.at] === Entry.Frame; ) {
    const start = packet.at;
    while (packet.numbers[packet.at] < Entry.Points) packet.next();
    const count = packet.numbers[packet.at + 2] || description.pointCount;
    const frame = new Frame();
    packet.at = start;
    new FrameReader(description).read(packet, frame);
    const { x, z, heading, shape } = frame;
    frames.push({
      instance: packet.numbers[start + 1],
      x: Math.round(10_000 * x),
      z: Math.round(10_000 * z),
      heading,
      point_count: count,
      ...(shape instanceof Int16Array
        ? { crc: crc32(new Uint8Array(Int16Array.from(interleave(shape, count, 1)).buffer)) }
        : { points: basis && interleave(basis.expand(shape), count, SAMPLE_SPACING) }),
    });
  }
  return frames;
}

function interleave(planar: Int16Array | Float32Array, count: number, spacing: number): number[] {
  const values: number[] = [];
  for (let point = 0; point < count; point += spacing)
    for (let axis = 0; axis < 3; axis++) values.push(planar[(axis * planar.length) / 3 + point]);
  return values;
}
