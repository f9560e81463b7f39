// The demo, steered from Chromium. Tests wait for what the server streams, never for a time.
import { describe, expect, test } from "vitest";
import { wrapDegrees } from "../../src/client";
import { EventKind } from "../../src/generated/kinemesh_pb";
import { useChromium } from "../support/chromium";
import { eventually } from "../support/eventually";
import {
  isFigure,
  middleOf,
  PHONE,
  type Point,
  STAGE,
  shareOf,
  type Visitor,
  visitDemo,
} from "../support/visitor";
import { endOf, type Wiretap } from "../support/wiretap";

const browser = useChromium();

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

describe("the page", () => {
  test("walks with W, runs with Shift, goes right with D and stops when let go", async () => {
    const visitor = await visitDemo(browser());
    const { wire, page } = visitor;
    const ahead = await courseAfter(wire, () => page.keyboard.down("w"));
    // The character starts facing the camera, so away from the camera is behind it.
    expect(apart(ahead, 180)).toBeLessThan(45);
    expect(wire.latest.values.speed).toBeLessThan(1.8);

    await page.keyboard.down("Shift");
    await eventually(() => expect(wire.latest.values.speed).toBeGreaterThan(3));
    await eventually(async () =>
      expect(await visitor.text("#motion-dock")).toMatch(/speed\s+[34]\.\d+ m\/s/),
    );
    await page.keyboard.up("Shift");
    await eventually(() => expect(wire.latest.values.speed).toBeLessThan(1.8));

    const aheadAndRight = await courseAfter(wire, () => page.keyboard.down("d"));
    expect(wrapDegrees(aheadAndRight - ahead)).toBeCloseTo(-45, 1);

    await page.keyboard.up("w");
    await page.keyboard.up("d");
    await visitor.expectMotion("idle");
    await eventually(async () => {
      const { x, z } = await visitor.position();
      expect(Math.hypot(x - wire.latest.x, z - wire.latest.z)).toBeLessThan(0.1);
      expect(shareOf(await visitor.middlePixels(), isFigure), "the camera follows").toBeGreaterThan(0.1);
    });
  });

  test("jumps with Space, and then keeps to its course", async () => {
    const visitor = await visitDemo(browser());
    const { wire, page } = visitor;
    const ahead = await courseAfter(wire, () => page.keyboard.down("w"));
    const firstFrame = wire.frames.length;
    // A page that stalls is skipped and can miss a whole flight, so it jumps until one is seen.
    await eventually(async () => {
      if (wire.frames.slice(-30).every(({ motion }) => motion === "move")) await page.keyboard.press("Space");
      const jumping = wire.frames.slice(firstFrame).filter(({ motion }) => motion === "jump");
      expect(Math.max(...jumping.map(({ clearance }) => clearance))).toBeGreaterThan(0.1);
    });
    await visitor.expectMotion("move");
    await eventually(() => expect(apart(wire.latest.heading, ahead)).toBeLessThan(8));
  });

  test("orbits on a drag, which is not a click, and steers by the new view", async () => {
    const { wire, page } = await visitDemo(browser());
    const before = await courseAfter(wire, () => page.keyboard.down("w"));
    const after = await courseAfter(wire, async () => {
      await page.mouse.move(200, 300);
      await page.mouse.down();
      // A drag of the stage's height is a whole turn.
      await page.mouse.move(200 + STAGE.height / 4, 300, { steps: 2 });
      await page.mouse.up();
      await eventually(() => expect(apart(wire.latest.heading, before)).toBeGreaterThan(80));
    });
    expect(apart(after, before - 90)).toBeLessThan(10);
    expect(wire.commands.filter((command) => command.case !== "head")).toEqual([]);
  });

  test("goes to a click on the floor", async () => {
    const visitor = await visitDemo(browser());
    await visitor.page.mouse.click(0.8 * STAGE.width, STAGE.y + 0.7 * STAGE.height);
    await expectArrival(visitor);
  });

  test("takes speed and heading from a gamepad's stick, jumps on A and looks with the other stick", async () => {
    const visitor = await visitDemo(browser());
    const { wire, page } = visitor;
    // Chromium cannot emulate one, so this stands where the browser's would.
    const pad = await page.evaluateHandle(() => {
      const pad = { mapping: "standard", axes: [0.1, -0.1, 0, 0], buttons: [{ pressed: false }] };
      Object.assign(navigator, { getGamepads: () => [null, pad] });
      return pad;
    });
    const tilt = (...axes: number[]) => pad.evaluate((pad, axes) => void Object.assign(pad, { axes }), axes);

    const right = await courseAfter(wire, () => tilt(0.5, 0, 0, 0));
    expect(wire.commands, "a stick near its middle is at rest").toHaveLength(1);
    expect(apart(right, 120)).toBeLessThan(5);
    expect(wire.latest.values.speed).toBeLessThan(1.3);
    await tilt(1, 0, 0, 0);
    await eventually(() => expect(wire.latest.values.speed).toBeGreaterThan(3.5));
    await tilt(1, 0, 0.4, 0);
    await eventually(() => expect(apart(wire.latest.heading, right)).toBeGreaterThan(20));
    await tilt(0, 0, 0, 0);
    await pad.evaluate((pad) => void Object.assign(pad.buttons[0], { pressed: true }));
    await eventually(() => expect(wire.frames.map(({ motion }) => motion)).toContain("jump"));
    expect(wire.commands.filter((command) => command.case === "motion")).toHaveLength(1);
  });

  test("fits a phone, where a stick steers, a second finger jumps and a tap sends it", async () => {
    const visitor = await visitDemo(browser(), { viewport: PHONE });
    const { wire, page } = visitor;
    // The bar is at its fullest with a take to download.
    await page.getByRole("button", { name: "Record" }).tap();
    await page.getByRole("button", { name: "Stop" }).tap();
    await page.getByRole("link", { name: "Download script" }).waitFor();
    const overflowing = await page
      .locator("#bar > *, #tools, #stick, #touch-jump, .panel, .node, .choice")
      .evaluateAll((parts) =>
        parts.filter((part) => part.getBoundingClientRect().right > 360).map((part) => part.outerHTML),
      );
    expect(overflowing).toEqual([]);
    const figure = await visitor.pixels({ x: 130, y: 110, width: 100, height: 230 });
    expect(shareOf(figure, isFigure)).toBeGreaterThan(0.1);

    await page.touchscreen.tap(300, 290);
    await expectArrival(visitor);

    const screen = await page.context().newCDPSession(page);
    const touch = async (type: "touchStart" | "touchEnd", ...touchPoints: Point[]) =>
      void (await screen.send("Input.dispatchTouchEvent", { type, touchPoints }));
    const stick = await middleOf(page.locator("#stick"));
    const thumb = { x: stick.x, y: stick.y - 34 };
    expect(apart(await courseAfter(wire, () => touch("touchStart", thumb)), -150)).toBeLessThan(5);
    await touch("touchStart", thumb, await middleOf(page.locator("#touch-jump")));
    await eventually(() => expect(wire.frames.map(({ motion }) => motion)).toContain("jump"));
    await touch("touchEnd");
    await eventually(() =>
      expect(wire.commands.at(-1)).toMatchObject({ value: { values: [{}, { value: 0 }] } }),
    );

    await page.getByRole("radio", { name: "Vertex" }).tap();
    await eventually(() => expect(wire.latest.stream).toBe("vertex"));
  });

  test("can be worked by keyboard alone", async () => {
    const visitor = await visitDemo(browser());
    const { wire, page } = visitor;
    const tabTo = async (selector: string) => {
      for (
        let presses = 0;
        !(await page.locator(selector).evaluate((it) => it.matches(":focus")));
        presses++
      ) {
        expect(presses, `presses of Tab on the way to ${selector}`).toBeLessThan(12);
        await page.keyboard.press("Tab");
      }
    };
    await tabTo("#tools :checked");
    await page.keyboard.press("ArrowRight");
    await tabTo("button:text('Add point')");
    await page.keyboard.press("Enter");
    await page.keyboard.press("ArrowLeft");
    await eventually(() => expect(wire.commands).toHaveLength(2));
    const [added, moved] = wire.commands.map((command) => endOf(command));
    expect(Math.hypot(moved.x - added.x, moved.z - added.z)).toBeCloseTo(0.17, 1);
    expect(moved.x).toBeLessThan(added.x);
    await page.keyboard.press("Delete");
    expect(await page.getByLabel("Path point").count()).toBe(1);

    await tabTo(".node:has-text('leap')");
    await page.keyboard.press("Space");
    await eventually(() => expect(wire.frames.map(({ motion }) => motion)).toContain("leap"));
    await tabTo("[aria-label='Kind of stream'] :checked");
    await page.keyboard.press("ArrowRight");
    await tabTo("[aria-label='Characters']");
    await page.keyboard.press("ArrowRight");
    await eventually(async () => expect(await visitor.text("#stream")).toBe("vertex × 2"));
    expect(
      wire.commands.filter((command) => command.case === "head"),
      "no arrow steered",
    ).toEqual([]);
  });
});

async function expectArrival(visitor: Visitor): Promise<void> {
  const { wire } = visitor;
  await eventually(() =>
    expect(wire.frames.flatMap(({ events }) => events)).toContain(EventKind.PATH_FINISHED),
  );
  const { x, z } = endOf(wire.commands[0]);
  // The camera is in front of the character, so the picture's upper right is behind it, towards -Z.
  expect(z).toBeLessThan(-1);
  await visitor.expectMotion("idle");
  expect(Math.hypot(wire.latest.x - x, wire.latest.z - z)).toBeLessThan(0.3);
}
