// A character's mean shape and principal components. docs/basis-stream.md gives the format.
import { ByteReader } from "./byte-reader";
import { COMPONENT_GROUP, unfold } from "./coefficient-decoder";
import { decompress, readContentSize } from "./zstd";

const SUBJECT = "The basis";
const MAGIC = 0x31424d4b; // "KMB1"
const HEADER_BYTES = 12;
const MAX_COMPONENTS = 256;
/** Sums stay finite. */
const MAX_SCALE = 1e6;

export interface BasisContent {
  readonly scales: Float32Array;
  /** The mean, then each component. Each is all x, then all y, then all z, in point units. */
  readonly shapes: readonly Int16Array[];
}

export class Basis implements BasisContent {
  readonly scales: Float32Array;
  readonly shapes: readonly Int16Array[];
  readonly pointCount: number;
  readonly componentCount: number;

  constructor({ scales, shapes }: BasisContent) {
    this.scales = scales;
    this.shapes = shapes;
    this.pointCount = shapes[0].length / 3;
    this.componentCount = scales.length;
  }

  /** The points for `coefficients`: all x, then all y, then all z, in point units, at the start of `points`. */
  expand(
    coefficients: Float32Array,
    points: Float32Array = new Float32Array(3 * this.pointCount),
  ): Float32Array {
    const { shapes, scales } = this;
    const { length } = shapes[0];
    points.set(shapes[0]);
    // Four at a time, which saves most of the loads and stores. Components come in eights.
    for (let k = 0; k < this.componentCount; k += 4) {
      const a = shapes[k + 1];
      const b = shapes[k + 2];
      const c = shapes[k + 3];
      const d = shapes[k + 4];
      const ofA = coefficients[k] * scales[k];
      const ofB = coefficients[k + 1] * scales[k + 1];
      const ofC = coefficients[k + 2] * scales[k + 2];
      const ofD = coefficients[k + 3] * scales[k + 3];
      for (let at = 0; at < length; at++) points[at] += ofA * a[at] + ofB * b[at] + ofC * c[at] + ofD * d[at];
    }
    return points;
  }
}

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
