// Moving appearance in Chromium, from the built package and a real server.
import { basename } from "node:path";
import type { Browser, BrowserContext } from "playwright-core";
import { describe, expect, onTestFinished, test } from "vitest";
import { useChromium } from "../support/chromium";
import { eventually } from "../support/eventually";
import { type Fitting, openFittingRoom, psnr } from "../support/fitting-room";
import { serve } from "../support/kinemesh";
import { openTab, useSite } from "../support/package";
import {
  BACKDROP,
  buildExhibit,
  buildPoster,
  FRAMES,
  LENS,
  OWN_COLOUR,
  POST_COLOUR,
  paintPicture,
  printOfFrame,
  SIDE,
  viewFrom,
} from "../support/poster";
import { type Pixel, pixelsOf, shareOf } from "../support/visitor";

const site = useSite();
const browser = useChromium();
/** The poster then calls for its largest textures. */
const PICTURE = 112;

async function enter(stream: string, from: Browser | BrowserContext = browser()) {
  const tab = await openTab(from, site.url);
  const warnings: string[] = [];
  tab.page.on("console", (message) => {
    if (/left out|GL_INVALID|THREE\./.test(message.text())) warnings.push(message.text());
  });
  const fitting = await openFittingRoom(tab.page, stream, PICTURE);
  const statistics = () => fitting.room.evaluate(({ supply }) => supply.statistics);
  const blobs = () => tab.requests.filter((url) => url.includes("/blob/")).map((url) => basename(url));
  /** Draws until all that is wanted has come, with images of that size. */
  const settle = (pixels: number, what?: Fitting) =>
    eventually(async () => {
      await fitting.draw(what);
      expect(await statistics()).toMatchObject({ pixels, waiting: 0 });
    });
  /** Draws until the picture is that near to a frame's print, and returns how near. */
  const expectPrint = (what: Fitting, frame: number, decibels: number) =>
    eventually(async () => {
      const nearness = psnr(await fitting.look(what), paintPicture(PICTURE, printOfFrame(frame)), isInside);
      expect(nearness).toBeGreaterThan(decibels);
      return nearness;
    });
  return { ...tab, ...fitting, warnings, statistics, blobs, settle, expectPrint };
}

/** At its edges the print slides in from outside, where no flow can find it. */
const isInside = (_: Pixel, at: number) =>
  [at % PICTURE, at / PICTURE].every((place) => Math.abs(place / PICTURE - 0.5) < 0.4);

describe("a moving texture", () => {
  test("is blended along its flows, alone and in a crowd, which beats a cross-fade; and is all freed", async () => {
    const { room, look, expectPrint, settle, errors, warnings } = await enter(
      (await serve([await buildPoster()])).stream,
    );
    await settle(SIDE);
    await expectPrint({ looks: [2] }, 2, 30);
    await expectPrint({ looks: [8] }, 8, 30);
    const aligned = await expectPrint({ looks: [2, 8] }, 5, 35);
    await expectPrint({ looks: [2, 8], crowd: [12] }, 5, 35);

    await room.evaluate(({ wardrobe }) => void Object.defineProperty(wardrobe, "flowUnit", { value: 0 }));
    const faded = psnr(await look({ looks: [2, 8] }), paintPicture(PICTURE, printOfFrame(5)), isInside);
    expect(faded).toBeLessThan(aligned - 6);

    await room.evaluate(({ dispose }) => dispose());
    await eventually(async () => {
      const [held, heldAtFirst, bytes] = await room.evaluate((each) => [
        each.held(),
        each.heldAtFirst,
        each.supply.statistics.memoryBytes,
      ]);
      expect([held, bytes]).toEqual([heldAtFirst, 0]);
    });
    expect([errors, warnings]).toEqual([[], []]);
  });

  test("plays the server's looks, keeps to its budgets, and is fetched once, even for a later visit", async () => {
    const { stream } = await serve([await buildPoster()]);
    const context = await browser().newContext();
    onTestFinished(() => context.close());
    const { page, room, look, settle, statistics, blobs } = await enter(stream, context);
    const [bitsPerSecond, memoryBytes] = [1e6, 5 << 20];
    const sinceMs = await room.evaluate(
      ({ supply }, budgets) => Object.assign(supply, budgets) && performance.now(),
      { bitsPerSecond, memoryBytes },
    );
    await settle(SIDE / 2);
    expect((await statistics()).memoryBytes).toBeLessThanOrEqual(memoryBytes);
    await room.evaluate(({ supply }) => void Object.assign(supply, { memoryBytes: 1 << 28 }));
    await settle(SIDE);
    expect(new Set(blobs()).size).toBe(blobs().length);

    const fetches = (tab: typeof page) =>
      tab.evaluate(() =>
        (performance.getEntriesByType("resource") as PerformanceResourceTiming[])
          .filter(({ name }) => name.includes("/blob/"))
          .map((entry) => entry.toJSON() as PerformanceResourceTiming),
      );
    let bits = 0;
    for (const { startTime, encodedBodySize } of await fetches(page)) {
      expect(bits).toBeLessThanOrEqual((bitsPerSecond * (startTime - sinceMs + 200)) / 1000);
      bits += 8 * encodedBodySize;
    }
    expect(bits).toBeGreaterThan(bitsPerSecond / 2);
    const first = await look();
    await eventually(async () => expect(psnr(await look(), first)).toBeLessThan(25));

    const known = new Set((await fetches(page)).map(({ name }) => name));
    const later = await enter(stream, context);
    await later.settle(SIDE);
    const again = (await fetches(later.page)).filter(({ name }) => known.has(name));
    expect(again.length).toBeGreaterThan(FRAMES / 2);
    expect(again.filter(({ transferSize }) => transferSize > 0)).toEqual([]);
  });

  test("is not fetched in a hidden tab; one that is missing or damaged is plain, and the rest play on", async () => {
    const { page, room, look, draw, blobs, warnings, expectPrint } = await enter(
      (await serve([await buildPoster()])).stream,
    );
    const setHidden = (value: boolean) =>
      page.evaluate(
        (value) => void Object.defineProperty(document, "hidden", { value, configurable: true }),
        value,
      );
    const hashes = await eventually(async () => {
      const looks = await room.evaluate(({ wardrobe }) => wardrobe?.looks ?? []);
      expect(looks).not.toHaveLength(0);
      return looks.map(({ textures }) => textures.map(({ hash }) => hash));
    });
    await page.route("**/blob/*", (route) => {
      const [hash, headers] = [basename(route.request().url()), { "access-control-allow-origin": "*" }];
      if (hashes[3].includes(hash)) return route.fulfill({ status: 404, headers });
      return hashes[7].includes(hash) ? route.fulfill({ body: "not an image", headers }) : route.continue();
    });
    await setHidden(true);
    await eventually(async () => {
      await draw({ looks: [3] });
      expect(await room.evaluate(({ supply }) => supply.statistics.waiting)).toBeGreaterThan(10);
    });
    expect(blobs()).toHaveLength(1);

    await setHidden(false);
    const isGrey = (pixel: Pixel) => Math.min(...pixel) > 150 && Math.max(...pixel) - Math.min(...pixel) < 3;
    for (const what of [{ looks: [3] }, { looks: [7] }, { looks: [7], crowd: [5] }])
      await eventually(async () => expect(shareOf(await look(what), isGrey)).toBeGreaterThan(0.95));
    await expectPrint({ looks: [5] }, 5, 30);
    expect(warnings).toEqual([expect.stringContaining("appearance is left out")]);
    expect(await room.evaluate(({ session }) => session.state)).toBe("open");
  });

  test("moves in the element, which loads the code for it by itself", async () => {
    const { stream } = await serve([await buildPoster()]);
    const { page, errors, requests } = await openTab(browser(), site.url);
    await page.evaluate(
      (src) => document.body.append(Object.assign(document.createElement("kinemesh-viewer"), { src })),
      stream,
    );
    const look = async () =>
      pixelsOf(page, await page.screenshot({ clip: { x: 170, y: 120, width: 60, height: 60 } }));
    const first = await eventually(async () => {
      const pixels = await look();
      expect(shareOf(pixels, ([red, green]) => green > red + 20)).toBeGreaterThan(0.5);
      return pixels;
    });
    await eventually(async () => expect(psnr(await look(), first)).toBeLessThan(25));
    expect(requests.map((url) => basename(url))).toContain("costume.js");
    expect(errors).toEqual([]);
  });
});

describe.each([true, false])("view-dependent rendering (aligned: %s)", (aligned) => {
  const isNear = (colour: Pixel, leeway: number) => (pixel: Pixel) =>
    pixel.every((value, at) => Math.abs(value - colour[at]) < leeway);

  test("beats its own colours from between the cameras, and gives way to them where none sees", async () => {
    const { room, look, errors, warnings } = await enter((await serve([await buildExhibit(aligned)])).stream);
    const ahead = { looks: aligned ? [0, 1] : undefined, lens: { ...LENS, bearing: 0 } };
    const truth = paintPicture(PICTURE, viewFrom(0));
    // Outlines are left out, where the truth is not smooth and the cameras' images are feathered.
    const isAll = (holds: (pixel: Pixel) => boolean) => (_: Pixel, at: number) =>
      [-3, 3, -3 * PICTURE, 3 * PICTURE].every((step) => holds(truth[at + step] ?? BACKDROP));
    const onWall = isAll((pixel) => pixel !== BACKDROP && pixel !== POST_COLOUR);
    const onPost = isAll((pixel) => pixel === POST_COLOUR);
    await eventually(async () => {
      const picture = await look(ahead);
      expect(psnr(picture, truth, onWall)).toBeGreaterThan(30);
      expect(psnr(picture, truth, onPost)).toBeGreaterThan(30);
      // Each camera has the red post in front of another part of the wall, and the yellow backdrop round it.
      expect(Math.max(...picture.filter(onWall).map(([red]) => red))).toBeLessThan(60);
    });
    const behind = await look({ lens: { ...LENS, bearing: 180 } });
    expect(shareOf(behind, isNear(OWN_COLOUR, 6)) + shareOf(behind, isNear([0, 0, 0], 1))).toBe(1);

    await room.evaluate(({ supply }) => void Object.assign(supply, { viewDependent: false }));
    const plain = await look(ahead);
    expect(plain.filter(onWall).every(isNear(OWN_COLOUR, 6))).toBe(true);
    await room.evaluate(({ dispose }) => dispose());
    await eventually(async () => {
      const [held, heldAtFirst] = await room.evaluate((each) => [each.held(), each.heldAtFirst]);
      expect(held).toEqual(heldAtFirst);
    });
    expect([errors, warnings]).toEqual([[], []]);
  });
});
