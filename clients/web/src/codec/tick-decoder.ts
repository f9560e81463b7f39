// Turns checked Ticks into packets, and keeps damage from ever reaching a mesh.
import { CHECK_BYTES, checkHolds } from "./check";
import { CoefficientDecoder } from "./coefficient-decoder";
import { copyNotes, type Graph } from "./frame-notes";
import { fillFromParents, type Levels, levelWithin } from "./levels";
import { Entry, type Packet } from "./packet";
import { FRAME_KEY, VertexDecoder } from "./vertex-decoder";
import { readVertexModel, type VertexModel } from "./vertex-model";
import { SIZED, VARINT, WireReader } from "./wire-reader";

// Keys, from proto/kinemesh.proto.
const TICK_NUMBER = (1 << 3) | VARINT;
const TICK_FRAME = (2 << 3) | SIZED;
const FRAME_INSTANCE = (1 << 3) | VARINT;
const FRAME_VERTICES = (7 << 3) | SIZED;
const FRAME_COEFFICIENTS = (8 << 3) | SIZED;
const FRAME_MESH = (11 << 3) | SIZED;

/** The part of a description that decoding needs. */
export interface Outline extends Levels, Graph {
  readonly name: string;
  /** Undefined on the mesh stream. */
  readonly streamModel: Uint8Array | undefined;
  /** By which packets name it. */
  readonly number: number;
}

interface Kind extends Outline {
  readonly model: VertexModel | undefined;
  /** 0 while there is no basis. */
  componentCount: number;
}

interface Instance {
  readonly serial: number;
  readonly kind: Kind;
  /** Only that of the stream in use is kept, since a change of stream brings a key frame. */
  decoder: VertexDecoder | CoefficientDecoder | undefined;
  awaitsKey: boolean;
}

export class TickDecoder {
  /** Of the session's clock. */
  fps = 1;

  readonly #kinds = new Map<string, Kind>();
  readonly #instances = new Map<number, Instance>();
  readonly #reader = new WireReader("A tick");
  #fault: unknown;

  /** Throws if the stream's model is damaged. */
  describe(outline: Outline): void {
    const model = outline.streamModel && readVertexModel(outline.streamModel);
    if (model && model.pointCount !== outline.pointCount) {
      throw new Error(`the stream has ${model.pointCount} points, but the mesh has ${outline.pointCount}`);
    }
    this.#kinds.set(outline.name, { ...outline, model, componentCount: 0 });
  }

  setBasis(name: string, componentCount: number): void {
    const kind = this.#kinds.get(name);
    if (kind) kind.componentCount = componentCount;
  }

  /** Packets name the character by `serial`, since its instance may be another's by the time that they are read. */
  add(instance: number, serial: number, name: string): void {
    const kind = this.#kinds.get(name);
    if (kind) this.#instances.set(instance, { serial, kind, decoder: undefined, awaitsKey: false });
  }

  remove(instance: number): void {
    this.#instances.delete(instance);
  }

  /**
   * Writes the frames that can be trusted into `packet`. Returns the first error, if there is one. The server must
   * then be asked for key frames, and until those come, the characters concerned are left out.
   */
  decode(message: Uint8Array, packet: Packet): unknown {
    this.#fault = undefined;
    packet.at = 0;
    packet.add(1);
    try {
      this.#readTick(message, packet);
    } catch (error) {
      this.#fault = error;
      for (const instance of this.#instances.values()) instance.awaitsKey = true;
      packet.numbers[0] = Number.NaN;
      packet.at = 1;
    }
    packet.begin(Entry.End, 0);
    return this.#fault;
  }

  #readTick(message: Uint8Array, packet: Packet): void {
    const reader = this.#reader.open(message, 0, message.length - CHECK_BYTES);
    if (!checkHolds(message)) throw reader.damaged("it fails its check");
    reader.skip(1);
    const tickEnd = reader.fieldEnd();
    for (reader.end = tickEnd; reader.remaining > 0; reader.end = tickEnd) {
      const key = reader.varint();
      if (key === TICK_NUMBER) packet.numbers[0] = reader.unsigned() / this.fps;
      else if (key === TICK_FRAME) {
        const frameEnd = reader.fieldEnd();
        reader.end = frameEnd;
        this.#readFrame(packet);
        reader.at = frameEnd;
      } else reader.skipField(key);
    }
  }

  #readFrame(packet: Packet): void {
    const reader = this.#reader;
    const frameStart = reader.at;
    let number = 0;
    let shapeKey = 0;
    let start = 0;
    let end = 0;
    while (reader.remaining > 0) {
      const key = reader.varint();
      if (key === FRAME_INSTANCE) number = reader.varint();
      else if (key === FRAME_VERTICES || key === FRAME_COEFFICIENTS || key === FRAME_MESH) {
        shapeKey = key;
        end = reader.fieldEnd();
        start = reader.at;
        reader.at = end;
      } else reader.skipField(key);
    }
    const instance = this.#instances.get(number);
    const mark = packet.at;
    try {
      if (!instance) throw reader.damaged(`it moves character ${number}, which is unknown`);
      const flags = end > start ? reader.bytes[start] : 0;
      const onBasis = shapeKey === FRAME_COEFFICIENTS;
      const { model } = instance.kind;
      if (model && instance.awaitsKey && !(onBasis ? flags : flags & FRAME_KEY)) return;
      reader.at = frameStart;
      copyNotes(reader, instance.serial, instance.kind, packet);
      if (!model) addMesh(number, instance.kind, reader.bytes.subarray(start, end), packet);
      else if (onBasis) addCoefficients(instance, reader.bytes, start, end, packet);
      else addPoints(instance, model, reader.bytes, start, end, packet);
      instance.awaitsKey = false;
    } catch (error) {
      this.#fault ??= error;
      packet.at = mark;
      if (instance) instance.awaitsKey = true;
    }
  }
}

function addCoefficients(instance: Instance, bytes: Uint8Array, start: number, end: number, packet: Packet) {
  const { componentCount } = instance.kind;
  if (componentCount === 0) throw new Error("Coefficients came without a basis");
  if (!(instance.decoder instanceof CoefficientDecoder))
    instance.decoder = new CoefficientDecoder(componentCount);
  instance.decoder.decode(bytes, start, end);
  const head = packet.begin(Entry.Coefficients, 3);
  const place = packet.reserve(componentCount / 2);
  packet.numbers[head + 2] = componentCount;
  packet.floats.set(instance.decoder.coefficients, 2 * place);
}

/** It is passed on as it is, for code that only such characters load. */
function addMesh(instance: number, kind: Kind, message: Uint8Array, packet: Packet) {
  const count = Math.ceil(message.length / 8);
  const head = packet.begin(Entry.Mesh, 4);
  const place = packet.reserve(count);
  packet.numbers.set([instance, kind.number, message.length, count], head);
  new Uint8Array(packet.buffer).set(message, 8 * place);
}

function addPoints(
  instance: Instance,
  model: VertexModel,
  bytes: Uint8Array,
  start: number,
  end: number,
  packet: Packet,
) {
  const { kind } = instance;
  if (!(instance.decoder instanceof VertexDecoder)) instance.decoder = new VertexDecoder(model);
  instance.decoder.decode(bytes, start, end);
  const { points, pointStride, detail } = instance.decoder;
  const level = levelWithin(kind, detail);
  const head = packet.begin(Entry.Points, 3);
  const place = packet.reserve(points.length / 4);
  packet.numbers[head] = level;
  packet.numbers[head + 1] = detail;
  packet.numbers[head + 2] = points.length;
  packet.shorts.set(points, 4 * place);
  for (let axis = 0; axis < 3; axis++)
    fillFromParents(kind, level, packet.shorts, 4 * place + axis * pointStride);
}
