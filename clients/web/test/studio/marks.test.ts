// Choosing the vertices for a joint.
import { BoxGeometry, type BufferGeometry, CylinderGeometry, Ray, Vector3 } from "three";
import { mergeGeometries } from "three/addons/utils/BufferGeometryUtils.js";
import { expect, test } from "vitest";
import { Marking } from "../../src/studio/mocap/marking";
import { markAlong, meanOf, writeJoints } from "../../src/studio/mocap/marks";
import { seededRandom } from "../support/random";

const limb = (radius: number, z: number) =>
  new CylinderGeometry(radius, radius, 1, 10, 12).translate(0, 0, z);

/** Looks along -Z. */
function meanUnder(x: number, y: number, parts: BufferGeometry[]): Vector3 | undefined {
  const { index, attributes } = mergeGeometries(parts);
  const points = attributes.position.array as Float32Array;
  // The vertices are numbered backwards, so that none is taken for its point.
  const last = attributes.position.count - 1;
  const mesh = {
    height: 1.7,
    triangles: Array.from(index?.array ?? [], (point) => last - point),
    vertexPoints: Array.from({ length: last + 1 }, (_, vertex) => last - vertex),
  };
  const vertices = markAlong(new Ray(new Vector3(x, y, 5), new Vector3(0, 0, -1)), mesh, points);
  expect(new Set(vertices).size).toBe(vertices.length);
  return vertices.length > 0 ? meanOf(vertices, mesh, points) : undefined;
}

test("the mean is under the pointer, half way through the first limb, even in a sleeve or behind cloth", () => {
  const random = seededRandom(3);
  const scenes = [
    [limb(0.05, 0)],
    [new BoxGeometry(1, 1, 0.004).translate(0, 0, 0.1), limb(0.05, 0)],
    [limb(0.05, -0.2), limb(0.05, 0)],
    [limb(0.04, 0), limb(0.06, 0), limb(0.1, -0.3)],
  ];
  for (const parts of scenes) {
    for (let trial = 0; trial < 10; trial++) {
      const [x, y] = trial === 0 ? [0, 0] : [0.06 * (random() - 0.5), 0.6 * (random() - 0.5)];
      expect(meanUnder(x, y, parts)?.distanceTo(new Vector3(x, y, 0))).toBeLessThan(0.01);
    }
  }
  expect(meanUnder(0.2, 0, scenes[0])).toBeUndefined();
});

test("runs are written as a manifest reads them", () => {
  expect(writeJoints([{ name: "LeftFoot", vertices: [0, 12, 40, 41, 42, 44] }])).toBe(
    "joints:\n  LeftFoot: {vertices: [0, 12, 40-42, 44]}\n",
  );
});

test("after the last joint the turn goes back to any that is needed, and clearing can be undone", () => {
  const marking = new Marking();
  marking.turnTo(16);
  marking.mark([7]);
  expect([marking.state.turn, marking.missing.length]).toEqual([3, 12]);
  marking.clear();
  expect(marking.count).toBe(0);
  marking.undo();
  expect(marking.lines).toContain("RightToeBase: {vertices: [7]}");
});
