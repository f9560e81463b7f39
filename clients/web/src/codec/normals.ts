// Vertex normals, in flat arrays of x, y and z.

/** Cross products are left at their length, which weights each triangle by its area. */
export function addTriangleNormals(
  positions: Float32Array,
  triangles: Uint32Array,
  normals: Float32Array,
): void {
  for (let corner = 0; corner < triangles.length; corner += 3) {
    const a = 3 * triangles[corner];
    const b = 3 * triangles[corner + 1];
    const c = 3 * triangles[corner + 2];
    const ux = positions[b] - positions[a];
    const uy = positions[b + 1] - positions[a + 1];
    const uz = positions[b + 2] - positions[a + 2];
    const vx = positions[c] - positions[a];
    const vy = positions[c + 1] - positions[a + 1];
    const vz = positions[c + 2] - positions[a + 2];
    const x = uy * vz - uz * vy;
    const y = uz * vx - ux * vz;
    const z = ux * vy - uy * vx;
    add(normals, a, x, y, z);
    add(normals, b, x, y, z);
    add(normals, c, x, y, z);
  }
}

export function add(vectors: Float32Array, at: number, x: number, y: number, z: number): void {
  vectors[at] += x;
  vectors[at + 1] += y;
  vectors[at + 2] += z;
}

export function dot(a: Float32Array, atA: number, b: Float32Array, atB: number): number {
  return a[atA] * b[atB] + a[atA + 1] * b[atB + 1] + a[atA + 2] * b[atB + 2];
}

/** A vertex of none but degenerate triangles points up: a zero normal would shade as NaN. */
export function normalise(vectors: Float32Array): void {
  for (let at = 0; at < vectors.length; at += 3) {
    const length = Math.sqrt(dot(vectors, at, vectors, at));
    const scale = length > 0 ? 1 / length : 0;
    vectors[at] *= scale;
    vectors[at + 1] = length > 0 ? vectors[at + 1] * scale : 1;
    vectors[at + 2] *= scale;
  }
}
