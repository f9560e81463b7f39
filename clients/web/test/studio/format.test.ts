import { create } from "@bufbuild/protobuf";
import { expect, test } from "vitest";
import { ParameterSchema } from "../../src/generated/kinemesh_pb";
import { formatBitRate, formatParameter } from "../../src/studio/format";

test.each([
  [1.234, 1, 4, "m/s", "1.23 m/s"],
  [-45.6, -90, 90, "deg/s", "−46°/s"],
  [-0.2, -90, 90, "deg/s", "0°/s"],
  [0.0123, 0.01, 0.02, "m", "0.0123 m"],
  [2, 2, 2, "m", "2.00 m"],
])("%f in a range from %f to %f %s reads %s", (value, minimum, maximum, unit, text) => {
  expect(formatParameter(value, create(ParameterSchema, { minimum, maximum, unit }))).toBe(text);
});

test("a bit rate changes its unit at a megabit", () => {
  expect([231_400, 999_600].map(formatBitRate)).toEqual(["231 kbit/s", "1.00 Mbit/s"]);
});
