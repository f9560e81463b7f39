import { describe, expect, test } from "vitest";
import { VertexDecoder } from "../../src/codec/vertex-decoder";
import { type Stream, writeStream } from "./streams";

const hex = (text: string): Uint8Array => Buffer.from(text.replaceAll(" ", ""), "hex");

// The worked example of docs/vertex-stream.md.
const exampleModel = hex("4b4d5653 01 11 64 7f 02  01 20 02 50  0050 01f0 0000 0000 0000 0000");
const exampleKey = hex("01 00 10  28b52ffd 20 05 290000  02 08 09 b501");
const exampleDelta = hex("00 01 20  28b52ffd 20 01 090000  01");

function changed(bytes: Uint8Array, offset: number, value: number): Uint8Array {
  const copy = Uint8Array.from(bytes);
  copy[offset] = value;
  return copy;
}

function expectToMatch(stream: Stream, name: string): void {
  const decoder = new VertexDecoder(stream.model);
  const firstToDiffer = stream.frames.findIndex(({ bytes, points }) => {
    decoder.decode(bytes);
    return !points.equals(new Uint8Array(decoder.points.buffer));
  });
  expect(firstToDiffer, name).toBe(-1);
}

describe("agrees with the C decoder to the bit", () => {
  test("on a fitted body, past the point where the sequence number comes round", () => {
    expectToMatch(writeStream("body", 1, 3001, 300), "body");
  });

  test("on random models, precisions and levels of detail, with sums that wrap and saturate", () => {
    for (let seed = 0; seed < 40; seed++) {
      expectToMatch(writeStream("wild", seed, 1 + ((seed * seed * 7) % 900), 60), `seed ${seed}`);
    }
  });

  test("on frames that span several zstd blocks", () => {
    const stream = writeStream("wild", 2, 70_000, 16);
    expect(Math.max(...stream.frames.map(({ bytes }) => bytes.length))).toBeGreaterThan(1 << 17);
    expectToMatch(stream, "large");
  });
});

test("decodes the documented example to the documented points", () => {
  const decoder = new VertexDecoder(exampleModel);
  const nonzero = () => Object.fromEntries([...decoder.points.entries()].filter(([, value]) => value !== 0));
  decoder.decode(exampleKey);
  expect(nonzero()).toEqual({ 0: 20, 1: -2, 16: 26, 48: -5 });
  decoder.decode(exampleDelta);
  expect(nonzero()).toEqual({ 0: 16, 1: -2, 16: 21, 48: -5 });
  expect([decoder.pointCount, decoder.pointStride, decoder.detail]).toEqual([17, 32, 17]);
});

describe("refuses", () => {
  test.each([
    [0, 0x58, "KMVS"],
    [4, 2, "version 2"],
    [5, 0, "number of points"],
    [5, 18, "cut off"],
    [5, 33, "do not cover"],
    [8, 17, "number of tiers"],
    [9, 2, "a tier's end"],
    [15, 16, "a neighbour"],
  ])("a model whose byte %i is %i", (offset, value, words) => {
    expect(() => new VertexDecoder(changed(exampleModel, offset, value))).toThrow(words);
  });

  test.each([
    [0, 5, "unknown flags"],
    [0, 3, "level of detail"],
    [0, 0, "key frame"],
    [2, 0, "precision"],
    [3, 0x27, "zstd"],
    [7, 0, "give its size"],
    [7, 0xa0, "size of its content"],
    [8, 4, "damaged"],
    [16, 2, "a correction"],
    [16, 0x81, "cut off"],
  ])("a frame whose byte %i is %i", (offset, value, words) => {
    expect(() => new VertexDecoder(exampleModel).decode(changed(exampleKey, offset, value))).toThrow(words);
  });

  test("anything cut off or too long", () => {
    const wrongLengths = (bytes: Uint8Array) => [
      ...Array.from(bytes, (_, size) => bytes.subarray(0, size)),
      Uint8Array.of(...bytes, 0),
    ];
    for (const model of wrongLengths(exampleModel)) {
      expect(() => new VertexDecoder(model)).toThrow("damaged");
    }
    for (const frame of wrongLengths(exampleKey)) {
      expect(() => new VertexDecoder(exampleModel).decode(frame)).toThrow("damaged");
    }
  });

  test("all but a key frame after a lost one", () => {
    const decoder = new VertexDecoder(exampleModel);
    decoder.decode(exampleKey);
    expect(() => decoder.decode(changed(exampleDelta, 1, 2))).toThrow("key frame");
    expect(() => decoder.decode(exampleDelta)).toThrow("key frame");
    decoder.decode(exampleKey);
    decoder.decode(exampleDelta);
    expect(decoder.points[0]).toBe(16);
  });

  test("a frame with a flipped bit without touching the points, if it notices", () => {
    const { model, frames } = writeStream("body", 3, 1000, 1);
    const key = frames[0].bytes;
    const decoder = new VertexDecoder(model);
    let refused = 0;
    for (let bit = 0; bit < 8 * key.length; bit += 3) {
      const before = Buffer.from(decoder.points.slice().buffer);
      try {
        decoder.decode(changed(key, bit >> 3, key[bit >> 3] ^ (1 << (bit & 7))));
      } catch (error) {
        expect(String(error)).toContain("A frame of the vertex stream");
        expect(before.equals(new Uint8Array(decoder.points.buffer))).toBe(true);
        refused++;
      }
    }
    expect(refused).toBeGreaterThan(20);
  });
});
