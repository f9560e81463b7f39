// The triangles that are drawn at one level of detail, and what a vertex shader needs to find their normals.
import { type Description, pointsAtLevel, standIn } from "../client";
import type { Group, Layout } from "../client/layout";

export interface LevelMesh {
  /** The layout's, less those that have collapsed, on as few of its vertices as will do. */
  triangles: Uint32Array;
  groups: Group[];
  /** For each of the layout's vertices: its point, where that point's fan starts and ends, and its source. */
  links: Int32Array;
  /** For each corner, sorted by point: the points of the next two corners, its vertex's source, and 0. */
  fans: Int32Array;
}

type Mesh = Pick<Description, "pointCount" | "levels" | "vertexPoints">;

export function meshAtLevel(mesh: Mesh, layout: Layout, level: number): LevelMesh {
  const ownPoints = layout.sources.map((source) => mesh.vertexPoints[source]);
  const points = ownPoints.map((point) => standIn(mesh, level, point));
  const welded = weld(layout.triangles, ownPoints, points);
  const kept: number[] = [];
  const whole = [{ start: 0, count: layout.triangles.length, material: 0 }];
  const groups = (layout.groups.length > 0 ? layout.groups : whole).map(({ start, count, material }) => {
    const first = kept.length;
    for (let corner = start; corner < start + count; corner += 3) {
      const [a, b, c] = layout.triangles.subarray(corner, corner + 3);
      if (points[a] === points[b] || points[b] === points[c] || points[c] === points[a]) continue;
      kept.push(welded[a], welded[b], welded[c]);
    }
    return { start: first, count: kept.length - first, material };
  });
  const triangles = Uint32Array.from(kept);
  return { triangles, groups, ...gatherFans(triangles, points, layout.sources, pointsAtLevel(mesh, level)) };
}

/**
 * The vertex that draws each one. Those that have moved to one point become one vertex, but only along edges,
 * so that no colour or UV is taken from across a seam.
 */
function weld(triangles: Uint32Array, ownPoints: Uint32Array, points: Uint32Array): Int32Array {
  const neighbours: number[][] = Array.from(points, () => []);
  triangles.forEach((a, corner) => {
    const b = triangles[nextCorner(corner)];
    if (points[a] !== points[b]) return;
    neighbours[a].push(b);
    neighbours[b].push(a);
  });
  const welded = new Int32Array(points.length).fill(-1);
  const spread = (queue: number[]) => {
    for (const seed of queue) welded[seed] = seed;
    for (const vertex of queue) {
      for (const other of neighbours[vertex]) {
        if (welded[other] >= 0) continue;
        welded[other] = welded[vertex];
        queue.push(other);
      }
    }
  };
  spread([...points.keys()].filter((vertex) => points[vertex] === ownPoints[vertex]));
  for (const vertex of points.keys()) {
    if (welded[vertex] < 0) spread([vertex]);
  }
  return welded;
}

function gatherFans(triangles: Uint32Array, points: Uint32Array, sources: Uint32Array, pointCount: number) {
  const starts = new Int32Array(pointCount + 1);
  for (const vertex of triangles) starts[points[vertex] + 1]++;
  for (let point = 0; point < pointCount; point++) starts[point + 1] += starts[point];

  const fans = new Int32Array(4 * triangles.length);
  const ends = starts.slice();
  triangles.forEach((vertex, corner) => {
    const at = 4 * ends[points[vertex]]++;
    fans[at] = points[triangles[nextCorner(corner)]];
    fans[at + 1] = points[triangles[nextCorner(nextCorner(corner))]];
    fans[at + 2] = sources[vertex];
  });
  const links = new Int32Array(4 * points.length);
  for (const [vertex, point] of points.entries()) {
    links.set([point, starts[point], ends[point], sources[vertex]], 4 * vertex);
  }
  return { links, fans };
}

function nextCorner(corner: number): number {
  return corner % 3 === 2 ? corner - 2 : corner + 1;
}
