// The vertex stream's decoder, which agrees with core/codec to the bit. docs/vertex-stream.md gives the format.
import { ByteReader } from "./byte-reader";
import { GROUP, NEIGHBOURS, readVertexModel, type VertexModel } from "./vertex-model";
import { decompress, readContentSize } from "./zstd";

const SUBJECT = "A frame of the vertex stream";

export const FRAME_KEY = 1;
const FRAME_PARTIAL = 2;

const CORRECTION_NEGATIVE = 1;
const CORRECTION_LARGE = 2;
const GAP_SHIFT = 2;
const MAX_CORRECTION = 32768;
const MAX_COORDINATE_BYTES = 4;

const WEIGHT_BITS = 6;
/** A tier's step and a frame's precision each count sixteenths. */
const STEP_BITS = 8;
const MAX_STEP = 4096;

const reader = new ByteReader(SUBJECT);
/** Shared by all decoders, and as large as the largest needs. */
let packed = new Uint8Array(0);
/** Two words for each point: x and y in the halves of one, then z. Its move replaces its correction. */
let sharedMoves = new Int32Array(0);
/** The same memory, as x, y, z and a spare. */
let corrections = new Int16Array(0);

/** Reads the rest of the frame, and fills `corrections` with x, y and z for each of `pointCount` points, in steps. */
function unpackCorrections(pointCount: number, maxBytes: number): void {
  const length = readContentSize(reader, maxBytes);
  decompress(reader, packed, length);
  reader.open(packed, 0, length);
  corrections.fill(0, 0, 4 * pointCount);
  for (let coordinate = 0; reader.remaining > 0; coordinate++) {
    const code = reader.varint();
    const size = code & CORRECTION_LARGE ? reader.varint() + 2 : 1;
    coordinate += code >> GAP_SHIFT;
    reader.within(coordinate, 0, 3 * pointCount - 1, "a correction's place");
    reader.within(size, 1, MAX_CORRECTION, "a correction");
    corrections[coordinate + Math.floor(coordinate / 3)] = code & CORRECTION_NEGATIVE ? -size : size;
  }
}

function roundPrediction(sum: number): number {
  const rounded = (sum + (1 << (WEIGHT_BITS - 1))) >> WEIGHT_BITS;
  return rounded === (rounded << 16) >> 16 ? rounded : rounded < 0 ? -32768 : 32767;
}

/** Turns the frames of a vertex stream back into points. Keep one for each character that is received. */
export class VertexDecoder {
  readonly pointCount: number;
  /** The point count, rounded up to a multiple of 32. */
  readonly pointStride: number;
  /** All x, then all y, then all z, `pointStride` of each, in point units. Each frame overwrites it. */
  readonly points: Int16Array;

  readonly #model: VertexModel;
  /** The number that the next frame must have, to build on the last; -1 if there is nothing to build on. */
  #sequence = -1;
  #detail = 0;

  /** `model` is the character's stream model. Throws an Error if it is damaged. */
  constructor(model: Uint8Array | VertexModel) {
    this.#model = model instanceof Uint8Array ? readVertexModel(model) : model;
    this.pointCount = this.#model.pointCount;
    this.pointStride = Math.ceil(this.pointCount / 32) * 32;
    this.points = new Int16Array(3 * this.pointStride);
    if (sharedMoves.length >= 2 * this.pointCount) return;
    sharedMoves = new Int32Array(2 * this.pointCount);
    corrections = new Int16Array(sharedMoves.buffer);
    packed = new Uint8Array(3 * this.pointCount * MAX_COORDINATE_BYTES);
  }

  /** How many points the last good frame held: its level of detail. The others are zero. */
  get detail(): number {
    return this.#detail;
  }

  /**
   * Decodes the next frame into `points`. On a damaged one it throws an Error and leaves `points` alone; only a
   * key frame is accepted after that.
   */
  decode(bytes: Uint8Array, start = 0, end = bytes.length): void {
    const { groupCount, tiers } = this.#model;
    const expected = this.#sequence;
    this.#sequence = -1;
    const flags = reader.open(bytes, start, end).byte();
    if (flags & ~(FRAME_KEY | FRAME_PARTIAL)) {
      throw new Error(`${SUBJECT} has unknown flags 0x${flags.toString(16)}`);
    }
    const sequence = reader.byte();
    const precision = reader.within(reader.byte(), 1, 255, "its precision");
    const groups = flags & FRAME_PARTIAL ? reader.varint() : groupCount;
    const detail = Math.min(
      reader.within(groups, 1, groupCount, "its level of detail") * GROUP,
      this.pointCount,
    );
    if (!(flags & FRAME_KEY) && (sequence !== expected || detail !== this.#detail)) {
      throw new Error(`${SUBJECT} builds on one that was not decoded: a key frame is needed`);
    }
    unpackCorrections(detail, 3 * this.pointCount * MAX_COORDINATE_BYTES);
    if (flags & FRAME_KEY) this.points.fill(0);
    for (let tier = 0, first = 0; tier < tiers.length; tier++) {
      const last = Math.min(tiers[tier].endGroup * GROUP, detail);
      this.#movePoints(
        first,
        last,
        Math.min(Math.max((tiers[tier].step * precision) >> STEP_BITS, 1), MAX_STEP),
      );
      first = last;
    }
    this.#sequence = (sequence + 1) & 0xff;
    this.#detail = detail;
  }

  /**
   * Moves wrap at 16 bits, as the format requires. This is most of a frame's time, and V8 checks every index and
   * unrolls nothing: hence the packed words, and three neighbours at a time.
   */
  #movePoints(first: number, end: number, step: number): void {
    const { taps } = this.#model;
    const { points, pointStride } = this;
    const moves = sharedMoves;
    for (let point = first, slot = first * NEIGHBOURS; point < end; point++) {
      let x = 0;
      let y = 0;
      let z = 0;
      for (const last = slot + NEIGHBOURS; slot < last; slot += 3) {
        const a = taps[slot];
        const b = taps[slot + 1];
        const c = taps[slot + 2];
        const ofA = (a << 24) >> 24;
        const ofB = (b << 24) >> 24;
        const ofC = (c << 24) >> 24;
        const xyA = moves[a >> 8];
        const xyB = moves[b >> 8];
        const xyC = moves[c >> 8];
        x = (x + ofA * ((xyA << 16) >> 16) + ofB * ((xyB << 16) >> 16) + ofC * ((xyC << 16) >> 16)) | 0;
        y = (y + ofA * (xyA >> 16) + ofB * (xyB >> 16) + ofC * (xyC >> 16)) | 0;
        z = (z + Math.imul(ofA, moves[(a >> 8) | 1]) + Math.imul(ofB, moves[(b >> 8) | 1])) | 0;
        z = (z + Math.imul(ofC, moves[(c >> 8) | 1])) | 0;
      }
      const own = point << 1;
      const xy = moves[own];
      x = (roundPrediction(x) + Math.imul(xy, step)) | 0;
      y = (roundPrediction(y) + Math.imul(xy >> 16, step)) | 0;
      z = (roundPrediction(z) + Math.imul(moves[own | 1], step)) | 0;
      moves[own] = (x & 0xffff) | (y << 16);
      moves[own | 1] = (z << 16) >> 16;
      points[point] += x;
      points[pointStride + point] += y;
      points[2 * pointStride + point] += z;
    }
  }
}
