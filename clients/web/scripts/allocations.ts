// Counts what the built package allocates in Chromium while a character from a running server walks.
import { basename, join } from "node:path";
import { chromium, type Page } from "playwright-core";
import { findChromium } from "../test/support/find-chromium";
import { openSite, PACKAGE_ROOT } from "../test/support/site";

const [address = "ws://127.0.0.1:8080/stream", name = ""] = process.argv.slice(2);
/** Until V8 has optimised a function, each fraction in it is an allocation. */
const WARM_UP_PICTURES = 10_000;
const MEASURED_TICKS = 150;

interface Call {
  callFrame: { url: string; functionName: string };
  selfSize: number;
  children: Call[];
}

/** Nothing is drawn: what three.js's renderer allocates is not the package's. */
function walk(page: Page, stream: "vertex" | "basis", worker: boolean) {
  return page.evaluateHandle(
    async ({ address, name, stream, worker }) => {
      const session = await kit.connect(address, { worker, fixedViews: true });
      const mesh = new kit.CharacterMesh(await session.spawn(name, { view: { stream } }));
      await mesh.character.head(0);
      let pictures = 0;
      const draw = () => {
        session.update();
        mesh.update();
        pictures++;
      };
      /** Plays at least so many pictures and ticks, and returns how many there were. */
      return async (least: { pictures: number; ticks: number }) => {
        const first = { pictures, tick: session.tick };
        while (pictures - first.pictures < least.pictures || session.tick - first.tick < least.ticks) {
          if (session.state !== "open") throw session.reason;
          await new Promise((resolve) => setTimeout(resolve));
          for (let burst = 0; burst < (least.pictures > 0 ? 10 : 1); burst++) draw();
        }
        return { pictures: pictures - first.pictures, ticks: session.tick - first.tick };
      };
    },
    { address, name, stream, worker },
  );
}

/** Adds up the bytes beneath calls into the package: those of the page's `draw`, and all others. */
function addUp(call: Call, sums: { picture: number; tick: number }, inDraw = false, inPackage = false): void {
  const { url, functionName } = call.callFrame;
  if (functionName === "get tick") return; // Only this script asks for it.
  const drawing = inDraw || functionName === "draw";
  const ours = inPackage || ["client.js", "backstage.js", "three.js"].includes(basename(url));
  if (ours) sums[drawing ? "picture" : "tick"] += call.selfSize;
  for (const child of call.children) addUp(child, sums, drawing, ours);
}

async function measure(page: Page, stream: "vertex" | "basis", worker: boolean): Promise<string> {
  const player = await walk(page, stream, worker);
  const play = (pictures: number, ticks: number) =>
    player.evaluate((run, least) => run(least), { pictures, ticks });
  const profiler = await page.context().newCDPSession(page);
  await play(WARM_UP_PICTURES, 0);
  await profiler.send("HeapProfiler.startSampling", {
    samplingInterval: 16,
    includeObjectsCollectedByMajorGC: true,
    includeObjectsCollectedByMinorGC: true,
  });
  const { pictures, ticks } = await play(0, MEASURED_TICKS);
  const sums = { picture: 0, tick: 0 };
  addUp((await profiler.send("HeapProfiler.stopSampling")).profile.head, sums);
  const picture = (sums.picture / pictures).toFixed(0);
  const tick = (sums.tick / ticks).toFixed(0);
  return `${stream} stream, decoded in ${worker ? "a worker" : "place"}: ${picture} bytes a picture, ${tick} a tick`;
}

const site = await openSite(join(PACKAGE_ROOT, "lib"));
const browser = await chromium.launch({ executablePath: findChromium() });
try {
  console.log(`Chromium ${browser.version()}, on the page's thread, after ${WARM_UP_PICTURES} pictures`);
  const lines = (["vertex", "basis"] as const).flatMap((stream) =>
    [true, false].map(async (worker) => {
      const page = await browser.newPage();
      await page.goto(site.url);
      return measure(page, stream, worker);
    }),
  );
  console.log((await Promise.all(lines)).join("\n"));
} finally {
  await browser.close();
  site.close();
}
