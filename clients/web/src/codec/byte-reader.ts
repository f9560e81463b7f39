const MAX_VARINT_BYTES = 4;

/** Reads bytes and LEB128 numbers, and throws an Error that names `subject` when they run out. */
export class ByteReader {
  bytes: Uint8Array = new Uint8Array(0);
  /** The next byte to be read. */
  at = 0;
  end = 0;

  constructor(private readonly subject: string) {}

  get remaining(): number {
    return this.end - this.at;
  }

  open(bytes: Uint8Array, start = 0, end = bytes.length): this {
    this.bytes = bytes;
    this.at = start;
    this.end = end;
    return this;
  }

  damaged(cause: string): Error {
    return new Error(`${this.subject} is damaged: ${cause}`);
  }

  /** Passes over `count` bytes, and returns where they start. */
  skip(count: number): number {
    if (count < 0 || count > this.end - this.at) throw this.damaged("it is cut off");
    this.at += count;
    return this.at - count;
  }

  byte(): number {
    if (this.at >= this.end) throw this.damaged("it is cut off");
    return this.bytes[this.at++];
  }

  littleEndian(byteCount: number): number {
    let value = 0;
    for (let i = 0, scale = 1; i < byteCount; i++, scale *= 256) {
      value += this.byte() * scale;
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
