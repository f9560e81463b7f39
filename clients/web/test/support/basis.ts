// Writes a basis as docs/basis-stream.md lays it out.

export interface BasisParts {
  magic: string;
  pointCount: number;
  scales: number[];
  /** The mean, then each component. */
  shapes: number[][];
}

/** The first component moves the two points apart along x. */
export const TWO_POINTS: BasisParts = {
  magic: "KMB1",
  pointCount: 2,
  scales: Array(8).fill(0.5),
  shapes: [[10, 20, 30, 40, 50, -300], [2, -2, 0, 0, 0, 0], ...Array(7).fill([0, 0, 0, 0, 0, 0])],
};

export function writeBasis({ magic, pointCount, scales, shapes }: BasisParts): Buffer {
  const planes = shapes.flatMap((shape) => {
    const folded = shape.map((value) => (value << 1) ^ (value >> 15));
    return [...folded.map((value) => value & 255), ...folded.map((value) => value >> 8)];
  });
  const content = Buffer.concat([
    Buffer.from(magic),
    Buffer.from(Uint32Array.of(pointCount, scales.length).buffer),
    Buffer.from(Float32Array.from(scales).buffer),
    Buffer.from(planes),
  ]);
  // A zstd frame of one raw block (RFC 8878).
  const header = Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0xa0, 0, 0, 0, 0, 0, 0, 0]);
  header.writeUInt32LE(content.length, 5);
  header.writeUIntLE((content.length << 3) | 1, 9, 3);
  return Buffer.concat([header, content]);
}
