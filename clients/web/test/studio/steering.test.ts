import { describe, expect, test } from "vitest";
import { Steering } from "../../src/page/steering";

function holding(...codes: string[]): Steering {
  const steering = new Steering({ walk: 1, run: 3 });
  for (const code of codes) steering.press(code);
  return steering;
}

describe("steering", () => {
  // A camera that looks along +X has -Z, which is heading 180, on its left.
  test.each([
    [["KeyW"], 90],
    [["ArrowDown"], -90],
    [["KeyD"], 0],
    [["ArrowUp", "KeyA"], 135],
    [["KeyS", "ArrowLeft"], -135],
  ])("takes %j, seen along +X, to heading %i", (codes, heading) => {
    expect(holding(...codes).update(90)).toEqual({ heading, speed: 1 });
  });

  test("runs while Shift is held, and stops once when the keys are let go", () => {
    const steering = holding("KeyW", "ShiftRight");
    expect(steering.update(10)).toEqual({ heading: 10, speed: 3 });
    steering.release("ShiftRight");
    expect(steering.update(10)).toEqual({ heading: 10, speed: 1 });
    steering.releaseAll();
    expect(steering.update(50)).toEqual({ heading: 10, speed: 0 });
    expect(steering.update(50)).toBeUndefined();
  });

  test("leaves the character alone when the keys ask for nothing", () => {
    expect(holding("ShiftLeft", "KeyQ").update(0)).toBeUndefined();
    expect(holding("KeyA", "KeyD").update(0)).toBeUndefined();
  });

  test("follows the camera without a command for every picture", () => {
    const steering = holding("KeyW");
    const sent = [178, 179, 180, -179, -178].map((camera) => steering.update(camera)?.heading);
    expect(sent).toEqual([178, undefined, undefined, -179, undefined]);
  });

  test("names no speed for a character that has none to choose, but still stops it", () => {
    const steering = new Steering(undefined);
    steering.press("KeyW");
    expect(steering.update(0)).toEqual({ heading: 0, speed: undefined });
    steering.release("KeyW");
    expect(steering.update(0)?.speed).toBe(0);
  });
});
