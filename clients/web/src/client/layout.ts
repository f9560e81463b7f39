// Arranges a character's mesh as graphics cards want it: one index for a position and its UV, and each
// material's triangles together.
import type { Description } from "../generated/kinemesh_pb";

export type MeshDescription = Pick<Description, "triangles" | "vertexPoints" | "pointCount"> &
  Partial<Pick<Description, "uvs" | "uvTriangles" | "triangleMaterials">>;

/** A run of `Layout.triangles`, counted in corners. */
export interface Group {
  start: number;
  count: number;
  material: number;
}

export interface Layout {
  /** The description's vertex for each one drawn: first all of them in order, then copies for UV seams. */
  sources: Uint32Array;
  triangles: Uint32Array;
  /** u, v for each vertex drawn, with v upwards. Empty if the mesh has none. */
  uvs: Float32Array;
  /** Empty if the mesh has no materials. */
  groups: Group[];
}

const NONE = -1;

export function layOut(mesh: MeshDescription): Layout {
  const { sources, triangles, uvs } = splitSeams(mesh);
  return { sources, uvs, ...groupByMaterial(triangles, mesh.triangleMaterials ?? []) };
}

function splitSeams({ triangles, vertexPoints, uvs = [], uvTriangles = [] }: MeshDescription) {
  const sources = vertexPoints.map((_, vertex) => vertex);
  const uvOf = sources.map(() => NONE);
  const nextCopy = sources.map(() => NONE);
  const differ = (a: number, b: number) => uvs[2 * a] !== uvs[2 * b] || uvs[2 * a + 1] !== uvs[2 * b + 1];

  const split = Uint32Array.from(triangles);
  uvTriangles.forEach((uv, corner) => {
    let at = triangles[corner];
    for (; uvOf[at] !== NONE && differ(uvOf[at], uv); at = nextCopy[at]) {
      if (nextCopy[at] !== NONE) continue;
      nextCopy[at] = sources.push(sources[at]) - 1;
      uvOf.push(NONE);
      nextCopy.push(NONE);
    }
    uvOf[at] = uv;
    split[corner] = at;
  });
  const length = uvs.length > 0 ? 2 * sources.length : 0;
  return {
    sources: Uint32Array.from(sources),
    triangles: split,
    uvs: Float32Array.from({ length }, (_, at) => uvs[2 * uvOf[at >> 1] + (at & 1)] ?? 0),
  };
}

function groupByMaterial(triangles: Uint32Array, materials: number[]): Pick<Layout, "triangles" | "groups"> {
  const order = materials.map((_, triangle) => triangle).sort((a, b) => materials[a] - materials[b]);
  const sorted = triangles.slice();
  const groups: Group[] = [];
  order.forEach((triangle, place) => {
    sorted.set(triangles.subarray(3 * triangle, 3 * triangle + 3), 3 * place);
    const material = materials[triangle];
    if (groups.at(-1)?.material !== material) groups.push({ start: 3 * place, count: 0, material });
    groups[groups.length - 1].count += 3;
  });
  return { triangles: sorted, groups };
}
