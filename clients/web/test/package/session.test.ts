// The built package's sessions in Chromium, against a real server.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { gzipSync } from "node:zlib";
import { type BrowserContext, chromium, type Page } from "playwright-core";
import { expect, onTestFinished, test } from "vitest";
import { useChromium } from "../support/chromium";
import { eventually } from "../support/eventually";
import { findChromium, WHOLE_BROWSERS } from "../support/find-chromium";
import { DEMO, scratchFolder, serve } from "../support/kinemesh";
import { openTab, useSite } from "../support/package";

const site = useSite();
const browser = useChromium();

/** Plays a character that walks along z at 1.5 m/s, until it is on the basis stream. */
async function walk(page: Page) {
  const walking = await page.evaluateHandle(
    async (url) => {
      const session = await kit.connect(url, { fixedViews: true });
      const character = await session.spawn();
      await character.head(0, 1.5);
      const pictures: { z: number; tick: number }[] = [];
      const draw = (now: number) => {
        requestAnimationFrame(draw);
        session.update(now);
        if (character.pose?.coefficients) pictures.push({ z: character.pose.z, tick: session.tick });
      };
      requestAnimationFrame(draw);
      return { session, pictures };
    },
    (await serve([DEMO])).stream,
  );
  await eventually(async () =>
    expect(await walking.evaluate(({ pictures }) => pictures.at(-1)?.z)).toBeGreaterThan(1),
  );
  return walking;
}

test("all that a page loads, with the worker and without three.js, is under 40 KB gzipped", async () => {
  const { page, requests, errors } = await openTab(browser(), site.url);
  expect(await (await walk(page)).evaluate(({ session }) => session.statistics.decoding)).toBe("worker");
  const scripts = requests
    .filter((url) => /^http:\/\/[^/]*\/[^/]*\.js$/.test(url))
    .map((url) => basename(url));
  expect(scripts.sort()).toEqual(["client.js", "element.js", "three.js"]);
  const sizes = scripts.map((name) => gzipSync(readFileSync(join(site.lib, name))).length);
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(40_000);
  expect(errors).toEqual([]);
});

test("where a policy forbids workers, it decodes on the page's thread", async () => {
  const { page } = await openTab(browser(), `${site.url}?policy=worker-src 'none'`);
  expect(await (await walk(page)).evaluate(({ session }) => session.statistics.decoding)).toBe("thread");
});

/** The pages of a browser that Playwright launches always count as visible. These do not. */
async function openUnmanagedBrowser(): Promise<BrowserContext> {
  const folder = scratchFolder();
  const flags = [
    "--headless",
    "--no-sandbox",
    "--disable-background-networking",
    "--disable-component-update",
  ];
  const child = spawn(
    findChromium(WHOLE_BROWSERS),
    [...flags, "--remote-debugging-port=0", `--user-data-dir=${folder}`, "about:blank"],
    { stdio: ["ignore", "ignore", "pipe"] },
  );
  child.stderr.resume();
  const ended = once(child, "close");
  onTestFinished(async () => {
    child.kill();
    await ended;
  });
  const port = await eventually(
    () => readFileSync(join(folder, "DevToolsActivePort"), "utf8").split("\n")[0],
  );
  return (await chromium.connectOverCDP(`http://127.0.0.1:${port}`, { noDefaults: true })).contexts()[0];
}

test("a hidden tab gets and sends nothing, and comes back to the present with no backlog", async () => {
  const context = await openUnmanagedBrowser();
  const { page, traffic, errors } = await openTab(context, site.url);
  const walking = await walk(page);
  const other = await context.newPage();
  await other.bringToFront();
  await eventually(async () => expect(await page.evaluate(() => document.hidden)).toBe(true));
  // Whatever was on its way comes before this answer.
  await walking.evaluate(({ session }) => session.characters[0].head(0, 1.5));
  const before = { ...traffic };
  await new Promise((resolve) => setTimeout(resolve, 3000));
  const last = await walking.evaluate(({ pictures, session }) => ({
    z: pictures.splice(0).at(-1)?.z ?? 0,
    tick: session.tick,
  }));
  expect(traffic.bytesIn).toBe(before.bytesIn);
  expect(traffic.bytesOut - before.bytesOut, "at most the last acknowledgement").toBeLessThanOrEqual(10);

  await page.bringToFront();
  const fresh = await eventually(async () => {
    const pictures = (await walking.evaluate(({ pictures }) => pictures)).filter(
      ({ tick }) => tick > last.tick,
    );
    expect(pictures.length).toBeGreaterThan(5);
    return pictures;
  });
  // The first picture that has a new tick is already three seconds on: nothing in between is sent or played.
  expect(fresh[0].tick - last.tick).toBeGreaterThan(80);
  expect(fresh[0].z - last.z).toBeGreaterThan(3.5);
  expect(errors).toEqual([]);
});
