// Moving appearance in the studio.
import { expect, test } from "vitest";
import { useChromium } from "../support/chromium";
import { eventually } from "../support/eventually";
import { DEMO } from "../support/kinemesh";
import { buildExhibit } from "../support/poster";
import { type Pixel, STAGE, serveStudio, shareOf, Visitor } from "../support/visitor";

const browser = useChromium();

const isRed = ([red, green, blue]: Pixel) => red > 100 + Math.max(green, blue);

test("keys alone compare the cameras with the single texture and set the budget", async () => {
  const { url } = await serveStudio([await buildExhibit(true), DEMO]);
  const visitor = await Visitor.open(browser(), url);
  const { page } = visitor;
  const panel = page.getByRole("region", { name: "Appearance" });
  const red = async () => shareOf(await visitor.pixels(STAGE), isRed);
  await eventually(async () => expect(await red()).toBeGreaterThan(0.01));
  await eventually(async () =>
    expect(await panel.innerText()).toMatch(/\d+ px.*Image rate\s+[\d.]+ [kM]bit.*MiB held/s),
  );

  await panel.getByRole("switch", { name: "View-dependent" }).press("Space");
  await eventually(async () => expect(await red()).toBe(0));
  await page.keyboard.press("Tab");
  await page.keyboard.press("ArrowLeft");
  expect(await panel.getByRole("radio", { name: "1", exact: true }).isChecked()).toBe(true);

  await page.selectOption("#chooser", "demo");
  await page.getByRole("button", { name: "move", exact: true }).waitFor();
  expect(await panel.isVisible()).toBe(false);
  expect(visitor.errors).toEqual([]);
});
