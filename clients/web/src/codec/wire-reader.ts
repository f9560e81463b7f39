// Reads protobuf in place and without allocating, which generated code cannot. Only Ticks need that.
import { ByteReader } from "./byte-reader";

export const VARINT = 0;
const FIXED64 = 1;
export const SIZED = 2;
export const FIXED32 = 5;
const MAX_VARINT_BYTES = 10;

const floatBytes = new Uint8Array(4);
const floatView = new DataView(floatBytes.buffer);

export class WireReader extends ByteReader {
  /** Exact up to 2 to the power of 53. */
  unsigned(): number {
    for (let count = 0, value = 0, scale = 1; count < MAX_VARINT_BYTES; count++, scale *= 128) {
      const byte = this.byte();
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw this.damaged("a number is too long");
  }

  signed(): number {
    const folded = this.unsigned();
    return folded % 2 ? -(folded + 1) / 2 : folded / 2;
  }

  float(): number {
    for (let at = 0; at < 4; at++) floatBytes[at] = this.byte();
    return floatView.getFloat32(0, true);
  }

  /** Reads a field's length, and returns where the field ends. */
  fieldEnd(): number {
    const length = this.varint();
    return this.at + this.within(length, 0, this.remaining, "a field's length");
  }

  /** Passes over the field that has this key. */
  skipField(key: number): void {
    const type = key & 7;
    if (type === VARINT) this.unsigned();
    else if (type === SIZED) this.at = this.fieldEnd();
    else if (type === FIXED32 || type === FIXED64) this.skip(type === FIXED32 ? 4 : 8);
    else throw this.damaged("a field has an unknown type");
  }
}
