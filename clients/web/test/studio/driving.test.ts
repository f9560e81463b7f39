// The demo, steered from Chromium. Tests wait for what the server streams, never for a time.
import { describe, expect, onTestFinished, test } from "vitest";
import { wrapDegrees } from "../../src/client/numbers";
import { EventKind } from "../../src/generated/kinemesh_pb";
import { useChromium } from "../support/chromium";
import { eventually } from "../support/eventually";
import { DEMO, serve } from "../support/kinemesh";
import { DESKTOP, isFigure, isShadow, PHONE, shareOf, Visitor } from "../support/visitor";
import type { Wiretap } from "../support/wiretap";

const browser = useChromium();

async function visitDemo(viewport = DESKTOP): Promise<Visitor> {
  const visitor = await Visitor.open(browser(), (await serve([DEMO])).url, { viewport });
  onTestFinished(() => expect(visitor.errors).toEqual([]));
  return visitor;
}

const bearing = (x: number, z: number) => (Math.atan2(x, z) * 180) / Math.PI;
const apart = (a: number, b: number) => Math.abs(wrapDegrees(a - b));

/** Does `act`, and returns the heading that the page then asks for, once the character travels that way. */
async function courseAfter(wire: Wiretap, act: () => Promise<void>): Promise<number> {
  const [firstCommand, firstFrame] = [wire.commands.length, wire.frames.length];
  await act();
  return eventually(() => {
    const command = wire.commands.slice(firstCommand).at(-1);
    const values = command?.case === "head" ? command.value.values : [];
    const heading = values.find(({ name }) => name === "heading")?.value ?? Number.NaN;
    const [from, to] = [wire.frames.slice(firstFrame).at(-30) ?? wire.latest, wire.latest];
    expect(Math.hypot(to.x - from.x, to.z - from.z)).toBeGreaterThan(0.5);
    expect(apart(bearing(to.x - from.x, to.z - from.z), heading)).toBeLessThan(8);
    return heading;
  });
}

const expectMotion = (wire: Wiretap, name: string) => eventually(() => expect(wire.latest.motion).toBe(name));

describe("the page", () => {
  test("draws the character and its shadow, and tells the bit rate and latency", async () => {
    const visitor = await visitDemo();
    await eventually(async () => {
      const pixels = await visitor.middlePixels();
      expect(shareOf(pixels, isFigure)).toBeGreaterThan(0.1);
      expect(shareOf(pixels, isFigure)).toBeLessThan(0.5);
      expect(shareOf(pixels, isShadow)).toBeGreaterThan(0.02);
      expect(await visitor.text("#bit-rate")).toMatch(/^[1-9]\d* kbit\/s$/);
      expect(await visitor.text("#latency")).toMatch(/^[\d.]+ ms$/);
    });
  });

  test("walks with W, runs with Shift, goes right with D and stops when let go", async () => {
    const visitor = await visitDemo();
    const { wire, page } = visitor;
    const ahead = await courseAfter(wire, () => page.keyboard.down("w"));
    // The character starts facing the camera, so away from the camera is behind it.
    expect(apart(ahead, 180)).toBeLessThan(45);
    expect(wire.latest.values.speed).toBeLessThan(1.8);

    await page.keyboard.down("Shift");
    await eventually(() => expect(wire.latest.values.speed).toBeGreaterThan(3));
    await eventually(async () => expect(await visitor.text("#motions")).toMatch(/speed\s+[34]\.\d+ m\/s/));
    await page.keyboard.up("Shift");
    await eventually(() => expect(wire.latest.values.speed).toBeLessThan(1.8));

    const aheadAndRight = await courseAfter(wire, () => page.keyboard.down("d"));
    expect(wrapDegrees(aheadAndRight - ahead)).toBeCloseTo(-45, 1);

    await page.keyboard.up("w");
    await page.keyboard.up("d");
    await expectMotion(wire, "idle");
    await eventually(async () => {
      const { x, z } = await visitor.position();
      expect(Math.hypot(x - wire.latest.x, z - wire.latest.z)).toBeLessThan(0.1);
      expect(shareOf(await visitor.middlePixels(), isFigure), "the camera follows").toBeGreaterThan(0.1);
    });
  });

  test("jumps with Space, and then keeps to its course", async () => {
    const { wire, page } = await visitDemo();
    const ahead = await courseAfter(wire, () => page.keyboard.down("w"));
    const firstFrame = wire.frames.length;
    // A page that stalls is skipped and can miss a whole flight, so it jumps until one is seen.
    await eventually(async () => {
      if (wire.frames.slice(-30).every(({ motion }) => motion === "move")) await page.keyboard.press("Space");
      const jumping = wire.frames.slice(firstFrame).filter(({ motion }) => motion === "jump");
      expect(Math.max(...jumping.map(({ clearance }) => clearance))).toBeGreaterThan(0.1);
    });
    await expectMotion(wire, "move");
    await eventually(() => expect(apart(wire.latest.heading, ahead)).toBeLessThan(8));
  });

  test("orbits on a drag, which is not a click, and steers by the new view", async () => {
    const { wire, page } = await visitDemo();
    const before = await courseAfter(wire, () => page.keyboard.down("w"));
    const after = await courseAfter(wire, async () => {
      await page.mouse.move(450, 300);
      await page.mouse.down();
      // A drag of the stage's height is a whole turn.
      await page.mouse.move(450 + DESKTOP.height / 4, 300, { steps: 2 });
      await page.mouse.up();
      await eventually(() => expect(apart(wire.latest.heading, before)).toBeGreaterThan(80));
    });
    expect(apart(after, before - 90)).toBeLessThan(10);
    expect(wire.commands.filter((command) => command.case !== "head")).toEqual([]);
  });

  test.each([
    ["a click", DESKTOP],
    ["a tap", PHONE],
  ])("goes to %s on the floor", async (_, viewport) => {
    const { wire, page } = await visitDemo(viewport);
    const stage = page.locator("#stage");
    const { width, height } = await stage.evaluate((canvas) => canvas.getBoundingClientRect().toJSON());
    const position = { x: 0.9 * width, y: 0.6 * height };
    await (viewport === PHONE ? stage.tap({ position }) : stage.click({ position }));

    await eventually(() =>
      expect(wire.frames.flatMap(({ events }) => events)).toContain(EventKind.PATH_FINISHED),
    );
    const [command] = wire.commands;
    if (command.case !== "goTo") throw new Error(`The page sent ${command.case}.`);
    const { x, z } = command.value;
    // The camera is in front of the character, so the picture's upper right is behind it, towards -Z.
    expect(z).toBeLessThan(-1);
    await expectMotion(wire, "idle");
    expect(Math.hypot(wire.latest.x - x, wire.latest.z - z)).toBeLessThan(0.3);
  });

  test("has a button for each motion and a slider for each parameter, and they work", async () => {
    const visitor = await visitDemo();
    const { wire, page } = visitor;
    const { motions } = wire.description;
    expect(await page.locator("#motions button").allInnerTexts()).toEqual(motions.map(({ name }) => name));
    const ranges = await page
      .getByRole("slider")
      .evaluateAll((inputs: HTMLInputElement[]) =>
        inputs.map(({ ariaLabel, min, max }) => [ariaLabel, +min, +max]),
      );
    const parameters = motions.flatMap((motion) => motion.parameters);
    expect(ranges).toEqual(parameters.map(({ name, minimum, maximum }) => [name, minimum, maximum]));

    await visitor.slider("move", "speed").fill("2");
    await eventually(() => expect(wire.latest.values.speed).toBeCloseTo(2, 1));
    await eventually(async () => expect(await visitor.text('[aria-current="true"]')).toBe("move"));
    await page.getByRole("button", { name: "idle" }).click();
    await expectMotion(wire, "idle");
  });

  test("says when a request was clamped, and moves the sliders to what was granted", async () => {
    const visitor = await visitDemo();
    // The demo cannot turn as sharply at its top speed as it can at a walk.
    const sliders = [visitor.slider("move", "speed"), visitor.slider("move", "turn")];
    for (const slider of sliders) await slider.press("End");
    await eventually(async () => {
      expect(await visitor.text("#notice")).toMatch(/^Clamped to speed [\d.]+ m\/s, turn \d+°\/s$/);
      const [speed, turn] = await Promise.all(
        sliders.map(async (slider) => Number(await slider.inputValue())),
      );
      expect(visitor.wire.latest.values.speed).toBeCloseTo(speed, 1);
      expect(visitor.wire.latest.values.turn).toBeCloseTo(turn, 0);
    });
  });
});
