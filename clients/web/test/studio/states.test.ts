// What the page says when things are not as it would like.
import { readFileSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import WebSocket from "ws";
import { connect } from "../../src/client";
import { useChromium } from "../support/chromium";
import { eventually } from "../support/eventually";
import { DEMO } from "../support/kinemesh";
import { buildPyramid } from "../support/pyramid";
import { isFigure, serveStudio, shareOf, Visitor } from "../support/visitor";

describe("the page", () => {
  const browser = useChromium();

  test("says that it is connecting, and why it has not yet", async () => {
    const { url } = await serveStudio([DEMO]);
    const visitor = await Visitor.open(browser(), url, {
      state: "connecting",
      prepare: (page) => page.routeWebSocket("**/stream", (socket) => socket.close()),
    });
    await eventually(async () =>
      expect(await visitor.text("#status")).toMatch(/^Connecting…\s+\S.*Try now\s+Trying again in \d+ s$/s),
    );
  });

  test("says that the server has gone, saves the take, and carries on where it stood", async () => {
    const server = await serveStudio([DEMO]);
    const visitor = await Visitor.open(browser(), server.url);
    const { page, wire } = visitor;
    await visitor.press("Record");
    await page.getByRole("button", { name: "Stop" }).waitFor();
    await page.keyboard.down("s");
    await eventually(async () => expect((await visitor.position()).z).toBeGreaterThan(1));
    await server.stop();
    await visitor.waitForState("reconnecting");
    await eventually(async () =>
      expect(await visitor.text("#status")).toMatch(/Reconnecting.*cannot be reached/s),
    );
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.getByRole("link", { name: "Download script" }).click(),
    ]);
    expect(readFileSync(await download.path(), "utf8")).toMatch(/ head heading=.* end\n$/s);
    expect(await page.locator("#record").isDisabled()).toBe(true);

    await serveStudio([DEMO], server.url.port);
    await visitor.waitForState("live");
    await eventually(() => expect(wire.frames[0].z).toBeGreaterThan(0.9));
    // The key is still held.
    await eventually(() => expect(wire.latest.z).toBeGreaterThan(wire.frames[0].z + 0.5));
    expect(await page.locator("#record").isEnabled()).toBe(true);
  });

  test("passes on the words of a full server, and gets in when there is room", async () => {
    const { url, stream } = await serveStudio([DEMO, "--max-sessions", "1"]);
    const first = await connect(stream, { WebSocket });
    onTestFinished(() => first.close());
    const second = await Visitor.open(browser(), url, { state: "refused" });
    expect(await second.text("#status-detail")).toMatch(/full|session/);
    first.close();
    await second.waitForState("live");
  });

  test("passes on a refusal of its character, and tries again when asked", async () => {
    const { url, stream } = await serveStudio([DEMO, "--max-characters", "2"]);
    const first = await connect(stream, { WebSocket });
    onTestFinished(() => first.close());
    const characters = await Promise.all([first.spawn(), first.spawn()]);
    const second = await Visitor.open(browser(), url, { state: "refused" });
    expect(await second.text("#status")).toMatch(/^The server refused.*characters/s);
    await characters[0].remove();
    await second.press("Try now");
    await second.waitForState("live");
  });

  test("switches between characters, and shows their names as text", async () => {
    const [name, motion] = ["<img src=x onerror=alert(1)>", '"><b>bob</b>&amp;'];
    const visitor = await Visitor.open(
      browser(),
      (await serveStudio([DEMO, await buildPyramid(name, motion)])).url,
    );
    const { page } = visitor;
    await page.getByLabel("Character", { exact: true }).selectOption({ label: name });
    await eventually(async () =>
      expect(await page.locator("#graph button").allInnerTexts()).toEqual([motion]),
    );

    await page.reload();
    await visitor.waitForState("live");
    expect(await page.title()).toBe(`${name} · Kinemesh Studio`);
    await page.keyboard.down("w");
    await eventually(async () =>
      expect(await visitor.text("#notice")).toContain(`Refused: ${name} cannot be steered`),
    );
    expect(await page.locator("img[src=x], b:text('bob')").count()).toBe(0);
    expect(await visitor.text("#layers")).toContain(motion);
    expect(await page.locator("#hints").textContent()).not.toContain("Jump");
    expect(visitor.errors).toEqual([]);
  });

  test("says so while its graphics are taken away, and draws again when they return", async () => {
    const visitor = await Visitor.open(browser(), (await serveStudio([DEMO])).url);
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
    const visitor = await Visitor.open(browser(), (await serveStudio([DEMO])).url, { state: "unsupported" });
    expect(await visitor.text("#status")).toMatch(/^WebGL 2 is not available/);
    expect(visitor.errors).toEqual([]);
  });
});
