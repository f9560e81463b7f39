// Real captures, built from their manifests and played in Chromium.
import { join } from "node:path";
import { expect, test } from "vitest";
import { useChromium } from "../support/chromium";
import { eventually } from "../support/eventually";
import { buildOnce } from "../support/kinemesh";
import { isFigure, serveStudio, shareOf, Visitor } from "../support/visitor";

const DATA = process.env.KINEMESH_DATA;

const browser = useChromium();

test.for([
  { name: "walker", loops: ["move", "idle"] },
  { name: "actor", loops: ["jumping", "crane"] },
  { name: "horse", loops: ["gallop"] },
])("the $name builds, and plays in the browser", async ({ name, loops }, { skip }) => {
  if (!DATA) return skip("KINEMESH_DATA does not name the data folder");
  const { url } = await serveStudio([await buildOnce(join(DATA, name, "character.yaml"))]);
  const visitor = await Visitor.open(browser(), url);
  expect(await visitor.page.locator("#chooser").inputValue()).toBe(name);

  for (const loop of loops) {
    await visitor.press(loop);
    await eventually(async () => expect(await visitor.text('[aria-current="true"]')).toBe(loop));
    const first = await eventually(async () => {
      const pixels = await visitor.middlePixels();
      expect(shareOf(pixels, isFigure)).toBeGreaterThan(0.08);
      return pixels;
    });
    await eventually(async () => {
      const moved = shareOf(
        await visitor.middlePixels(),
        (pixel, at) => isFigure(pixel) !== isFigure(first[at]),
      );
      expect(moved, "its outline moves").toBeGreaterThan(0.003);
    });
  }
  expect(visitor.errors).toEqual([]);
});
