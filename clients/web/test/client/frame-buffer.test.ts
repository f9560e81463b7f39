import { describe, expect, test } from "vitest";
import type { Frame, Pose } from "../../src/client/frame";
import { FrameBuffer } from "../../src/client/frame-buffer";
import { Basis } from "../../src/codec/basis";
import { readBasis } from "../../src/codec/basis-reader";
import { TWO_POINTS, writeBasis } from "../support/basis";

type DecodedFrame = Omit<Frame, "layers" | "driven" | "hold" | `look${string}`>;

const STILL = { x: 0, z: 0, heading: 0, motion: 0, parameters: [] };
const SHAPING = {
  pointCount: 2,
  pointUnit: 0.5,
  basis: () => new Basis(readBasis(writeBasis(TWO_POINTS), 2)),
};

/** Two points, padded to a stride of three. */
function frame(time: number, changes: Partial<DecodedFrame> = {}): DecodedFrame {
  return { ...STILL, time, level: 0, shape: new Int16Array(9), ...changes };
}

function sample(frames: DecodedFrame[], time: number): Pose | undefined {
  const buffer = new FrameBuffer(SHAPING);
  for (const each of frames) Object.assign(buffer.add(3), each);
  buffer.time = time;
  return buffer.sample();
}

const firstComponent = (weight: number) => Float32Array.of(weight, 0, 0, 0, 0, 0, 0, 0);

describe("the frame buffer", () => {
  test("has no pose before its first frame", () => {
    expect(sample([], 0)).toBeUndefined();
  });

  test("interpolates planar steps into interleaved metres", () => {
    const shape = Int16Array.of(8, 16, 0, 24, 32, 0, -40, 48, 0);
    const pose = sample([frame(0), frame(1, { x: 4, z: -8, shape })], 0.25);
    expect(pose).toMatchObject({ x: 1, z: -2, points: Float32Array.of(1, 3, -5, 2, 4, 6) });
  });

  test("interpolates by time across skipped ticks", () => {
    expect(sample([frame(0), frame(1, { x: 1 }), frame(5, { x: 9 })], 2)?.x).toBe(3);
  });

  test("turns the short way round", () => {
    expect(sample([frame(0, { heading: 170 }), frame(1, { heading: -170 })], 0.75)?.heading).toBe(-175);
  });

  test("never mixes the parameters of two motions", () => {
    const frames = [frame(0, { parameters: [1] }), frame(1, { motion: 1, parameters: [7, 8] })];
    expect(sample(frames, 0.4)).toMatchObject({ motion: 0, parameters: [1] });
    expect(sample(frames, 0.6)).toMatchObject({ motion: 1, parameters: [7, 8] });
  });

  test("holds its first and last frames, and forgets the oldest when full", () => {
    const frames = [0, 1, 2, 3, 4].map((time) => frame(time, { x: time }));
    expect(sample(frames, 0)?.x).toBe(2);
    expect(sample(frames, 9)?.x).toBe(4);
  });

  test("leaves a pose alone until the next is asked for, with a bounded number of frames", () => {
    const buffer = new FrameBuffer(SHAPING);
    const used = new Set<Frame>();
    const add = (time: number) =>
      used.add(Object.assign(buffer.add(3), frame(time, { shape: new Int16Array(9).fill(2 * time) })));
    [1, 2, 3].forEach(add);
    buffer.time = 2;
    const pose = buffer.sample();
    [4, 5, 6].forEach(add);
    buffer.clear();
    [7, 8, 9].forEach(add);
    expect(pose?.points).toEqual(Float32Array.of(2, 2, 2, 2, 2, 2));
    expect(used.size).toBeLessThanOrEqual(5);
  });

  test("interpolates coefficients, and expands them on request", () => {
    const pose = sample(
      [frame(0, { shape: firstComponent(0) }), frame(1, { shape: firstComponent(8) })],
      0.25,
    );
    expect(pose?.coefficients).toEqual(firstComponent(2));
    expect(pose?.points).toEqual(Float32Array.of(6, 15, 25, 9, 20, -150));
  });

  test("interpolates from points to coefficients", () => {
    const pose = sample([frame(0), frame(1, { shape: firstComponent(2) })], 0.5);
    expect(pose?.coefficients).toBeUndefined();
    expect(pose?.points).toEqual(Float32Array.of(3, 7.5, 12.5, 4.5, 10, -75));
  });
});
