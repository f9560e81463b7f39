import { SphereGeometry, Vector3 } from "three";
import { describe, expect, test } from "vitest";
import { Surface } from "../../src/client";

function surfaceOf(points: number[], vertexPoints: number[], triangles: number[]): Surface {
  const surface = new Surface({ pointCount: points.length / 3, vertexPoints, triangles });
  surface.update(Float32Array.from(points));
  return surface;
}

const vector = (values: Float32Array, vertex: number) => new Vector3().fromArray(values, 3 * vertex);

/** Two triangles along the Z axis, with separate vertices, whose outer corners are raised by `rise`. */
function hinge(rise: number): Surface {
  return surfaceOf([0, 0, 0, 0, 0, 1, 1, rise, 0, -1, rise, 0], [0, 1, 2, 1, 0, 3], [0, 1, 2, 3, 4, 5]);
}

describe("a surface", () => {
  test("of more than 65,536 vertices on a sphere has normals along the radius", () => {
    const sphere = new SphereGeometry(1, 300, 240);
    const { array, count } = sphere.attributes.position;
    const { positions, normals, triangles } = surfaceOf(
      [...array],
      [...Array(count).keys()],
      [...(sphere.index?.array ?? [])],
    );
    const used = [...new Set(triangles)];
    const astray = used.filter(
      (vertex) => vector(normals, vertex).distanceTo(vector(positions, vertex)) > 0.02,
    );
    expect(used.length).toBeGreaterThan(65536);
    expect(astray).toEqual([]);
  });

  test("is smooth across a seam", () => {
    const { normals } = hinge(0.2);
    expect(vector(normals, 0).toArray()).toEqual([0, 1, 0]);
    expect(vector(normals, 4).toArray()).toEqual([0, 1, 0]);
  });

  test("copies vertices for a UV seam, smoothly however sharp the fold, and sorts triangles by material", () => {
    const surface = new Surface({
      pointCount: 4,
      vertexPoints: [0, 1, 2, 3],
      triangles: [0, 1, 2, 1, 0, 3],
      uvs: [0, 0, 0, 1, 1, 0, 0.5, 0.5, 0, 1],
      uvTriangles: [0, 1, 2, 4, 3, 2],
      triangleMaterials: [2, 0],
    });
    surface.update(Float32Array.from([0, 0, 0, 0, 0, 1, 1, 2, 0, -1, 2, 0]));
    expect([...surface.sources]).toEqual([0, 1, 2, 3, 0]);
    expect([...surface.uvs]).toEqual([0, 0, 0, 1, 1, 0, 1, 0, 0.5, 0.5]);
    expect([...surface.triangles]).toEqual([1, 4, 3, 0, 1, 2]);
    expect(surface.groups).toEqual([
      { start: 0, count: 3, material: 0 },
      { start: 3, count: 3, material: 2 },
    ]);
    expect(vector(surface.normals, 4).toArray()).toEqual([0, 1, 0]);
  });

  test("keeps a right-angled crease that the mesh was split for", () => {
    const { normals } = hinge(1);
    expect(vector(normals, 0).dot(vector(normals, 4))).toBeCloseTo(0);
  });

  test("keeps the two sides of a sheet apart", () => {
    const { normals } = surfaceOf([0, 0, 0, 1, 0, 0, 0, 1, 0], [0, 1, 2, 0, 2, 1], [0, 1, 2, 3, 4, 5]);
    expect([vector(normals, 0).z, vector(normals, 3).z]).toEqual([1, -1]);
  });

  test("gives a degenerate triangle normals of unit length", () => {
    const { normals } = surfaceOf([1, 2, 3], [0, 0, 0], [0, 1, 2]);
    expect(vector(normals, 1).length()).toBe(1);
  });
});
