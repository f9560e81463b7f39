// Reads one character's frames out of packets, and remembers what a frame only says when it changes.

import { USUAL_PRECISION } from "../codec/basis";
import { Entry, type Packet } from "../codec/packet";
import { type Description, Stream } from "../generated/kinemesh_pb";
import { copyNumbers, type Event, type Frame, FrameLayer } from "./frame";
import { DEFAULT_VIEW, type View } from "./view";

/** Events wait for playback to reach them. While nothing is played, the oldest go. */
const MAX_WAITING_EVENTS = 64;

export class FrameReader {
  /** That of the last frame. */
  view: View = { ...DEFAULT_VIEW, stream: "vertex" };
  /** Oldest first. */
  readonly waitingEvents: { time: number; event: Event }[] = [];

  #motion: number;
  readonly #parameters: number[] = [];

  constructor(description: Description) {
    this.#motion = description.startMotion;
  }

  /** Fills `frame` from the one at the packet's cursor, and moves the cursor on. */
  read(packet: Packet, frame: Frame): void {
    const { numbers } = packet;
    frame.time = numbers[0];
    frame.x = numbers[packet.at + 2];
    frame.z = numbers[packet.at + 3];
    frame.heading = numbers[packet.at + 4];
    let layerCount = 0;
    let weightCount = 0;
    frame.lookCount = 0;
    if (frame.driven.length > 0) frame.driven.length = 0;
    for (packet.next(); numbers[packet.at] < Entry.Points; packet.next()) {
      const at = packet.at + 1;
      const entry = numbers[packet.at];
      if (entry === Entry.State) {
        this.#motion = numbers[at] | 0;
        copyNumbers(numbers, at + 2, numbers[at + 1] | 0, this.#parameters);
      } else if (entry === Entry.Layer) {
        frame.layers[layerCount] ??= new FrameLayer();
        this.#readLayer(numbers, at, frame.layers[layerCount++]);
      } else if (entry === Entry.Via) readVia(numbers, at, frame.layers[layerCount - 1]);
      else if (entry === Entry.Driven) copyNumbers(numbers, at + 1, numbers[at] | 0, frame.driven);
      else if (entry === Entry.Look) {
        if (numbers[at]) frame.lookWeights[weightCount++] = numbers[at + 1] | 0;
        else frame.looks[frame.lookCount++] = numbers[at + 1] | 0;
      } else if (entry === Entry.Event) this.#readEvent(numbers, at);
      else this.#readView(numbers, at);
    }
    if (frame.layers.length > layerCount) frame.layers.length = layerCount;
    frame.motion = this.#motion;
    copyNumbers(this.#parameters, 0, this.#parameters.length, frame.parameters);
    if (numbers[packet.at] === Entry.Mesh) frame.hold(packet.meshes?.[numbers[packet.at + 1]]);
    else readShape(packet, frame);
    packet.next();
  }

  #readLayer(numbers: Float64Array, at: number, layer: FrameLayer): void {
    layer.motion = numbers[at] | 0;
    layer.weight = numbers[at + 1];
    layer.phase = numbers[at + 2];
    copyNumbers(numbers, at + 4, numbers[at + 3] | 0, layer.parameters);
  }

  #readEvent(numbers: Float64Array, at: number): void {
    const event = {
      kind: numbers[at] | 0,
      subject: numbers[at + 1] | 0,
      x: numbers[at + 2],
      z: numbers[at + 3],
    };
    if (this.waitingEvents.push({ time: numbers[0], event }) > MAX_WAITING_EVENTS) this.waitingEvents.shift();
  }

  #readView(numbers: Float64Array, at: number): void {
    const [stream, level, precision, interval, hidden, inspected] = numbers.subarray(at, at + 6);
    this.view = {
      stream: stream === Stream.BASIS ? "basis" : stream === Stream.MESH ? "mesh" : "vertex",
      level,
      precision: precision || USUAL_PRECISION,
      interval: interval || 1,
      hidden: hidden !== 0,
      inspected: inspected !== 0,
    };
  }
}

function readVia(numbers: Float64Array, at: number, layer: FrameLayer): void {
  const { viaBytes } = layer;
  const count = numbers[at] | 0;
  let isSame = count === viaBytes.length;
  for (let byte = 0; isSame && byte < count; byte++) isSame = viaBytes[byte] === numbers[at + 1 + byte];
  if (isSame) return;
  copyNumbers(numbers, at + 1, count, viaBytes);
  layer.via = new TextDecoder().decode(Uint8Array.from(viaBytes));
}

/** Moves the cursor past the frame that it is at. */
export function skipFrame(packet: Packet): void {
  while (packet.numbers[packet.at] < Entry.Points) packet.next();
  packet.next();
}

/** With loops, because a subarray would be garbage. */
function readShape({ numbers, shorts, floats, at }: Packet, frame: Frame): void {
  const count = numbers[at + 3] | 0;
  frame.level = numbers[at + 1] | 0;
  if (numbers[at] === Entry.Points) {
    const shape =
      frame.shape instanceof Int16Array && frame.shape.length === count ? frame.shape : new Int16Array(count);
    for (let to = 0, from = 4 * (at + 4); to < count; to++, from++) shape[to] = shorts[from];
    frame.shape = shape;
  } else {
    const shape = frame.shape instanceof Float32Array ? frame.shape : new Float32Array(count);
    for (let to = 0, from = 2 * (at + 4); to < count; to++, from++) shape[to] = floats[from];
    frame.shape = shape;
  }
}
