// Paths, the reach target and recording, on the demo.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { EventKind, wrapDegrees } from "../../src/client";
import { useChromium } from "../support/chromium";
import { eventually } from "../support/eventually";
import { DEMO, scratchFolder } from "../support/kinemesh";
import { framesOf, write } from "../support/outputs";
import { middleOf, type Pixel, STAGE, shareOf, type Visitor, visitDemo } from "../support/visitor";
import { endOf } from "../support/wiretap";

const browser = useChromium();

const isRibbon = ([red, green, blue]: Pixel) => blue > 240 && red < 110 && green > 150;
const ARC = [
  { x: 215, y: 255 },
  { x: 235, y: 285 },
  { x: 265, y: 292 },
  { x: 295, y: 280 },
  { x: 305, y: 250 },
];

/** Also waits for the camera to stand back. */
async function choosePath({ page }: Visitor): Promise<void> {
  await page.getByRole("radio", { name: "Path" }).check();
  await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
}

test("a drawn path is walked, and is walked anew when a handle is dragged", async () => {
  const visitor = await visitDemo(browser());
  const { wire, page } = visitor;
  const floor = { ...STAGE, y: 160, height: 200 };
  const finishes = () =>
    wire.frames.flatMap(({ events }) => events).filter((kind) => kind === EventKind.PATH_FINISHED);
  const missOf = ({ x, z }: { x: number; z: number }) =>
    Math.min(...wire.frames.map((frame) => Math.hypot(frame.x - x, frame.z - z)));

  await choosePath(visitor);
  await visitor.drag(ARC[0], ...ARC.slice(1));
  await eventually(async () => expect(shareOf(await visitor.pixels(floor), isRibbon)).toBeGreaterThan(0.001));
  await eventually(() => expect(finishes()).toHaveLength(1));
  const [drawn] = wire.commands;
  if (drawn.case !== "path") throw new Error(`The page sent ${drawn.case}.`);
  const handles = page.getByLabel("Path point");
  expect(drawn.value.points.length).toBeGreaterThan(2);
  expect(await handles.count()).toBe(drawn.value.points.length);
  expect(Math.max(...drawn.value.points.map(missOf))).toBeLessThan(0.35);

  await visitor.expectMotion("idle");
  await handles.last().hover();
  const grip = await middleOf(handles.last());
  await visitor.drag(grip, { x: grip.x + 20, y: grip.y - 20 }, { x: grip.x + 45, y: grip.y - 30 });
  await eventually(() => expect(finishes()).toHaveLength(2));
  const [before, after] = [endOf(drawn), endOf(wire.commands.at(-1))];
  expect(Math.hypot(after.x - before.x, after.z - before.z)).toBeGreaterThan(1);
  await eventually(() => expect(missOf(after)).toBeLessThan(0.3));

  await visitor.press("Clear");
  expect(await handles.count()).toBe(0);
  await eventually(async () => expect(shareOf(await visitor.pixels(floor), isRibbon)).toBe(0));
});

test("the character reaches for a target where it is dropped", async () => {
  const visitor = await visitDemo(browser());
  const { wire, page } = visitor;
  const target = page.getByLabel("Reach target", { exact: true });
  await visitor.choose("Reach");
  await target.hover();
  const grip = await middleOf(target);
  await visitor.drag(grip, { x: grip.x, y: grip.y - 35 });

  const { x, y, z } = await eventually(() => {
    const [command] = wire.commands;
    if (command?.case !== "reach") throw new Error("The page has sent no reach.");
    return command.value;
  });
  await eventually(async () => expect((await middleOf(target)).y).toBeCloseTo(grip.y - 35, -1));
  const middleHeight =
    wire.description.motions.find(({ name }) => name === "reach")?.parameters[1].initial ?? 0;
  expect(y).toBeGreaterThan(middleHeight + 0.15);
  await eventually(() => {
    // It stands at the origin, so its own axes are the world's.
    const { values } = wire.frames.filter(({ motion }) => motion === "reach").at(-1) ?? wire.latest;
    expect(Math.hypot(values.x - x, values.y - y, values.z - z)).toBeLessThan(0.06);
  });

  const foot = await middleOf(page.getByLabel("Foot of the reach target"));
  await visitor.drag(foot, { x: foot.x - 150, y: foot.y });
  await eventually(async () => expect(await visitor.text("#notice")).toMatch(/^Clamped to x /));
  expect(wire.commands.at(-1)).toMatchObject({ case: "reach", value: { y } });
});

test("`kinemesh play` repeats a recording, frame for frame", async () => {
  const visitor = await visitDemo(browser());
  const { wire, page } = visitor;
  const travel = async (metres: number) => {
    const from = wire.latest;
    await eventually(() =>
      expect(Math.hypot(wire.latest.x - from.x, wire.latest.z - from.z)).toBeGreaterThan(metres),
    );
  };
  // What comes before the recording must leave no trace in it.
  await page.keyboard.down("a");
  await travel(0.3);
  await page.keyboard.up("a");
  await visitor.press("Record");
  const stop = page.getByRole("button", { name: "Stop" });
  await stop.waitFor();

  await page.keyboard.down("s");
  await travel(0.5);
  await page.keyboard.up("s");
  await visitor.slider("move", "turn").fill("37.3");
  await travel(0.5);
  await page.mouse.click(340, 330);
  await travel(0.5);
  await choosePath(visitor);
  await visitor.drag(ARC[0], ...ARC.slice(1));
  await travel(0.5);
  await visitor.choose("Reach");
  await visitor.press("Reach again");
  await eventually(() => expect(wire.frames.map(({ motion }) => motion)).toContain("reach"));
  const seen = wire.latest.number;
  await eventually(() => expect(wire.latest.number).toBeGreaterThan(seen + 15));
  await stop.click();
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByText("Download script").click(),
  ]);
  const script = readFileSync(await download.path(), "utf8");
  for (const word of ["head", "motion", "goto", "path", "reach"]) expect(script).toContain(` ${word} `);

  const trace = join(scratchFolder(), "trace.csv");
  const meshes = framesOf(await write(["play", DEMO, "--trace", trace], script, "a.pc2"));
  const rows = readFileSync(trace, "utf8").trim().split("\n").slice(1);
  expect(rows.length).toBeGreaterThan(seen);
  const live = wire.frames.filter(({ number }) => number < rows.length);
  expect(live.length).toBeGreaterThan(30);
  for (const { number, motion, x, z, heading, clearance } of live) {
    const [, name, ...place] = rows[number].split(",");
    const where = `in frame ${number}`;
    expect(name, where).toBe(motion);
    expect(Math.hypot(+place[0] - x, +place[1] - z), where).toBeLessThan(0.0003);
    expect(Math.abs(wrapDegrees(+place[2] - heading)), where).toBeLessThan(0.011);
    const lowest = Math.min(...meshes[number].filter((_, at) => at % 3 === 1));
    expect(Math.abs(lowest - clearance), where).toBeLessThan(0.03);
  }
});
