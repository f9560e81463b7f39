// Chooses the vertices that stand for a joint, and writes them as a manifest takes them.
import { type Ray, Vector3 } from "three";
import type { Description } from "../../client";

type Topology = Pick<Description, "triangles" | "vertexPoints" | "height">;

/** As a share of the character's height. Anything thinner is taken for cloth. */
const THINNEST_LIMB = 0.012;
/** How far round each of the ray's two crossings vertices are looked for, in edges. */
const REACH = 2;
/** Pairs of vertices. Several even out what each does alone; more would reach past the joint. */
const FEWEST_PAIRS = 3;
const MOST_PAIRS = 8;

interface Crossing {
  readonly triangle: number;
  readonly place: Vector3;
  readonly distance: number;
  readonly facesRay: boolean;
}

/**
 * Vertices from both sides of the first limb that a ray meets, whose plain mean is half way through it. The ray is in
 * the frame of `points`. Empty if it meets nothing.
 */
export function markAlong(ray: Ray, mesh: Topology, points: Float32Array): number[] {
  const crossings = findCrossings(ray, mesh, points);
  if (crossings.length === 0) return [];
  const ends = findLimb(crossings, THINNEST_LIMB * mesh.height);
  const target = ends[0].place.clone().lerp(ends[1].place, 0.5);
  const [near, far] = ends.map(({ triangle }) => pointsAround(triangle, mesh));
  const chosen = balance(near, far, (point) => new Vector3().fromArray(points, 3 * point).sub(target));
  return chosen.map((point) => mesh.vertexPoints.indexOf(point)).sort((a, b) => a - b);
}

export function meanOf(vertices: readonly number[], mesh: Topology, points: Float32Array): Vector3 {
  const sum = new Vector3();
  for (const vertex of vertices) sum.add(new Vector3().fromArray(points, 3 * mesh.vertexPoints[vertex]));
  return sum.divideScalar(vertices.length);
}

/** Each list must be in rising order. */
export function writeJoints(joints: readonly { name: string; vertices: readonly number[] }[]): string {
  const lines = joints.map(({ name, vertices }) => `  ${name}: {vertices: [${writeRuns(vertices)}]}\n`);
  return `joints:\n${lines.join("")}`;
}

function writeRuns(numbers: readonly number[]): string {
  const runs: [first: number, last: number][] = [];
  for (const number of numbers) {
    const run = runs.at(-1);
    if (run?.[1] === number - 1) run[1] = number;
    else runs.push([number, number]);
  }
  return runs.map(([first, last]) => (first === last ? first : `${first}-${last}`)).join(", ");
}

function cornersOf(triangle: number, { triangles, vertexPoints }: Topology): number[] {
  return [0, 1, 2].map((corner) => vertexPoints[triangles[3 * triangle + corner]]);
}

/** Nearest first. One that falls on an edge is there only once. */
function findCrossings(ray: Ray, mesh: Topology, points: Float32Array): Crossing[] {
  const corners = [new Vector3(), new Vector3(), new Vector3()] as const;
  const place = new Vector3();
  const found: Crossing[] = [];
  for (let triangle = 0; 3 * triangle < mesh.triangles.length; triangle++) {
    for (const [at, point] of cornersOf(triangle, mesh).entries()) corners[at].fromArray(points, 3 * point);
    if (!ray.intersectTriangle(...corners, false, place)) continue;
    const facesRay = ray.intersectTriangle(...corners, true, new Vector3()) !== null;
    const distance = place.distanceTo(ray.origin);
    const isSame = (other: Crossing) =>
      other.facesRay === facesRay && Math.abs(other.distance - distance) <= 1e-9 * distance;
    if (!found.some(isSame)) found.push({ triangle, place: place.clone(), distance, facesRay });
  }
  return found.sort((a, b) => a.distance - b.distance);
}

/**
 * The ray's way into the first limb and out of it. It is out when it has left as many layers as it has entered, since
 * clothes and limbs may lie inside each other. Cloth with two sides is passed through, if there is a limb behind it.
 */
function findLimb(crossings: Crossing[], thinnest: number): [Crossing, Crossing] {
  const spans: [Crossing, Crossing][] = [];
  let depth = 0;
  for (const crossing of crossings) {
    if (depth === 0) spans.push([crossing, crossing]);
    spans[spans.length - 1][1] = crossing;
    depth += crossing.facesRay ? 1 : -1;
  }
  return spans.find(([entry, exit]) => exit.distance - entry.distance > thinnest) ?? spans[0];
}

function pointsAround(triangle: number, mesh: Topology): Set<number> {
  let found = new Set(cornersOf(triangle, mesh));
  for (let step = 0; step < REACH; step++) {
    const inner = found;
    found = new Set(inner);
    for (let other = 0; 3 * other < mesh.triangles.length; other++) {
      const corners = cornersOf(other, mesh);
      if (corners.some((point) => inner.has(point))) for (const point of corners) found.add(point);
    }
  }
  return found;
}

/** Takes one point of each side at a time, to bring the sum of their offsets nearest to zero. */
function balance(near: Set<number>, far: Set<number>, offsetOf: (point: number) => Vector3): number[] {
  const chosen: number[] = [];
  let sum = new Vector3();
  let best = { count: 0, error: Infinity };
  for (let pairs = 1; pairs <= MOST_PAIRS; pairs++) {
    let next: { pair: number[]; sum: Vector3 } | undefined;
    for (const a of near) {
      for (const b of far) {
        if (a === b || chosen.includes(a) || chosen.includes(b)) continue;
        const tried = offsetOf(a).add(offsetOf(b)).add(sum);
        if (!next || tried.lengthSq() < next.sum.lengthSq()) next = { pair: [a, b], sum: tried };
      }
    }
    if (!next) break;
    chosen.push(...next.pair);
    sum = next.sum;
    const error = sum.length() / pairs;
    if (pairs <= FEWEST_PAIRS || error < best.error) best = { count: chosen.length, error };
  }
  return chosen.slice(0, best.count);
}
