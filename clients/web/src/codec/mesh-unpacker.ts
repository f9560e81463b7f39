// From a compressed mesh to positions, normals, triangles, UVs and colours.
import { HEADROOM, MeshDecoder, type MeshLimits } from "./mesh-decoder";
import type { MeshGeometry } from "./mesh-frame";
import { geometryBytes, type MeshCounts, viewGeometry } from "./mesh-geometry";
import { addTriangleNormals, normalise } from "./normals";

const NONE = -1;
/** Positions that were chosen to collide cost no more than this each, and then merely keep their seams. */
const MAX_PROBES = 64;

export interface MeshScale extends MeshLimits {
  readonly pointUnit: number;
}

export interface Unpacked extends MeshCounts {
  /** For `viewGeometry`. */
  readonly buffer: ArrayBuffer;
}

export class MeshUnpacker {
  readonly #decoder = new MeshDecoder();
  /** For each vertex, the first that has its position. */
  #twins = new Int32Array(0);
  #table = new Int32Array(0);

  /** Uses `spare` if it is large enough. Throws if the bytes are damaged. */
  unpack(bytes: Uint8Array, scale: MeshScale, spare: ArrayBuffer): Unpacked {
    this.#decoder.decode(bytes, scale);
    const { vertexCount, triangleCount, uvSteps, hasColours, triangles } = this.#decoder;
    const counts = { vertexCount, triangleCount, hasUvs: uvSteps > 0, hasColours };
    const size = geometryBytes(counts);
    const buffer = spare.byteLength >= size ? spare : new ArrayBuffer(Math.ceil(HEADROOM * size));
    const geometry = viewGeometry(buffer, counts);
    geometry.triangles.set(triangles.subarray(0, 3 * triangleCount));
    this.#writeVertices(geometry, scale.pointUnit);
    this.#findTwins();
    this.#writeNormals(geometry);
    return { ...counts, buffer };
  }

  #writeVertices({ positions, uvs, colours }: MeshGeometry, unit: number): void {
    const { values, channels, vertexCount, uvSteps, hasColours } = this.#decoder;
    for (let vertex = 0, at = 0; vertex < vertexCount; vertex++, at += channels) {
      for (let k = 0; k < 3; k++) positions[3 * vertex + k] = unit * values[at + k];
      for (let k = 0; uvSteps > 0 && k < 2; k++) uvs[2 * vertex + k] = values[at + 3 + k] / uvSteps;
      for (let k = 0; hasColours && k < 4; k++) colours[4 * vertex + k] = values[at + channels - 4 + k];
    }
  }

  #findTwins(): void {
    const { values, channels, vertexCount } = this.#decoder;
    // The table is at most half full.
    const shift = Math.clz32(vertexCount) - 1;
    const size = 1 << (32 - shift);
    if (this.#table.length < size)
      [this.#table, this.#twins] = [new Int32Array(size), new Int32Array(size / 2)];
    const table = this.#table.fill(NONE, 0, size);
    const twins = this.#twins;
    for (let vertex = 0, at = 0; vertex < vertexCount; vertex++, at += channels) {
      const x = values[at];
      const y = values[at + 1];
      const z = values[at + 2];
      const hash = (Math.imul(x, 0x8da6b343) + Math.imul(y, 0xd8163841) + Math.imul(z, 0xcb1ab31f)) >>> shift;
      twins[vertex] = vertex;
      for (let probe = 0; probe < MAX_PROBES; probe++) {
        const slot = (hash + probe) & (size - 1);
        if (table[slot] === NONE) table[slot] = vertex;
        const other = channels * table[slot];
        if (values[other] !== x || values[other + 1] !== y || values[other + 2] !== z) continue;
        twins[vertex] = table[slot];
        break;
      }
    }
  }

  #writeNormals({ positions, normals, triangles }: MeshGeometry): void {
    const { vertexCount } = this.#decoder;
    const twins = this.#twins;
    addTriangleNormals(positions, triangles, normals.fill(0));
    for (let vertex = 0; vertex < vertexCount; vertex++) {
      for (let k = 0; twins[vertex] < vertex && k < 3; k++)
        normals[3 * twins[vertex] + k] += normals[3 * vertex + k];
    }
    for (let vertex = 0; vertex < vertexCount; vertex++) {
      for (let k = 0; twins[vertex] < vertex && k < 3; k++)
        normals[3 * vertex + k] = normals[3 * twins[vertex] + k];
    }
    normalise(normals);
  }
}
