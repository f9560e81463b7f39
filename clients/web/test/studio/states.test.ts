// What the page says when things are not as it would like.
import { describe, expect, test } from "vitest";
import { useChromium } from "../support/chromium";
import { eventually } from "../support/eventually";
import { DEMO, serve } from "../support/kinemesh";
import { buildPyramid } from "../support/pyramid";
import { isFigure, shareOf, Visitor } from "../support/visitor";

describe("the page", () => {
  const browser = useChromium();

  test("says that the server has gone, and connects again by itself", async () => {
    const server = await serve([DEMO]);
    const visitor = await Visitor.open(browser(), server.url);
    const titles = await visitor.page.locator("#status-title").evaluateHandle((title) => {
      const seen: string[] = [];
      new MutationObserver(() => seen.push(title.textContent)).observe(title, { childList: true });
      return seen;
    });
    await server.stop();
    await eventually(async () =>
      expect(await visitor.text("#status")).toMatch(/Not connected.*cannot be reached/s),
    );

    await serve([DEMO], server.url.port);
    await visitor.waitForState("live");
    expect((await titles.jsonValue()).slice(-4)).toEqual([
      "Not connected",
      "Connecting…",
      "Loading demo…",
      "",
    ]);
    await visitor.page.keyboard.down("w");
    await eventually(() => expect(visitor.wire.latest.motion).toBe("move"));
  });

  test("passes on the words of a full server, and gets in when there is room", async () => {
    const { url } = await serve([DEMO, "--max-sessions", "1"]);
    const first = await Visitor.open(browser(), url);
    const second = await Visitor.open(browser(), url, { state: "offline" });
    await eventually(async () => expect(await second.text("#status-detail")).toMatch(/full|session/));
    await first.page.close();
    await second.waitForState("live");
  });

  test("switches between characters, and shows their names as text", async () => {
    const [name, motion] = ["<img src=x onerror=alert(1)>", '"><b>bob</b>&amp;'];
    const visitor = await Visitor.open(
      browser(),
      (await serve([DEMO, await buildPyramid(name, motion)])).url,
    );
    const { page } = visitor;
    await page.getByLabel("Character", { exact: true }).selectOption({ label: name });
    await eventually(async () =>
      expect(await page.locator("#motions button").allInnerTexts()).toEqual([motion]),
    );

    await page.reload();
    await visitor.waitForState("live");
    expect(await page.title()).toBe(`${name} · Kinemesh`);
    await page.keyboard.down("w");
    await eventually(async () =>
      expect(await visitor.text("#notice")).toContain(`Refused: ${name} cannot be steered`),
    );
    expect(await page.locator(":is(aside, #notice) :is(img, b)").count()).toBe(0);
    expect(await page.locator("#hint-jump").isVisible()).toBe(false);
    expect(visitor.errors).toEqual([]);
  });

  test("says so while its graphics are taken away, and draws again when they return", async () => {
    const visitor = await Visitor.open(browser(), (await serve([DEMO])).url);
    const graphics = await visitor.page
      .locator("#stage")
      .evaluateHandle((canvas: HTMLCanvasElement) =>
        canvas.getContext("webgl2")?.getExtension("WEBGL_lose_context"),
      );
    await graphics.evaluate((extension) => extension?.loseContext());
    await visitor.page.getByText("The graphics were reset").waitFor();
    await graphics.evaluate((extension) => extension?.restoreContext());
    await visitor.page.getByText("The graphics were reset").waitFor({ state: "hidden" });
    await eventually(async () =>
      expect(shareOf(await visitor.middlePixels(), isFigure)).toBeGreaterThan(0.1),
    );
  });
});

describe("a browser without WebGL", () => {
  const browser = useChromium(["--disable-3d-apis"]);

  test("is told what is missing", async () => {
    const visitor = await Visitor.open(browser(), (await serve([DEMO])).url, { state: "unsupported" });
    expect(await visitor.text("#status")).toMatch(/^WebGL 2 is not available/);
    expect(visitor.errors).toEqual([]);
  });
});
