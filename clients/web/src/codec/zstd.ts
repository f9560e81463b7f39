// A Zstandard decoder (Collet and Kucherawy 2021, RFC 8878) that allocates nothing: the libraries for JavaScript
// make new tables for every frame. It reads one frame that states its size and needs no dictionary.
import type { ByteReader } from "./byte-reader";
import { BitReader, FseTable, HuffmanTable } from "./zstd-entropy";

const MAGIC = 0xfd2fb528;
const SINGLE_SEGMENT = 0x20;
const HAS_CHECKSUM = 0x04;
const DICTIONARY = 0x03;
const MAX_BLOCK = 1 << 17;

// How a block, its literals or a table is stored.
const RAW = 0;
const REPEATED_BYTE = 1;
const COMPRESSED = 2;

const repeat = (count: number, value: number): number[] => Array(count).fill(value);

/** One of the three numbers of a sequence. */
class Code {
  readonly table: FseTable;
  readonly bases: Int32Array;
  state = 0;

  constructor(
    least: number,
    readonly extraBits: number[],
    maxLog: number,
    private readonly usualLog: number,
    private readonly usualCounts: number[],
  ) {
    this.table = new FseTable(maxLog, extraBits.length);
    this.bases = new Int32Array(extraBits.length).fill(least);
    for (let at = 1; at < extraBits.length; at++)
      this.bases[at] = this.bases[at - 1] + (1 << extraBits[at - 1]);
  }

  choose(mode: number, reader: ByteReader): void {
    if (mode === RAW) this.table.build(this.usualCounts, this.usualCounts.length, this.usualLog);
    else if (mode === REPEATED_BYTE) this.table.fix(reader);
    else if (mode === COMPRESSED) this.table.read(reader);
    else if (this.table.log < 0) throw reader.damaged("its zstd frame lacks a table");
  }

  value(): number {
    const symbol = this.table.symbols[this.state];
    return this.bases[symbol] + bits.read(this.extraBits[symbol]);
  }

  advance(): void {
    this.state = this.table.next(this.state, bits);
  }
}

const bits = new BitReader();
const huffman = new HuffmanTable();
const literals = new Uint8Array(MAX_BLOCK);
const recentOffsets = new Int32Array(3);
// The numbers are those of the RFC's section 3.1.1.3.2.
const literalLengths = new Code(
  0,
  [...repeat(16, 0), 1, 1, 1, 1, 2, 2, 3, 3, 4, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16],
  9,
  6,
  [4, 3, ...repeat(11, 2), 1, 1, 1, ...repeat(9, 2), 3, 2, ...repeat(5, 1), ...repeat(4, -1)],
);
const matchLengths = new Code(
  3,
  [...repeat(32, 0), 1, 1, 1, 1, 2, 2, 3, 3, 4, 4, 5, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16],
  9,
  6,
  [1, 4, 3, ...repeat(6, 2), ...repeat(37, 1), ...repeat(7, -1)],
);
const offsets = new Code(1, [...Array(30).keys()], 8, 5, [
  ...repeat(6, 1),
  ...repeat(3, 2),
  ...repeat(15, 1),
  ...repeat(5, -1),
]);

/** Reads a frame's header, and returns the size of its content, which is at most `most`. */
export function readContentSize(reader: ByteReader, most: number): number {
  if (reader.littleEndian(2) !== (MAGIC & 0xffff) || reader.littleEndian(2) !== MAGIC >>> 16) {
    throw reader.damaged("it does not hold a zstd frame");
  }
  const descriptor = reader.byte();
  const sizeBytes = 1 << (descriptor >> 6);
  if (descriptor & DICTIONARY || (sizeBytes === 1 && !(descriptor & SINGLE_SEGMENT))) {
    throw reader.damaged("its zstd frame needs a dictionary or does not give its size");
  }
  if (!(descriptor & SINGLE_SEGMENT)) reader.skip(1); // The window's size.
  const size = reader.littleEndian(sizeBytes) + (sizeBytes === 2 ? 256 : 0);
  // Messages and bases have checks of their own.
  if (descriptor & HAS_CHECKSUM) reader.end -= reader.within(4, 0, reader.remaining, "its checksum");
  return reader.within(size, 0, most, "the size of its content");
}

/** Decompresses all that follows the header into the first `size` bytes of `output`. Throws if it is damaged. */
export function decompress(reader: ByteReader, output: Uint8Array, size: number): void {
  recentOffsets[0] = 1;
  recentOffsets[1] = 4;
  recentOffsets[2] = 8;
  huffman.log = literalLengths.table.log = offsets.table.log = matchLengths.table.log = -1;
  const { end } = reader;
  let filled = 0;
  for (let header = 0; !(header & 1); reader.end = end) {
    header = reader.littleEndian(3);
    const type = reader.within((header >> 1) & 3, RAW, COMPRESSED, "a zstd block's type");
    const length = reader.within(
      header >> 3,
      0,
      type === COMPRESSED ? reader.remaining : size - filled,
      "a zstd block",
    );
    if (type === COMPRESSED) {
      reader.end = reader.at + length;
      filled = runSequences(reader, readLiterals(reader), output, filled, size);
    } else {
      readPlain(reader, type, output, filled, length);
      filled += length;
    }
  }
  if (filled !== size || reader.remaining > 0)
    throw reader.damaged("its zstd frame is not of the size it gives");
}

function readPlain(reader: ByteReader, type: number, output: Uint8Array, start: number, count: number): void {
  if (type === REPEATED_BYTE) output.fill(reader.byte(), start, start + count);
  else copy(reader.bytes, reader.skip(count), output, start, count);
}

/** Fills `literals`, and returns how many there are. */
function readLiterals(reader: ByteReader): number {
  const first = reader.byte();
  const type = first & 3;
  const format = (first >> 2) & 3;
  if (type < COMPRESSED) {
    const count = format & 1 ? (first >> 4) | (reader.littleEndian((format + 1) / 2) << 4) : first >> 3;
    readPlain(reader, type, literals, 0, reader.within(count, 0, MAX_BLOCK, "a zstd block"));
    return count;
  }
  const width = format < 2 ? 10 : 6 + 4 * format;
  const low = (first >> 4) | (reader.littleEndian(2) << 4);
  const count = reader.within(low & ((1 << width) - 1), 0, MAX_BLOCK, "a zstd block");
  const length = (low >> width) | (reader.littleEndian((width - 10) / 4) << (20 - width));
  const blockEnd = reader.end;
  reader.end = reader.at + reader.within(length, 0, reader.remaining, "a zstd block");
  if (type === COMPRESSED) huffman.read(reader);
  else if (huffman.log < 0) throw reader.damaged("its zstd frame lacks a table");
  const share = format === 0 ? 0 : (count + 3) >> 2;
  if (format > 0) {
    const { bytes } = reader;
    for (let stream = 0, at = reader.skip(6); stream < 3; stream++, at += 2) {
      huffman.decode(
        reader,
        bytes[at] | (bytes[at + 1] << 8),
        literals,
        stream * share,
        (stream + 1) * share,
      );
    }
  }
  huffman.decode(reader, reader.remaining, literals, 3 * share, count);
  reader.end = blockEnd;
  return count;
}

/** Returns how much of `output` is filled afterwards. */
function runSequences(
  reader: ByteReader,
  literalCount: number,
  output: Uint8Array,
  start: number,
  size: number,
) {
  let count = reader.byte();
  if (count === 255) count = reader.littleEndian(2) + 0x7f00;
  else if (count >= 128) count = ((count - 128) << 8) + reader.byte();
  let filled = start;
  let used = 0;
  if (count > 0) beginSequences(reader);
  while (count-- > 0) {
    const offsetCode = offsets.value();
    const matched = matchLengths.value();
    const fresh = literalLengths.value();
    const offset = resolveOffset(offsetCode, fresh);
    if (
      fresh > literalCount - used ||
      fresh + matched > size - filled ||
      offset < 1 ||
      offset > filled + fresh
    ) {
      throw reader.damaged("a zstd sequence is out of range");
    }
    copy(literals, used, output, filled, fresh);
    copy(output, filled + fresh - offset, output, filled + fresh, matched);
    used += fresh;
    filled += fresh + matched;
    if (count === 0) bits.close(reader);
    else {
      literalLengths.advance();
      matchLengths.advance();
      offsets.advance();
    }
  }
  const rest = reader.within(literalCount - used, 0, size - filled, "a zstd block");
  copy(literals, used, output, filled, rest);
  return filled + rest;
}

function beginSequences(reader: ByteReader): void {
  const modes = reader.byte();
  literalLengths.choose(modes >> 6, reader);
  offsets.choose((modes >> 4) & 3, reader);
  matchLengths.choose((modes >> 2) & 3, reader);
  bits.open(reader, reader.remaining);
  literalLengths.state = bits.read(literalLengths.table.log);
  offsets.state = bits.read(offsets.table.log);
  matchLengths.state = bits.read(matchLengths.table.log);
}

/** Codes up to 3 name one of the recent offsets. */
function resolveOffset(code: number, literalLength: number): number {
  const place = code > 3 ? 3 : literalLength === 0 ? code : code - 1;
  const offset = code > 3 ? code - 3 : place === 3 ? recentOffsets[0] - 1 : recentOffsets[place];
  if (place > 1) recentOffsets[2] = recentOffsets[1];
  if (place > 0) recentOffsets[1] = recentOffsets[0];
  recentOffsets[0] = offset;
  return offset;
}

/** Byte by byte, since a match may overlap itself, and a subarray would be garbage. */
function copy(source: Uint8Array, from: number, target: Uint8Array, to: number, count: number): void {
  for (let at = 0; at < count; at++) target[to + at] = source[from + at];
}
