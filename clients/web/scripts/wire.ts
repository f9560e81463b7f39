// Counts every byte that a running server sends to <kinemesh-viewer> in Chromium, on a first visit and on a second.
import { once } from "node:events";
import { type AddressInfo, connect, createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type BrowserContext, chromium } from "playwright-core";
import type {} from "../src/element";
import { findChromium, SOFTWARE_WEBGL } from "../test/support/find-chromium";
import { installShutter } from "../test/support/shutter";
import { openSite, PACKAGE_ROOT } from "../test/support/site";

const [address = "ws://127.0.0.1:8080/stream", name = "", seconds = "20", linkMegabits = "Infinity"] =
  process.argv.slice(2);
const VIEWPORT = { width: 960, height: 720 };
const PACKET_BYTES = 1400;

const counts = { stream: 0, basis: 0, blob: 0 };

/** A link with one queue for all its connections, in which each may have a few packets. */
function openLink(target: URL) {
  let freeAtMs = 0;
  return createServer((near) => {
    const far = connect(Number(target.port), target.hostname).setNoDelay();
    let kind: keyof typeof counts = "stream";
    near.setNoDelay().on("data", (request) => {
      kind = (/^GET \/(basis|blob)\//.exec(String(request))?.[1] as typeof kind) ?? kind;
    });
    near
      .on("error", () => {})
      .on("close", () => far.destroy())
      .pipe(far);
    const carry = async () => {
      for await (const chunk of far as AsyncIterable<Buffer>) {
        for (let at = 0; at < chunk.length; at += 8 * PACKET_BYTES) {
          const part = chunk.subarray(at, at + 8 * PACKET_BYTES);
          freeAtMs =
            Math.max(freeAtMs, performance.now()) + (8 * part.length) / (1000 * Number(linkMegabits));
          if (freeAtMs > performance.now() + 1) await sleep(freeAtMs - performance.now());
          counts[kind] += part.length;
          near.write(part);
        }
      }
    };
    void carry()
      .catch(() => {})
      .then(() => near.end());
  }).listen(0, "127.0.0.1");
}

async function visit(context: BrowserContext, siteUrl: string, src: string): Promise<void> {
  const page = await context.newPage();
  await installShutter(page); // Software WebGL would not keep up.
  await page.goto(siteUrl);
  const report = await page.evaluateHandle(
    async (properties) => {
      const { appearanceOf } = await kit.loadAppearance();
      const viewer = document.body.appendChild(
        Object.assign(document.createElement("kinemesh-viewer"), properties),
      );
      return () =>
        viewer.session && {
          ...appearanceOf(viewer.session).statistics,
          bufferMs: viewer.session.statistics.bufferMs,
        };
    },
    { src, character: name },
  );
  const rows = [];
  let total = 0;
  Object.assign(counts, { stream: 0, basis: 0, blob: 0 });
  const startMs = performance.now();
  for (let second = 1; second <= Number(seconds); second++) {
    await sleep(startMs + 1000 * second - performance.now());
    const [socket, basis, images] = Object.values(counts).map((bytes) => Math.round(bytes / 125));
    Object.assign(counts, { stream: 0, basis: 0, blob: 0 });
    total += socket + basis + images;
    const { pixels = 0, memoryBytes = 0, bufferMs = 0 } = (await report.evaluate((read) => read())) ?? {};
    const shown = { pixels, MiB: memoryBytes >> 20, bufferMs: Math.round(bufferMs) };
    rows.push({ second, socket, basis, images, mean: Math.round(total / second), ...shown });
  }
  console.table(rows);
  await page.close();
}

const link = openLink(new URL(address));
await once(link, "listening");
const site = await openSite(join(PACKAGE_ROOT, "lib"));
const browser = await chromium.launch({ executablePath: findChromium(), args: SOFTWARE_WEBGL });
try {
  const context = await browser.newContext({ viewport: VIEWPORT });
  for (const which of ["First", "Second"]) {
    console.log(`${which} visit, in kbit/s:`);
    await visit(context, site.url, `ws://127.0.0.1:${(link.address() as AddressInfo).port}/stream`);
  }
} finally {
  await browser.close();
  site.close();
  link.close();
}
