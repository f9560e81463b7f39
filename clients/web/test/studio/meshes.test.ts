// Characters whose topology changes, in the studio.
import { expect, onTestFinished, test } from "vitest";
import { useChromium } from "../support/chromium";
import { eventually } from "../support/eventually";
import { buildFlipbook, PAGES, trianglesOfPage } from "../support/flipbook";
import { DEMO } from "../support/kinemesh";
import { join } from "../support/session";
import { type Pixel, STAGE, serveStudio, shareOf, Visitor } from "../support/visitor";

const browser = useChromium();

const isMostly = (channel: number) => (pixel: Pixel) =>
  pixel.every((value, at) => at === channel || pixel[channel] > 80 + 1.5 * value);
const [isRed, isGreen] = [0, 1].map(isMostly);

async function visit(url: URL, options?: Parameters<typeof Visitor.open>[2]) {
  const visitor = await Visitor.open(browser(), url, options);
  onTestFinished(() => expect(visitor.errors).toEqual([]));
  return visitor;
}

test("it is drawn, also as a wireframe and a crowd, and is offered only what applies", async () => {
  const { url } = await serveStudio([await buildFlipbook("images"), DEMO]);
  const visitor = await visit(url);
  const { page } = visitor;
  const green = async () => shareOf(await visitor.middlePixels(), isGreen);
  await eventually(async () => expect(await green()).toBeGreaterThan(0.1));
  expect(shareOf(await visitor.middlePixels(), isRed)).toBe(0);
  expect(await visitor.text("#character-facts")).toContain("Up to");
  expect(await visitor.text("#stream")).toBe("mesh");
  const panel = page.getByRole("region", { name: "Stream", exact: true });
  expect(await panel.getByRole("radio").count()).toBe(0);
  const counts = Array.from({ length: PAGES }, (_, at) => `${trianglesOfPage(at)} triangles in this frame`);
  await eventually(async () => expect(counts).toContain(await panel.locator(".caption").innerText()));

  await page.getByRole("switch", { name: "Wireframe" }).check();
  await eventually(async () => expect(await green()).toBeLessThan(0.08));
  await page.getByRole("switch", { name: "Wireframe" }).uncheck();
  await page.getByLabel("Characters", { exact: true }).press("End");
  await eventually(async () => expect(await visitor.text("#stream")).toBe("mesh × 8"));
  const side = { x: 0, y: 110, width: 130, height: 280 };
  await eventually(async () => expect(shareOf(await visitor.pixels(side), isGreen)).toBeGreaterThan(0.02));

  await page.selectOption("#chooser", "demo");
  await eventually(async () => expect(await panel.getByRole("radio").count()).toBeGreaterThan(0));
  await eventually(async () => expect(shareOf(await visitor.pixels(STAGE), isGreen)).toBe(0));
});

test("in a room it is drawn beside an aligned character, until it leaves", async () => {
  const server = await serveStudio([DEMO, await buildFlipbook("colours")]);
  const { session } = await join([server], { room: "stage" });
  const card = await session.spawn("colours");
  const visitor = await visit(new URL("?room=stage", server.url));
  const share = async (holds: typeof isRed) => shareOf(await visitor.pixels(STAGE), holds);
  // The page enters at any side of the card, so it orbits until it sees both.
  await visitor.page.keyboard.down("KeyE");
  await eventually(async () => {
    const pixels = await visitor.pixels(STAGE);
    expect(Math.min(shareOf(pixels, isGreen), shareOf(pixels, isRed))).toBeGreaterThan(0.001);
  });
  await visitor.page.keyboard.up("KeyE");
  await card.remove();
  await eventually(async () => expect(await share(isGreen)).toBe(0));
});

test("its frames are previewed with their own images, and its plan is played", async () => {
  const { url } = await serveStudio([await buildFlipbook("images")]);
  const visitor = await visit(new URL("?plan&key=flip:2&key=flip:9&time=8", url), { alwaysDraws: true });
  for (const frame of [2, 9]) {
    const canvas = visitor.page.locator(`#keys canvas[data-frame="flip:${frame}"]`);
    const values = await canvas.evaluate((canvas: HTMLCanvasElement) => [
      ...(canvas.getContext("2d")?.getImageData(0, 0, canvas.width, canvas.height).data ?? []),
    ]);
    const pixels = Array.from({ length: values.length / 4 }, (_, at) => values.slice(4 * at, 4 * at + 3));
    expect(shareOf(pixels, isGreen)).toBeGreaterThan(0.05);
    expect(shareOf(pixels, isRed)).toBe(0);
  }
  await visitor.press("Play plan");
  await eventually(async () =>
    expect(Number.parseFloat(await visitor.text("#plan-clock"))).toBeGreaterThan(1),
  );
  await eventually(async () => expect(await visitor.text("#play-plan")).toBe("Play plan"));
  expect(await visitor.text("#synth-command")).toContain("-o plan/%04d.obj");
});
