import { describe, expect, test } from "vitest";
import { Basis } from "../../src/codec/basis";
import { readBasis } from "../../src/codec/basis-reader";
import { type BasisParts, TWO_POINTS, writeBasis } from "../support/basis";

describe("a basis", () => {
  test("expands to its mean plus its scaled components", () => {
    const points = new Basis(readBasis(writeBasis(TWO_POINTS), 2)).expand(
      Float32Array.of(3, 9, 9, 9, 9, 9, 9, 9),
    );
    expect([...points]).toEqual([13, 17, 30, 40, 50, -300]);
  });

  test.each<[string, Partial<BasisParts>]>([
    ["it does not start with KMB1", { magic: "KMB2" }],
    ["it is not for 2 points", { pointCount: 3 }],
    ["the number of components is out of range", { scales: [] }],
    ["its size does not fit", { scales: [1], shapes: TWO_POINTS.shapes.slice(0, 2) }],
    ["its size does not fit", { shapes: TWO_POINTS.shapes.slice(1) }],
    ["a component has an impossible scale", { scales: Array(8).fill(Number.NaN) }],
    ["the size of its content is out of range", { shapes: Array(400).fill(TWO_POINTS.shapes[0]) }],
  ])("is refused if %s", (cause, damage) => {
    expect(() => readBasis(writeBasis({ ...TWO_POINTS, ...damage }), 2)).toThrow(
      `The basis is damaged: ${cause}`,
    );
  });

  test("is refused if it is cut off", () => {
    const bytes = writeBasis(TWO_POINTS);
    for (let length = 0; length < bytes.length; length++) {
      expect(() => readBasis(bytes.subarray(0, length), 2), `at ${length}`).toThrow("The basis is damaged");
    }
  });
});
