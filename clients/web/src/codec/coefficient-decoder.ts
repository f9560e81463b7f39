// The basis stream's frames, decoded as core/codec does to the bit. docs/basis-stream.md gives the format.
import { COMPONENT_GROUP, USUAL_PRECISION } from "./basis";
import { ByteReader } from "./byte-reader";

const SUBJECT = "A frame of the basis stream";
/** In bits, for each code. */
const WIDTHS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 16, 24];
/** The integers wrap at 24 bits. */
const UNUSED_BITS = 8;

const reader = new ByteReader(SUBJECT);

/** Keep one for each character that is received. */
export class CoefficientDecoder {
  /** Each frame overwrites them. */
  readonly coefficients: Float32Array;

  readonly #integers: Int32Array;
  readonly #widths: Uint8Array;
  /** 0 while there is nothing to build on. */
  #precision = 0;

  constructor(componentCount: number) {
    this.coefficients = new Float32Array(componentCount);
    this.#integers = new Int32Array(componentCount);
    this.#widths = new Uint8Array(componentCount / COMPONENT_GROUP);
  }

  /** On a damaged frame it throws an Error and leaves `coefficients` alone; only a key frame may follow. */
  decode(bytes: Uint8Array, start = 0, end = bytes.length): void {
    const last = this.#precision;
    this.#precision = 0;
    reader.open(bytes, start, end);
    const key = reader.byte();
    readWidths(this.#widths);
    if (!key && !last)
      throw new Error(`${SUBJECT} builds on one that was not decoded: a key frame is needed`);
    if (key) this.#integers.fill(0);
    this.#precision = key || last;
    this.#addChanges();
  }

  #addChanges(): void {
    const integers = this.#integers;
    let bits = 0;
    let held = 0;
    for (let k = 0; k < integers.length; k++) {
      const width = this.#widths[Math.floor(k / COMPONENT_GROUP)];
      for (; held < width; held += 8) bits |= reader.byte() << held;
      const folded = bits & ((1 << width) - 1);
      bits >>>= width;
      held -= width;
      integers[k] = ((integers[k] + unfold(folded)) << UNUSED_BITS) >> UNUSED_BITS;
      this.coefficients[k] = (integers[k] * this.#precision) / USUAL_PRECISION;
    }
  }
}

/** The signed number that 0, 1, 2, 3… stands for: 0, -1, 1, -2… */
export function unfold(folded: number): number {
  return (folded >> 1) ^ -(folded & 1);
}

function readWidths(widths: Uint8Array): void {
  let size = 0;
  for (let group = 0, codes = 0; group < widths.length; group++) {
    codes = group % 2 ? codes >> 4 : reader.byte();
    widths[group] = WIDTHS[codes & 15];
    size += widths[group];
  }
  if (reader.remaining !== size) {
    throw reader.damaged(`its coefficients take ${reader.remaining} bytes, not ${size}`);
  }
}
