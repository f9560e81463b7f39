import { create } from "@bufbuild/protobuf";
import { describe, expect, test } from "vitest";
import { layOut } from "../../src/client/layout";
import { DescriptionSchema } from "../../src/generated/kinemesh_pb";
import { meshAtLevel } from "../../src/three/level-mesh";
import { levelFor } from "../../src/three/sight";

/** A square, 0 to 3, around its middle, 4, which at level 1 moves to corner 0. */
const SQUARE = {
  pointCount: 5,
  vertexPoints: [0, 1, 2, 3, 4],
  triangles: [0, 1, 4, 1, 2, 4, 2, 3, 4, 3, 0, 4],
  levels: [{ pointCount: 4, parents: [0] }],
};

function atLevel(level: number, changes = {}) {
  const description = create(DescriptionSchema, { ...SQUARE, ...changes });
  return meshAtLevel(description, layOut(description), level);
}

describe("a level's mesh", () => {
  test("leaves out collapsed triangles, and welds the vertex that moved", () => {
    expect([...atLevel(0).triangles]).toEqual(SQUARE.triangles);
    expect([...atLevel(1).triangles]).toEqual([1, 2, 0, 2, 3, 0]);
  });

  test("does not weld across a seam", () => {
    const seamed = { vertexPoints: [0, 1, 2, 3, 4, 4], triangles: [0, 1, 4, 1, 2, 4, 2, 3, 5] };
    const { triangles, links } = atLevel(1, seamed);
    expect([...triangles]).toEqual([1, 2, 0, 2, 3, 5]);
    expect(links[4 * 5], "the point of vertex 5").toBe(0);
  });

  test("keeps each material's triangles together", () => {
    const { triangles, groups } = atLevel(1, { triangleMaterials: [0, 1, 0, 1] });
    expect([...triangles]).toEqual([2, 3, 0, 1, 2, 0]);
    expect(groups).toEqual([
      { start: 0, count: 3, material: 0 },
      { start: 3, count: 3, material: 1 },
    ]);
  });

  test("gives each vertex the triangles around it, the right way round", () => {
    const { links, fans } = atLevel(1);
    const [, start, end] = links.subarray(4 * 2);
    expect([...fans.subarray(4 * start, 4 * end)]).toEqual([0, 1, 2, 0, 3, 0, 2, 0]);
  });
});

test("a smaller figure gets a coarser level", () => {
  const levels = [2000, 500, 100].map((pointCount) => ({ pointCount }));
  const mesh = create(DescriptionSchema, { pointCount: 8000, levels });
  expect([1000, 120, 50, 20, 0].map((pixels) => levelFor(mesh, pixels))).toEqual([0, 1, 2, 3, 3]);
});
