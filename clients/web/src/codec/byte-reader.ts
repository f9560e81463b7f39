const MAX_VARINT_BYTES = 4;

/** Reads bytes and LEB128 numbers, and throws an Error that names `subject` when they run out. */
export class ByteReader {
  #next = 0;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly subject: string,
  ) {}

  get remaining(): number {
    return this.bytes.length - this.#next;
  }

  /** The bytes that have not been read. */
  rest(): Uint8Array {
    return this.bytes.subarray(this.#next);
  }

  damaged(cause: string): Error {
    return new Error(`${this.subject} is damaged: ${cause}`);
  }

  byte(): number {
    if (this.#next === this.bytes.length) {
      throw this.damaged("it is cut off");
    }
    return this.bytes[this.#next++];
  }

  littleEndian(byteCount: number): number {
    let value = 0;
    for (let i = 0; i < byteCount; i++) {
      value += this.byte() * 256 ** i;
    }
    return value;
  }

  varint(): number {
    let value = 0;
    for (let i = 0; i < MAX_VARINT_BYTES; i++) {
      const byte = this.byte();
      value |= (byte & 0x7f) << (7 * i);
      if (byte < 0x80) {
        return value;
      }
    }
    throw this.damaged("a number is too long");
  }

  /** Returns `value`, or throws if it is not from `least` to `most`. */
  within(value: number, least: number, most: number, name: string): number {
    if (value < least || value > most) {
      throw this.damaged(`${name} is out of range`);
    }
    return value;
  }
}
