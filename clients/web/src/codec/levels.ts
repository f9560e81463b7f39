// Levels of detail. Level 0 is all points, and level n is the description's `levels[n - 1]`.
import type { Description } from "../generated/kinemesh_pb";

export type Levels = Pick<Description, "pointCount" | "levels">;

/** Throws unless each level is coarser than the last, and gives every point that it leaves out a parent. */
export function checkLevels({ name, pointCount, levels }: Description): void {
  let finer = pointCount;
  for (const { pointCount: count, parents } of levels) {
    if (count > finer || count + parents.length !== pointCount || parents.some((each) => each >= count)) {
      throw new Error(`character "${name}" has a level of detail that does not fit its points`);
    }
    finer = count;
  }
}

export function pointsAtLevel({ pointCount, levels }: Levels, level: number): number {
  return level === 0 ? pointCount : levels[level - 1].pointCount;
}

/** The point that stands for `point` at a level: itself, or its parent. */
export function standIn(mesh: Levels, level: number, point: number): number {
  const count = pointsAtLevel(mesh, level);
  return point < count ? point : mesh.levels[level - 1].parents[point - count];
}

/** The finest level that needs no more than the first `count` points. Throws if there is none. */
export function levelWithin(mesh: Levels, count: number): number {
  for (let level = 0; level <= mesh.levels.length; level++) {
    if (pointsAtLevel(mesh, level) <= count) return level;
  }
  throw new Error(`no level of detail has as few as ${count} points`);
}

/** Moves the points that a level leaves out to their parents, along the axis whose numbers start at `first`. */
export function fillFromParents(mesh: Levels, level: number, points: Int16Array, first: number): void {
  if (level === 0) return;
  const { pointCount, parents } = mesh.levels[level - 1];
  for (let at = 0; at < parents.length; at++) points[first + pointCount + at] = points[first + parents[at]];
}
