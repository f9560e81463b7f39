// Takes that are dropped on the studio, and joints that are marked in it.
import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Page } from "playwright-core";
import { PerspectiveCamera, Vector3 } from "three";
import { expect, test } from "vitest";
import { followingOf, playTake } from "../../src/drive";
import { useChromium } from "../support/chromium";
import { eventually } from "../support/eventually";
import { build, DEMO, scratchFolder } from "../support/kinemesh";
import { renameLeftLeg, writeBvh } from "../support/performer";
import { join as joinServer, openSession } from "../support/session";
import {
  isFigure,
  PHONE,
  type Pixel,
  STAGE,
  serveStudio,
  shareOf,
  Visitor,
  visitDemo,
} from "../support/visitor";

const browser = useChromium();

const LEFT_PART = { x: 60, y: 112, width: 140, height: 270 };
const isAmber = ([red, green, blue]: Pixel) => red > 180 && green > 100 && green < 190 && blue < 90;
const isAzure = ([red, green, blue]: Pixel) => blue > 190 && green > 110 && red < 100;
const isCoat = ([red, green, blue]: Pixel) => red > 130 && green < 60 && blue < 70;

async function drop(page: Page, name: string, text: string): Promise<void> {
  const dataTransfer = await page.evaluateHandle(
    ([name, text]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], name));
      return transfer;
    },
    [name, text],
  );
  await page.dispatchEvent("#stage", "drop", { dataTransfer });
}

test("a dropped take shows its skeleton beside the character, until it is stopped", async () => {
  const visitor = await visitDemo(browser());
  await visitor.press("Plan");
  await drop(visitor.page, "<i>stroll.bvh", writeBvh(300, { fps: 8 }));
  await eventually(async () => expect(await visitor.text("#retrieved")).toMatch(/^\w+, frame \d+$/));
  expect(await visitor.page.locator("#plan-dock").isVisible()).toBe(false);
  expect(await visitor.text("#mocap-dock")).toContain("<i>stroll.bvh");
  expect(await visitor.text("#take-clock")).toMatch(/ \/ 300\.0 s$/);
  await eventually(async () => {
    const pixels = await visitor.pixels(LEFT_PART);
    expect(Math.min(shareOf(pixels, isAmber), shareOf(pixels, isAzure))).toBeGreaterThan(0.003);
    expect(shareOf(pixels, isCoat)).toBe(0);
    expect(shareOf(await visitor.pixels({ ...LEFT_PART, x: 220 }), isCoat)).toBeGreaterThan(0.02);
  });
  await visitor.press("Stop");
  await eventually(async () => expect(await visitor.text("#stream")).toBe("basis"));
  expect(await visitor.text("#take-stage")).toBe("Stopped");
  // The frames in the jitter buffer are still to be shown.
  await eventually(async () => expect(await visitor.text("#retrieved")).toBe("–"));
  await eventually(async () => expect(shareOf(await visitor.middlePixels(), isFigure)).toBeGreaterThan(0.08));
});

test("on a phone a take is chosen, its joints named, its start mended, and it is played again", async () => {
  const visitor = await visitDemo(browser(), { viewport: PHONE });
  const { page } = visitor;
  await visitor.press("Mocap");
  const buffer = Buffer.from(renameLeftLeg(writeBvh(1, { lostFrames: 3 })));
  await page
    .getByLabel("Choose a BVH file")
    .setInputFiles({ name: "odd.bvh", mimeType: "text/plain", buffer });
  await eventually(async () => expect(await visitor.text("#take-refusal")).toMatch(/left_foot.*<b>7<\/b>/));
  await page.getByRole("combobox", { name: "Left foot" }).selectOption("<b>4</b>");
  await visitor.press("Play again");
  await eventually(async () => expect(await visitor.text("#take-warnings")).toContain("jumps at frame"));
  await page.getByRole("switch", { name: "Mend opening frames" }).check();
  await visitor.press("Play again");
  await eventually(async () => expect(await visitor.text("#take-stage")).toBe("Finished"));
  expect((await visitor.text("#take-warnings")) + (await visitor.text("#take-refusal"))).toBe("");
  expect(await page.evaluate("document.querySelector('#bar').scrollWidth")).toBe(PHONE.width);
});

test("another's driven character is drawn beside one that stays on the basis", async () => {
  const server = await serveStudio([DEMO]);
  const { session } = await joinServer([server], { room: "stage" });
  const [still, driven] = [
    await session.spawn("demo", { label: "Still" }),
    await session.spawn("demo", { x: 1 }),
  ];
  const visitor = await Visitor.open(browser(), new URL("?room=stage&watch", server.url));
  await eventually(async () => expect(await visitor.text("#stream")).toBe("basis"));
  const coats = async () => shareOf(await visitor.pixels(STAGE), isCoat);
  const both = await coats();
  const onTheSpot = writeBvh(300, { fps: 8 }).replace(/^0\.00000 0\.96000 \S+/gm, "0 0.96 0");
  await playTake(driven, onTheSpot);
  await eventually(() =>
    expect([still.viewInForce.stream, driven.viewInForce.stream]).toEqual(["basis", "vertex"]),
  );
  const { ticks } = visitor.wire;
  await eventually(() => expect(visitor.wire.ticks).toBeGreaterThan(ticks + 20));
  expect(Math.abs((await coats()) / both - 1)).toBeLessThan(0.25);
  await driven.remove();
  await eventually(async () => expect((await coats()) / both, "its share of the coats").toBeLessThan(0.7));
  expect(visitor.errors).toEqual([]);
});

/** Two of the demo's clips, with or without joints. */
function buildBare(joints: string): Promise<string> {
  const [manifest, from] = [join(scratchFolder(), "character.yaml"), join(dirname(DEMO), "demo")];
  const path = (name: string) => JSON.stringify(join(from, name));
  const clips = `{idle: ${path("idle.pc2")}, walk: ${path("walk.pc2")}}`;
  writeFileSync(manifest, `name: bare\nmesh: ${path("mesh.ply")}\nfps: 30\nclips: ${clips}\n${joints}`);
  return build(manifest);
}

/** Where the demo's joints are as it stands: Hips, Spine1, Head, and those of its left side. */
const TRUNK = [
  [0, 0.95, 0],
  [0, 1.14, 0],
  [0, 1.55, 0],
];
const ARM = [
  [0.16, 1.35, 0],
  [0.22, 1.1, 0],
  [0.26, 0.88, 0.05],
];
const LEG = [
  [0.08, 0.88, 0],
  [0.1, 0.5, 0.03],
  [0.105, 0.09, 0],
  [0.12, 0.03, 0.1],
];
const mirror = (side: number[][]) => side.map(([x, y, z]) => [-x, y, z]);
const STANDING = [...TRUNK, ...ARM, ...mirror(ARM), ...LEG, ...mirror(LEG)];

test("marks from the page make a manifest whose character can be driven", async () => {
  const { url } = await serveStudio([await buildBare("")]);
  const visitor = await Visitor.open(browser(), new URL("?mocap", url), {
    viewport: { width: 900, height: 700 },
  });
  const { page } = visitor;
  const expectTurn = (label: string) =>
    eventually(async () => expect(await visitor.text("#mark-prompt b")).toBe(label));
  expect(await visitor.text("#mocap-dock")).toContain("cannot drive");
  await visitor.press("Mark joints");
  await expectTurn("Hips (optional)");
  // The middle of the stage is on the hips.
  for (const key of ["ArrowUp", "Enter"]) await page.keyboard.press(key);
  await expectTurn("Chest (optional)");
  await visitor.press("Skip");
  await expectTurn("Head (optional)");
  await visitor.press("Undo");
  await page.locator("#stage").press("Backspace");
  await expectTurn("Hips (optional)");

  // The camera as the tool sets it, for a character of this height.
  const [stage, height] = [{ y: 52, width: 603, height: 648 }, 1.71];
  const camera = new PerspectiveCamera(32, stage.width / stage.height);
  camera.position.setFromSphericalCoords(2.5 * height, (87 * Math.PI) / 180, 0).y += 0.54 * height;
  camera.lookAt(0, 0.54 * height, 0);
  camera.updateMatrixWorld();
  for (const place of [[0.9, 1, 0], ...STANDING]) {
    const { x, y } = new Vector3().fromArray(place).project(camera);
    await page.mouse.click(((1 + x) * stage.width) / 2, stage.y + ((1 - y) * stage.height) / 2);
  }
  await expectTurn("All marked");
  expect([await visitor.text("#joint-tally"), await visitor.text("#joint-caution")]).toEqual([
    "17 of 17 marked",
    "",
  ]);
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByText("Download the lines").click(),
  ]);
  const lines = readFileSync(await download.path(), "utf8");
  expect(lines.trim()).toBe((await visitor.text("#joint-lines")).trim());
  expect(visitor.errors).toEqual([]);
  await page.close();

  const { session, playUntil } = await openSession([await buildBare(lines)]);
  const character = await session.spawn("bare", { view: { inspected: true } });
  await playTake(character, writeBvh(60, { fps: 10 }));
  await playUntil(character, ({ z }) => expect(z).toBeGreaterThan(0.5));
  // The skeleton is on the character's own bones, which are measured from the marks.
  const joint = (at: number) => new Vector3().fromArray(followingOf(character)?.joints ?? [], 3 * at);
  for (const [from, metres] of [
    [3, 0.267],
    [7, 0.23],
    [9, 0.415],
    [14, 0.415],
  ]) {
    expect(Math.abs(joint(from).distanceTo(joint(from + 1)) - metres)).toBeLessThan(0.05);
  }
});
