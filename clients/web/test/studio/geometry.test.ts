import { Vector3 } from "three";
import { expect, test } from "vitest";
import { GRAPH_WIDTH, gatherEdges, NODE_WIDTH, placeNodes } from "../../src/studio/panels/graph-layout";
import { convexHull } from "../../src/studio/panels/hull";
import { curveThrough, simplify } from "../../src/studio/tools/curve";

const onCircle = (angle: number) => new Vector3(2 * Math.cos(angle), 0, 2 * Math.sin(angle));

test("the curve through uneven points of a circle is that circle", () => {
  const radii = curveThrough([0, 0.5, 1.9, 2.6, 4].map(onCircle)).map((point) => point.length());
  expect(Math.max(...radii.map((radius) => Math.abs(radius - 2)))).toBeLessThan(0.002);
});

test("a stroke keeps its ends and its corner, and nothing of its wobble", () => {
  const stroke = Array.from(
    { length: 21 },
    (_, at) => new Vector3(Math.min(at, 10), 0, Math.max(at - 10, 0) + 0.05 * (at % 2)),
  );
  expect(simplify(stroke, 0.2, 64)).toEqual([stroke[0], stroke[10], stroke[20]]);
});

test("a stroke that ends where it began keeps its shape, within the limit on points", () => {
  const loop = Array.from({ length: 201 }, (_, at) => onCircle((2 * Math.PI * (at % 200)) / 200));
  expect(simplify(loop, 0.0001, 64)).toHaveLength(64);
  expect(simplify(loop, 0.7, 64).map(({ x }) => Math.round(x) + 0)).toEqual([2, 0, -2, 0, 2]);
});

test("a hull leaves out points inside it and on its sides", () => {
  const grid = [0, 1, 2].flatMap((x) => [0, 1, 2].map((y) => ({ x, y })));
  expect(convexHull(grid).map(({ x, y }) => `${x}${y}`)).toEqual(["00", "20", "22", "02"]);
});

test("the graph's nodes stay inside it and apart, however many there are", () => {
  for (let count = 1; count <= 64; count++) {
    const { spots } = placeNodes(count);
    const outside = spots.filter(({ x }) => Math.abs(x - GRAPH_WIDTH / 2) > (GRAPH_WIDTH - NODE_WIDTH) / 2);
    const overlapping = spots.filter((a) =>
      spots.some((b) => a !== b && Math.abs(a.x - b.x) < NODE_WIDTH && Math.abs(a.y - b.y) < 30),
    );
    expect([...outside, ...overlapping], `of ${count}`).toEqual([]);
  }
});

test("a transition and its reverse are one edge", () => {
  const transitions = [
    { source: 0, target: 1, via: "rise" },
    { source: 2, target: 1, via: "" },
    { source: 1, target: 0, via: "" },
  ];
  expect(gatherEdges(transitions)).toEqual([
    { source: 0, target: 1, bothWays: true, vias: ["rise"] },
    { source: 2, target: 1, bothWays: false, vias: [] },
  ]);
});
