// The predictor that a vertex stream's decoder is set up from. docs/vertex-stream.md gives the format.
import { ByteReader } from "./byte-reader";

/** Points that are coded together. */
export const GROUP = 16;
/** The points that predict each point. */
export const NEIGHBOURS = 6;

const MAGIC = 0x53564d4b; // "KMVS"
const VERSION = 1;
const MAX_POINTS = 1 << 22;
const MAX_TIERS = 16;
const MAX_LENGTH = 0xffff;
const LEAST_POINT_BYTES = 2 * NEIGHBOURS;

/** A run of groups with one quantiser step, in sixteenths of a point unit. */
export interface Tier {
  readonly endGroup: number;
  readonly step: number;
}

export interface VertexModel {
  readonly pointCount: number;
  readonly groupCount: number;
  readonly tiers: readonly Tier[];
  /** NEIGHBOURS for each point: 512 times its number, plus its signed weight in 64ths as the low byte. */
  readonly taps: Int32Array;
}

function readTiers(reader: ByteReader, groupCount: number): Tier[] {
  const tierCount = reader.within(reader.varint(), 1, MAX_TIERS, "the number of tiers");
  const tiers: Tier[] = [];
  let endGroup = 0;
  while (tiers.length < tierCount) {
    endGroup = reader.within(reader.varint(), endGroup + 1, groupCount, "a tier's end");
    tiers.push({ endGroup, step: reader.within(reader.varint(), 0, MAX_LENGTH, "a tier's step") });
  }
  if (endGroup !== groupCount) {
    throw reader.damaged("its tiers do not cover its points");
  }
  return tiers;
}

function readTaps(reader: ByteReader, pointCount: number): Int32Array {
  // Checked first, so that a few bytes cannot ask for much memory.
  if (reader.remaining < (pointCount - GROUP) * LEAST_POINT_BYTES) {
    throw reader.damaged("it is cut off");
  }
  const taps = new Int32Array(pointCount * NEIGHBOURS);
  for (let point = GROUP; point < pointCount; point++) {
    const groupStart = point - (point % GROUP);
    let neighbour = 0;
    for (let slot = point * NEIGHBOURS; slot < (point + 1) * NEIGHBOURS; slot++) {
      neighbour += reader.varint();
      taps[slot] = (reader.within(neighbour, 0, groupStart - 1, "a neighbour") << 9) | reader.byte();
    }
  }
  return taps;
}

/** Throws an Error if the bytes are damaged, or of a newer version. */
export function readVertexModel(bytes: Uint8Array): VertexModel {
  const reader = new ByteReader("The vertex stream's model").open(bytes);
  if (reader.littleEndian(4) !== MAGIC) {
    throw reader.damaged("it does not start with KMVS");
  }
  const version = reader.varint();
  if (version !== VERSION) {
    throw new Error(`The vertex stream has version ${version}, but this client reads ${VERSION}`);
  }
  const pointCount = reader.within(reader.varint(), 1, MAX_POINTS, "the number of points");
  const groupCount = Math.ceil(pointCount / GROUP);
  reader.within(reader.varint(), 0, MAX_LENGTH, "the RMS error");
  reader.within(reader.varint(), 0, MAX_LENGTH, "the worst error");
  const tiers = readTiers(reader, groupCount);
  const taps = readTaps(reader, pointCount);
  if (reader.remaining > 0) {
    throw reader.damaged("bytes follow its end");
  }
  return { pointCount, groupCount, tiers, taps };
}
