// The two streams, crowds and hidden tabs, as the page shows them.
import { create, toBinary } from "@bufbuild/protobuf";
import type { JSHandle, Page } from "playwright-core";
import { describe, expect, onTestFinished, test } from "vitest";
import NodeSocket from "ws";
import { connect } from "../../src/client";
import { ClientMessageSchema, Stream, Version } from "../../src/generated/kinemesh_pb";
import { useChromium } from "../support/chromium";
import { buildColumn } from "../support/column";
import { eventually } from "../support/eventually";
import { DEMO } from "../support/kinemesh";
import {
  isFigure,
  isShadow,
  MIDDLE,
  STAGE,
  serveStudio,
  shareOf,
  Visitor,
  visitDemo,
} from "../support/visitor";

interface Change {
  stream: string;
  /** The share of the middle of the stage that differs plainly from the picture before. */
  share: number;
}

/** Compares every picture that the page draws from now on with the one before it. */
function watchPictures(page: Page): Promise<JSHandle<Change[]>> {
  return page.locator("#stage").evaluateHandle(
    (stage: HTMLCanvasElement, { x, y, width, height }) => {
      const changes: Change[] = [];
      const copy = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true });
      if (copy) copy.fillStyle = "white";
      let last: Uint8ClampedArray | undefined;
      // It runs after the page's own callback, while the canvas still holds the picture.
      const watch = () => {
        requestAnimationFrame(watch);
        copy?.fillRect(0, 0, width, height);
        copy?.drawImage(stage, -x, -y);
        const [before, now] = [last, copy?.getImageData(0, 0, width, height).data];
        last = now;
        if (!before || !now) return;
        const unlike = now.filter((value, at) => at % 4 === 0 && Math.abs(value - before[at]) > 40);
        const stream = document.querySelector("#stream")?.textContent ?? "";
        changes.push({ stream, share: unlike.length / (width * height) });
      };
      requestAnimationFrame(watch);
      return changes;
    },
    { ...MIDDLE, y: MIDDLE.y - STAGE.y },
  );
}

/** Software WebGL can make the page miss ticks, and the server would then change the shape by lowering its view. */
async function fixViews(page: Page): Promise<void> {
  const body = {
    case: "hello",
    value: { version: Version.CURRENT, fixedViews: true, checked: true },
  } as const;
  await page.addInitScript(
    (hello) => {
      const { prototype } = window.WebSocket;
      const { send } = prototype;
      prototype.send = function () {
        prototype.send = send;
        this.send(Uint8Array.from(hello));
      };
    },
    [...toBinary(ClientMessageSchema, create(ClientMessageSchema, { body }))],
  );
}

async function expectFigure(visitor: Visitor): Promise<void> {
  await eventually(async () => {
    const pixels = await visitor.middlePixels();
    expect(shareOf(pixels, isFigure)).toBeGreaterThan(0.1);
    expect(shareOf(pixels, isShadow)).toBeGreaterThan(0.02);
  });
}

describe("the page", () => {
  const browser = useChromium();

  test("switches stream and precision", async () => {
    const visitor = await visitDemo(browser(), { prepare: fixViews });
    const { wire } = visitor;
    for (const [label, stream] of [
      ["Vertex", "vertex"],
      ["Basis", "basis"],
    ]) {
      await visitor.choose(label);
      await eventually(async () =>
        expect([wire.latest.stream, await visitor.text("#stream")]).toEqual([stream, stream]),
      );
      await expectFigure(visitor);
    }
    await visitor.choose("4×");
    await eventually(() => expect(wire.views.at(-1)).toMatchObject({ stream: Stream.BASIS, precision: 64 }));
  });

  test("shows 200 characters that wander, and sends them away", async () => {
    const visitor = await visitDemo(browser(), { prepare: fixViews });
    const { page, wire } = visitor;
    const slider = page.getByRole("slider", { name: "Characters" });
    const shareBeside = async () =>
      shareOf(await visitor.pixels({ x: 290, y: 150, width: 125, height: 200 }), isFigure);
    await slider.fill("12");
    await eventually(async () => expect(await visitor.text("#stream")).toBe("basis × 200"));
    await eventually(() =>
      expect([...wire.travels.values()].filter((metres) => metres > 1).length).toBeGreaterThan(150),
    );
    await eventually(async () => expect(await shareBeside()).toBeGreaterThan(0.05));
    expect(wire.travels.get(0), "the steered one stays").toBeLessThan(0.2);
    expect(page.url()).toContain("crowd=200");

    await slider.fill("0");
    await eventually(async () => expect(await visitor.text("#stream")).toBe("basis"));
    await eventually(async () => expect(await shareBeside()).toBe(0));
    expect(page.url()).not.toContain("crowd");
  });

  test("has a crowd of 1,000 at most", async () => {
    const visitor = await Visitor.open(browser(), new URL("?crowd=5000", (await serveStudio([DEMO])).url));
    await eventually(async () => expect(await visitor.text("#stream")).toBe("basis × 1,000"));
    expect(visitor.errors).toEqual([]);
  });

  test("gets no frames while its tab is hidden, and comes back to the present", async () => {
    const visitor = await visitDemo(browser());
    const { page, wire } = visitor;
    // An automated Chromium keeps every tab visible, so the page is told as the browser would tell it.
    const setHidden = (hidden: boolean) =>
      page.evaluate((value) => {
        Object.defineProperty(document, "hidden", { value, configurable: true });
        document.dispatchEvent(new Event("visibilitychange"));
      }, hidden);
    await visitor.press("move");
    await visitor.expectMotion("move");
    // Another session on the same server tells the time.
    const witness = await connect(page.url().replace(/\?.*/, "stream"), { WebSocket: NodeSocket });
    onTestFinished(() => witness.close());
    await witness.spawn();

    await setHidden(true);
    await eventually(() => expect(wire.pauses).toHaveLength(1));
    const [hiddenAt, last] = [witness.tick, wire.latest];
    await eventually(() => expect(witness.tick).toBeGreaterThan(hiddenAt + 75));
    await setHidden(false);
    await eventually(() => expect(wire.pauses.map(({ paused }) => paused)).toEqual([true, false]));
    // No more can have been on their way than the window of 16.
    expect(wire.pauses[1].ticks - wire.pauses[0].ticks).toBeLessThanOrEqual(16);

    const present = await eventually(() => {
      const later = wire.frames.filter(({ number }) => number > last.number);
      expect(later.at(-1)?.number).toBeGreaterThan(last.number + 75);
      const gaps = later.map(({ number }, at) => number - (later[at - 1] ?? last).number);
      expect(Math.max(...gaps), "frames that were never sent").toBeGreaterThan(50);
      return wire.latest;
    });
    await eventually(async () => expect((await visitor.position()).z).toBeGreaterThan(present.z));
    await expectFigure(visitor);
  });

  test("plays while the basis is on its way, and changes over without a jump", async () => {
    let release = () => {};
    const released = new Promise<void>((resolve) => {
      release = resolve;
    });
    const visitor = await Visitor.open(browser(), (await serveStudio([await buildColumn()])).url, {
      alwaysDraws: true,
      prepare: async (page) => {
        await fixViews(page);
        await page.route("**/basis/*", (route) => released.then(() => route.continue()));
      },
    });
    await expectFigure(visitor);
    const watched = await watchPictures(visitor.page);
    const waitForPictures = (stream: string) =>
      eventually(async () => {
        const changes = await watched.jsonValue();
        expect(changes.filter((change) => change.stream === stream).length).toBeGreaterThan(4);
        return changes.map(({ share }) => share);
      });
    await waitForPictures("vertex");
    release();
    const shares = await waitForPictures("basis");
    expect(Math.max(...shares)).toBeLessThan(0.005);

    // The same watch does see a change of shape.
    await visitor.page.getByRole("button", { name: "writhe" }).click();
    await eventually(async () => expect((await watched.jsonValue()).at(-1)?.share).toBeGreaterThan(0.02));
    expect(visitor.errors).toEqual([]);
  });

  test("stays on the vertex stream, crowd and all, if the basis is private", async () => {
    const { url } = await serveStudio([DEMO, "--private-basis", "demo"]);
    const requests: string[] = [];
    const visitor = await Visitor.open(browser(), new URL("?crowd=4", url), {
      prepare: (page) => page.on("request", (request) => requests.push(request.url())),
    });
    await eventually(async () => expect(await visitor.text("#stream")).toBe("vertex × 4"));
    expect(await visitor.page.getByRole("radio", { name: "Basis" }).isDisabled()).toBe(true);
    expect(shareOf(await visitor.middlePixels(), isFigure)).toBeGreaterThan(0.02);
    await eventually(() => expect(visitor.wire.views.some(({ level }) => level > 0)).toBe(true));
    expect(visitor.wire.views.filter(({ stream }) => stream !== Stream.VERTEX)).toEqual([]);
    expect(requests.filter((address) => address.includes("/basis/"))).toEqual([]);
    expect(visitor.errors).toEqual([]);
  });

  test("plays on if the basis is damaged", async () => {
    const warnings: string[] = [];
    const visitor = await Visitor.open(browser(), (await serveStudio([DEMO])).url, {
      prepare: (page) =>
        page
          .on("console", (message) => warnings.push(message.text()))
          .route("**/basis/*", (route) => route.fulfill({ body: "not a basis" })),
    });
    await eventually(() => expect(warnings.join()).toContain("does not match its hash"));
    await expectFigure(visitor);
    expect(await visitor.text("#stream")).toBe("vertex");
    expect(visitor.errors).toEqual([]);
  });
});
