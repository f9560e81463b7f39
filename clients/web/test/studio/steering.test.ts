import { describe, expect, test } from "vitest";
import { readKeys } from "../../src/studio/input/keyboard";
import { pushOfStick, Steering } from "../../src/studio/input/steering";

const PACES = { walk: 1, run: 3 };
const keys = (...codes: string[]) => readKeys(new Set(codes)).push;

test("a stop that no server took is sent again, once", () => {
  const steering = new Steering({ walk: 1, run: 3 });
  steering.doubt({ heading: 40, speed: 0 });
  expect([0, 1].map(() => steering.update(undefined, 0))).toEqual([{ heading: 40, speed: 0 }, undefined]);
});

describe("steering", () => {
  // A camera that looks along +X has -Z, which is heading 180, on its left.
  test.each([
    [["KeyW"], 90],
    [["ArrowDown"], -90],
    [["KeyD"], 0],
    [["ArrowUp", "KeyA"], 135],
    [["KeyS", "ArrowLeft"], -135],
  ])("takes %j, seen along +X, to heading %i", (codes, heading) => {
    expect(new Steering(PACES).update(keys(...codes), 90)).toEqual({ heading, speed: 1 });
  });

  test("runs while Shift is held, and stops once when the keys are let go", () => {
    const steering = new Steering(PACES);
    expect(steering.update(keys("KeyW", "ShiftRight"), 10)).toEqual({ heading: 10, speed: 3 });
    expect(steering.update(keys("KeyW"), 10)).toEqual({ heading: 10, speed: 1 });
    expect(steering.update(keys(), 50)).toEqual({ heading: 10, speed: 0 });
    expect(steering.update(keys(), 50)).toBeUndefined();
  });

  test("finds no push in keys that cancel out, or in a stick near its middle", () => {
    expect([keys("ShiftLeft", "KeyQ"), keys("KeyA", "KeyD"), pushOfStick(0.1, 0.1)]).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
  });

  test("follows the camera without a command for every picture", () => {
    const steering = new Steering(PACES);
    const sent = [178, 179, 180, -179, -178].map((camera) => steering.update(keys("KeyW"), camera)?.heading);
    expect(sent).toEqual([178, undefined, undefined, -179, undefined]);
  });

  test("goes from a stroll to a run along a stick's travel, and ignores its tremble", () => {
    const steering = new Steering(PACES);
    const speeds = [0.325, 0.33, 0.65, 1, 1.4].map((y) => steering.update(pushOfStick(0, -y), 0)?.speed);
    expect(speeds).toEqual([0.5, undefined, 1, 3, undefined]);
  });

  test("names no speed for a character that has none to choose, but still stops it", () => {
    const steering = new Steering(undefined);
    expect(steering.update(keys("KeyW"), 0)).toEqual({ heading: 0, speed: undefined });
    expect(steering.update(keys(), 0)?.speed).toBe(0);
  });
});
