// A decoded mesh as graphics cards want it, in one buffer that can be handed between threads and used again.
import type { MeshGeometry } from "./mesh-frame";

export interface MeshCounts {
  readonly vertexCount: number;
  readonly triangleCount: number;
  readonly hasUvs: boolean;
  readonly hasColours: boolean;
}

export function geometryBytes({ vertexCount, triangleCount, hasUvs, hasColours }: MeshCounts): number {
  return vertexCount * (24 + (hasUvs ? 8 : 0) + (hasColours ? 4 : 0)) + 12 * triangleCount;
}

export function viewGeometry(buffer: ArrayBuffer, counts: MeshCounts): MeshGeometry {
  const { vertexCount, triangleCount, hasUvs, hasColours } = counts;
  const triangles = new Uint32Array(buffer, 24 * vertexCount, 3 * triangleCount);
  const uvs = new Float32Array(
    buffer,
    triangles.byteOffset + triangles.byteLength,
    hasUvs ? 2 * vertexCount : 0,
  );
  return {
    positions: new Float32Array(buffer, 0, 3 * vertexCount),
    normals: new Float32Array(buffer, 12 * vertexCount, 3 * vertexCount),
    triangles,
    uvs,
    colours: new Uint8Array(buffer, uvs.byteOffset + uvs.byteLength, hasColours ? 4 * vertexCount : 0),
  };
}
