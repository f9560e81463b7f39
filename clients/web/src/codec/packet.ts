// A decoded Tick, as one buffer that can be handed between threads and used again. It is a list of 64-bit floats:
// the tick's time, which is NaN if the tick was damaged, and then entries, each an `Entry` and its numbers.
import type { MeshFrame } from "./mesh-frame";

/** In place of a serial number: the frame is to be passed over. */
export const NOBODY = -1;

export enum Entry {
  End,
  /** The character's serial number, x, z and heading. The entries up to the next shape belong to it. */
  Frame,
  /** The motion, a count, and so many parameters. */
  State,
  /** The stream, level, precision, interval, hidden and inspected. */
  View,
  /** The kind, subject, x and z. */
  Event,
  /** The motion, weight, phase, a count, and so many parameters. */
  Layer,
  /** One follows each layer: a count, and so many bytes of its `via`, each as a number. */
  Via,
  /** A count, and so many bytes of a Driven message, each as a number. Only `kinemesh/drive` decodes it. */
  Driven,
  /** 0 and one of `Frame.looks`, or 1 and one of `Frame.look_weights`. */
  Look,
  /** A shape: the level, how many points were sent, a count, and so many 16-bit integers. */
  Points,
  /** A shape: 0, 0, a count, and so many 32-bit floats. */
  Coefficients,
  /**
   * A shape: the instance, its kind's number, a size in bytes, a count, and so many numbers that hold a Mesh message.
   * Once that is decoded, the first is its place in `meshes`.
   */
  Mesh,
}

/** For each entry: how many numbers it always has, and the size of each item that its last number counts. */
const FIXED_COUNTS = [0, 4, 2, 6, 4, 4, 1, 1, 2, 3, 3, 4];
const BYTES_EACH = [0, 0, 8, 0, 0, 8, 8, 8, 0, 2, 4, 8];

export class Packet {
  numbers = new Float64Array(0);
  shorts = new Int16Array(0);
  floats = new Float32Array(0);
  /** The next of `numbers` to be read or written. */
  at = 0;
  meshes: readonly (MeshFrame | undefined)[] | undefined;

  get buffer(): ArrayBuffer {
    return this.numbers.buffer;
  }

  open(buffer: ArrayBuffer): void {
    this.at = 0;
    if (buffer === this.buffer) return;
    this.numbers = new Float64Array(buffer);
    this.shorts = new Int16Array(buffer);
    this.floats = new Float32Array(buffer);
  }

  /** Moves from the entry that it is at to the next. */
  next(): void {
    const { numbers, at } = this;
    const entry = numbers[at] | 0;
    const end = at + 1 + FIXED_COUNTS[entry];
    this.at = end + (Math.imul(numbers[end - 1], BYTES_EACH[entry]) >> 3);
  }

  /** Adds `count` zeros, and returns where they start. It may replace the three arrays. */
  add(count: number): number {
    const start = this.reserve(count);
    for (let at = start; at < this.at; at++) this.numbers[at] = 0;
    return start;
  }

  /** The same, but leaves the numbers as they were. */
  reserve(count: number): number {
    const { at, shorts } = this;
    if (at + count > this.numbers.length) {
      this.open(new ArrayBuffer(16 * (at + count)));
      this.shorts.set(shorts);
    }
    this.at = at + count;
    return at;
  }

  /** Adds an entry with `count` zeros, and returns where those start. */
  begin(entry: Entry, count: number): number {
    const start = this.add(1 + count);
    this.numbers[start] = entry;
    return start + 1;
  }
}
