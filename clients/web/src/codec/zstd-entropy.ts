// Zstandard's two entropy codes, as in section 4 of RFC 8878. Tables are made once and filled again.
import type { ByteReader } from "./byte-reader";

const MAX_HUFFMAN_LOG = 11;
const MAX_WEIGHTS = 255;

const highBit = (value: number) => 31 - Math.clz32(value);

/** `count` bits, at most 24, from bit `place` on. */
function bitsAt(bytes: Uint8Array, place: number, count: number): number {
  let word = 0;
  for (let at = (place + count - 1) >> 3; at >= place >> 3; at--) word = (word << 8) | bytes[at];
  return (word >>> (place & 7)) & ((1 << count) - 1);
}

/** Reads a stream from its end. Past its start there are zeros, and `left` is negative. */
export class BitReader {
  left = 0;
  #bytes: Uint8Array = new Uint8Array(0);
  #start = 0;

  /** Takes the next `length` bytes of `reader`. */
  open(reader: ByteReader, length: number): void {
    this.#bytes = reader.bytes;
    this.#start = 8 * reader.skip(length);
    const last = length > 0 ? reader.bytes[reader.at - 1] : 0;
    this.left = 8 * (length - 1) + highBit(reader.within(last, 1, 255, "a zstd stream's end"));
  }

  read(count: number): number {
    if (count > 24) return (this.read(count - 16) << 16) | this.read(16);
    this.left -= count;
    if (this.left >= 0) return bitsAt(this.#bytes, this.#start + this.left, count);
    return count + this.left > 0 ? bitsAt(this.#bytes, this.#start, count + this.left) << -this.left : 0;
  }

  close(reader: ByteReader): void {
    reader.within(this.left, 0, 0, "a zstd stream's length");
  }
}

/** Finite state entropy. */
export class FseTable {
  /** There are 2 to the power of this many states. -1 while there is no table. */
  log = -1;
  readonly symbols: Uint8Array;
  readonly #widths: Uint8Array;
  readonly #bases: Uint16Array;
  readonly #counts: number[];
  readonly #ranks: Uint16Array;

  constructor(
    private readonly maxLog: number,
    symbolCount: number,
  ) {
    this.symbols = new Uint8Array(1 << maxLog);
    this.#widths = new Uint8Array(1 << maxLog);
    this.#bases = new Uint16Array(1 << maxLog);
    this.#counts = Array(symbolCount).fill(0);
    this.#ranks = new Uint16Array(symbolCount);
  }

  next(state: number, bits: BitReader): number {
    return this.#bases[state] + bits.read(this.#widths[state]);
  }

  /** Reads the one symbol that it is to give. */
  fix(reader: ByteReader): void {
    this.symbols[0] = reader.within(reader.byte(), 0, this.#counts.length - 1, "a zstd symbol");
    this.log = this.#widths[0] = this.#bases[0] = 0;
  }

  read(reader: ByteReader): void {
    const { bytes } = reader;
    const counts = this.#counts;
    const start = 8 * reader.at;
    const log = reader.within(bitsAt(bytes, start, 4) + 5, 5, this.maxLog, "a zstd table's size");
    let place = start + 4;
    let symbol = 0;
    counts.fill(0);
    for (let left = 1 << log; left > 0; ) {
      const width = highBit(left + 1);
      const shortValues = (2 << width) - 2 - left;
      let value = bitsAt(bytes, place, width);
      place += width;
      if (value >= shortValues && bitsAt(bytes, place++, 1)) value += (1 << width) - shortValues;
      counts[reader.within(symbol++, 0, counts.length - 1, "a zstd symbol")] = value - 1;
      left -= Math.abs(value - 1);
      for (let zeros = 3; value === 1 && zeros === 3; place += 2) {
        zeros = bitsAt(bytes, place, 2);
        symbol += zeros;
      }
    }
    reader.skip((place - start + 7) >> 3);
    this.build(counts, symbol, log);
  }

  /** A count of -1 is for a symbol that is rarer than one state. */
  build(counts: number[], symbolCount: number, log: number): void {
    const { symbols } = this;
    const size = 1 << log;
    const step = (size >> 1) + (size >> 3) + 3;
    let common = size;
    for (let symbol = 0; symbol < symbolCount; symbol++) {
      if (counts[symbol] < 0) symbols[--common] = symbol;
      this.#ranks[symbol] = Math.abs(counts[symbol]);
    }
    for (let symbol = 0, state = 0; symbol < symbolCount; symbol++) {
      for (let count = counts[symbol]; count > 0; count--) {
        symbols[state] = symbol;
        do state = (state + step) & (size - 1);
        while (state >= common);
      }
    }
    for (let state = 0; state < size; state++) {
      const rank = this.#ranks[symbols[state]]++;
      this.#widths[state] = log - highBit(rank);
      this.#bases[state] = (rank << this.#widths[state]) - size;
    }
    this.log = log;
  }
}

export class HuffmanTable {
  /** The longest code's length. -1 while there is no table. */
  log = -1;
  /** For each string of `log` bits: its symbol, plus 256 times the length of that symbol's code. */
  readonly #entries = new Uint16Array(1 << MAX_HUFFMAN_LOG);
  readonly #weights = new Uint8Array(MAX_WEIGHTS + 1);
  readonly #weightCode = new FseTable(6, MAX_HUFFMAN_LOG + 2);
  readonly #bits = new BitReader();

  read(reader: ByteReader): void {
    const weights = this.#weights;
    const header = reader.byte();
    const count =
      header < 128 ? this.#decodeWeights(reader, header) : this.#unpackWeights(reader, header - 127);
    let total = 0;
    for (let symbol = 0; symbol < count; symbol++) total += (1 << weights[symbol]) >> 1;
    const log = reader.within(highBit(total) + 1, 1, MAX_HUFFMAN_LOG, "a zstd table's size");
    const rest = (1 << log) - total;
    if (rest & (rest - 1)) throw reader.damaged("a zstd table is incomplete");
    weights[count] = highBit(rest) + 1;
    for (let weight = 1, at = 0; weight <= log; weight++) {
      for (let symbol = 0; symbol <= count; symbol++) {
        if (weights[symbol] !== weight) continue;
        const entry = symbol | ((log + 1 - weight) << 8);
        for (const end = at + (1 << (weight - 1)); at < end; at++) this.#entries[at] = entry;
      }
    }
    this.log = log;
  }

  /** Decodes the next `length` bytes of `reader` into `output`, from `start` up to `end`. */
  decode(reader: ByteReader, length: number, output: Uint8Array, start: number, end: number): void {
    const bits = this.#bits;
    const mask = (1 << this.log) - 1;
    bits.open(reader, length);
    let state = bits.read(this.log);
    for (let at = start; at < end; at++) {
      const entry = this.#entries[state];
      output[at] = entry;
      state = ((state << (entry >> 8)) & mask) | bits.read(entry >> 8);
    }
    bits.left += this.log;
    bits.close(reader);
  }

  #unpackWeights(reader: ByteReader, count: number): number {
    for (let at = 0; at < count; at += 2) {
      const pair = reader.byte();
      this.#weights[at] = pair >> 4;
      this.#weights[at + 1] = pair & 15;
    }
    return count;
  }

  /** Two states take turns until the bits run out. */
  #decodeWeights(reader: ByteReader, length: number): number {
    const code = this.#weightCode;
    const bits = this.#bits;
    const end = reader.at + length;
    code.read(reader);
    bits.open(reader, end - reader.at);
    let state = bits.read(code.log);
    let other = bits.read(code.log);
    let count = 0;
    do {
      this.#weights[reader.within(count++, 0, MAX_WEIGHTS - 2, "a zstd symbol")] = code.symbols[state];
      const next = code.next(state, bits);
      state = other;
      other = next;
    } while (bits.left >= 0);
    this.#weights[count] = code.symbols[state];
    return count + 1;
  }
}
