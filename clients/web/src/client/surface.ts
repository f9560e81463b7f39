// Turns a pose's points into what a renderer needs: a position and a smooth normal for each vertex.
import { add, addTriangleNormals, dot, normalise } from "../codec/normals";
import { type Group, layOut, type MeshDescription } from "./layout";

/**
 * Vertices that share a point share its normal, which hides seams in colours and UVs, unless their own is
 * further from it than this cosine (40 degrees): then the mesh was split for a crease, or for a sheet's two sides.
 */
export const CREASE_COSINE = 0.766;

export class Surface {
  /** x, y, z for each vertex, in the character's own frame. Copies for UV seams follow the mesh's own. */
  readonly positions: Float32Array;
  /** Of unit length. */
  readonly normals: Float32Array;
  /** Sorted by material. */
  readonly triangles: Uint32Array;
  /** u, v for each vertex, with v upwards; or empty. */
  readonly uvs: Float32Array;
  /** Each material's run of `triangles`. */
  readonly groups: readonly Group[];
  /** The description's vertex for each one here, by which to look up its colour. */
  readonly sources: Uint32Array;

  /** The description's own, which join across UV seams. */
  readonly #joinedTriangles: Uint32Array;
  private readonly vertexPoints: Uint32Array;
  private readonly pointNormals: Float32Array;

  constructor(mesh: MeshDescription) {
    const layout = layOut(mesh);
    this.triangles = layout.triangles;
    this.uvs = layout.uvs;
    this.groups = layout.groups;
    this.sources = layout.sources;
    this.#joinedTriangles = Uint32Array.from(mesh.triangles);
    this.vertexPoints = Uint32Array.from(mesh.vertexPoints);
    this.positions = new Float32Array(3 * layout.sources.length);
    this.normals = new Float32Array(this.positions.length);
    this.pointNormals = new Float32Array(3 * mesh.pointCount);
  }

  update(points: Float32Array): void {
    this.#placeVertices(points);
    addTriangleNormals(this.positions, this.#joinedTriangles, this.normals.fill(0));
    if (this.pointNormals.length < 3 * this.vertexPoints.length) this.#smoothSeams();
    this.#fillCopies();
    normalise(this.normals);
  }

  #fillCopies(): void {
    const { positions, normals, sources } = this;
    for (let copy = this.vertexPoints.length; copy < sources.length; copy++) {
      for (let axis = 0; axis < 3; axis++) {
        positions[3 * copy + axis] = positions[3 * sources[copy] + axis];
        normals[3 * copy + axis] = normals[3 * sources[copy] + axis];
      }
    }
  }

  #placeVertices(points: Float32Array): void {
    const { positions, vertexPoints } = this;
    for (let vertex = 0; vertex < vertexPoints.length; vertex++) {
      const point = 3 * vertexPoints[vertex];
      positions[3 * vertex] = points[point];
      positions[3 * vertex + 1] = points[point + 1];
      positions[3 * vertex + 2] = points[point + 2];
    }
  }

  #smoothSeams(): void {
    const { normals, pointNormals, vertexPoints } = this;
    pointNormals.fill(0);
    for (let own = 0; own < 3 * vertexPoints.length; own += 3) {
      add(pointNormals, 3 * vertexPoints[own / 3], normals[own], normals[own + 1], normals[own + 2]);
    }
    for (let own = 0; own < 3 * vertexPoints.length; own += 3) {
      const shared = 3 * vertexPoints[own / 3];
      const lengths = Math.sqrt(
        dot(normals, own, normals, own) * dot(pointNormals, shared, pointNormals, shared),
      );
      if (dot(normals, own, pointNormals, shared) <= CREASE_COSINE * lengths) continue;
      for (let axis = 0; axis < 3; axis++) normals[own + axis] = pointNormals[shared + axis];
    }
  }
}
