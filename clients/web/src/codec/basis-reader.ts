// Unpacks a basis. docs/basis-stream.md gives the format.
import { type BasisContent, COMPONENT_GROUP } from "./basis";
import { ByteReader } from "./byte-reader";
import { unfold } from "./coefficient-decoder";
import { decompress, readContentSize } from "./zstd";

const SUBJECT = "The basis";
const MAGIC = 0x31424d4b; // "KMB1"
const HEADER_BYTES = 12;
const MAX_COMPONENTS = 256;
/** Sums stay finite. */
const MAX_SCALE = 1e6;

/** Throws an Error if `bytes` are damaged, or are not for `pointCount` points. */
export function readBasis(bytes: Uint8Array, pointCount: number): BasisContent {
  const contentBytes = (components: number) =>
    HEADER_BYTES + 4 * components + 6 * pointCount * (components + 1);
  const reader = new ByteReader(SUBJECT).open(bytes);
  const content = new Uint8Array(readContentSize(reader, contentBytes(MAX_COMPONENTS)));
  decompress(reader, content, content.length);
  reader.open(content);
  if (reader.littleEndian(4) !== MAGIC) throw reader.damaged("it does not start with KMB1");
  if (reader.littleEndian(4) !== pointCount) throw reader.damaged(`it is not for ${pointCount} points`);
  const count = reader.within(reader.littleEndian(4), 1, MAX_COMPONENTS, "the number of components");
  if (count % COMPONENT_GROUP !== 0 || content.length !== contentBytes(count)) {
    throw reader.damaged("its size does not fit its number of components");
  }
  const floats = new DataView(content.buffer, content.byteOffset + HEADER_BYTES);
  const scales = Float32Array.from({ length: count }, (_, k) => floats.getFloat32(4 * k, true));
  if (!scales.every((scale) => Math.abs(scale) <= MAX_SCALE)) {
    throw reader.damaged("a component has an impossible scale");
  }
  const planes = content.subarray(HEADER_BYTES + 4 * count);
  const shapes = Array.from({ length: count + 1 }, (_, shape) =>
    joinPlanes(planes.subarray(6 * pointCount * shape, 6 * pointCount * (shape + 1))),
  );
  return { scales, shapes };
}

/** From all the low bytes, then all the high ones. */
function joinPlanes(planes: Uint8Array): Int16Array {
  const values = new Int16Array(planes.length / 2);
  for (let at = 0; at < values.length; at++) {
    values[at] = unfold(planes[at] | (planes[values.length + at] << 8));
  }
  return values;
}
