// Frames worked out from docs/basis-stream.md. test/live/basis.test.ts compares with the C decoder.
import { describe, expect, test } from "vitest";
import { CoefficientDecoder } from "../../src/codec/coefficient-decoder";

/** At precision 32: a group of 2 bits each, an empty one, and one of 16 bits each. */
const KEY = Uint8Array.of(
  32,
  0x02,
  0x0e,
  0b11100100,
  0b01000000,
  0xff,
  0xff,
  0x00,
  0x01,
  ...Array(12).fill(0),
);
const KEY_COEFFICIENTS = [0, -2, 2, -4, 0, 0, 0, -2, ...Array(8).fill(0), -65536, 256, 0, 0, 0, 0, 0, 0];
/** Takes 1 from the ninth integer. */
const NEXT = Uint8Array.of(0, 0x10, 0x00, 0b00000001);

describe("the coefficient decoder", () => {
  test("adds each frame to the last, and starts afresh at a key frame", () => {
    const decoder = new CoefficientDecoder(24);
    for (const frame of [KEY, NEXT, NEXT]) decoder.decode(frame);
    expect([...decoder.coefficients]).toEqual(KEY_COEFFICIENTS.map((value, k) => (k === 8 ? -4 : value)));
    decoder.decode(KEY);
    expect([...decoder.coefficients]).toEqual(KEY_COEFFICIENTS);
  });

  test("wraps at 24 bits", () => {
    const decoder = new CoefficientDecoder(8);
    decoder.decode(Uint8Array.of(16, 0x0f, 0xfe, 0xff, 0xff, ...Array(21).fill(0)));
    expect(decoder.coefficients[0]).toBe(2 ** 23 - 1);
    decoder.decode(Uint8Array.of(0, 0x02, 0b10, 0));
    expect(decoder.coefficients[0]).toBe(-(2 ** 23));
  });

  test("refuses a frame of any other length, keeps its coefficients, and then needs a key frame", () => {
    const decoder = new CoefficientDecoder(24);
    expect(() => decoder.decode(NEXT)).toThrow("a key frame is needed");
    const cuts = Array.from(KEY, (_, length) => KEY.subarray(0, length));
    for (const frame of [...cuts, Uint8Array.of(...NEXT, 0)]) {
      decoder.decode(KEY);
      expect(() => decoder.decode(frame)).toThrow("is damaged");
      expect([...decoder.coefficients]).toEqual(KEY_COEFFICIENTS);
      expect(() => decoder.decode(NEXT)).toThrow("a key frame is needed");
    }
  });
});
