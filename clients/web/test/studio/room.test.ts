// The page in a room, with a token, and across servers.
import { expect, test } from "vitest";
import { useChromium } from "../support/chromium";
import { eventually } from "../support/eventually";
import { DEMO, makeKey } from "../support/kinemesh";
import { buildPyramid } from "../support/pyramid";
import { join } from "../support/session";
import { isFigure, STAGE, serveStudio, shareOf, Visitor } from "../support/visitor";

const browser = useChromium();
const room = "lobby";

test("the page shows others' characters, of any kind, and their labels as text; and they see its own", async () => {
  const server = await serveStudio([DEMO, await buildPyramid("pyramid", "bob")]);
  const friend = await join([server], { room });
  const visitor = await Visitor.open(browser(), new URL(`?room=${room}&label=Ada`, server.url));
  await eventually(() => expect(friend.session.others).toMatchObject([{ label: "Ada" }]));
  const { x, z } = await friend.playUntil(friend.session.others[0]);
  // Brown clay, of which the demo has only its boots and hair.
  const isClay = ([red, green, blue]: number[]) => red > green + 20 && green > blue + 10;
  const clayShare = async () => shareOf(await visitor.pixels({ ...STAGE, y: 112, height: 220 }), isClay);
  const alone = await clayShare();

  const label = "<img src=x>";
  const pyramid = await friend.session.spawn("pyramid", { x: x + 1.5, z, label });
  await eventually(async () => expect(await visitor.text("#name-tags")).toBe(label));
  expect(await visitor.text("#roster")).toBe(label);
  await eventually(async () => expect(await clayShare()).toBeGreaterThan(alone + 0.005));
  await pyramid.remove();
  await visitor.page.getByText("Nobody else is here.").waitFor();
  expect(await visitor.text("#name-tags")).toBe("");
  expect(visitor.errors).toEqual([]);
});

test("a viewer's token leaves the address, and the page follows whom it is told to", async () => {
  const { flags, mint } = makeKey();
  const server = await serveStudio([DEMO, ...flags]);
  const visitor = await Visitor.open(browser(), new URL(`?room=${room}`, server.url), { state: "refused" });
  const { page, wire } = visitor;
  expect(await visitor.text("#status")).toMatch(/^A valid token is needed/);
  const address = page.url();
  const token = await mint("--rooms", room, "--role", "viewer");
  await page.goto(`${address}#token=${token}`);
  await visitor.waitForState("empty");
  expect(page.url()).toBe(address);
  await page.goto("about:blank");
  await page.goto(`${address}#token=${token}`);
  await visitor.waitForState("empty");
  expect(page.url()).toBe(address);

  const owner = await join([server], { room, token: await mint("--rooms", room) });
  const [, second] = await Promise.all(
    [3, -5].map((x) => owner.session.spawn("demo", { x, label: `At ${x}` })),
  );
  const expectAt = (x: number) =>
    eventually(async () => expect((await visitor.position()).x).toBeCloseTo(x, 0));
  await expectAt(3);
  await eventually(async () => expect(shareOf(await visitor.middlePixels(), isFigure)).toBeGreaterThan(0.02));
  await page.keyboard.press("w");
  expect(await page.locator("#record, #tools, #graph button:enabled").count()).toBe(0);
  await visitor.press("At -5");
  await expectAt(-5);
  await second.remove();
  await expectAt(3);
  await owner.session.close();
  await visitor.waitForState("empty");
  expect([wire.commands, visitor.errors]).toEqual([[], []]);
});

test("the page says that it has resumed, and stops a character whose key was let go meanwhile", async () => {
  const operands = [DEMO, ...makeKey().open];
  const server = await serveStudio(operands);
  const visitor = await Visitor.open(browser(), server.url);
  await visitor.page.keyboard.down("s");
  await visitor.expectMotion("move");
  await server.stop("SIGKILL");
  await visitor.waitForState("reconnecting");
  await visitor.page.keyboard.up("s");
  await serveStudio(operands, server.url.port);
  await eventually(async () => expect(await visitor.text("#notice")).toMatch(/^Reconnected\. .*goes on/));
  await visitor.expectMotion("idle");
});

test("the page says why it starts afresh, and shows the build that it is given", async () => {
  const { open } = makeKey();
  const server = await serveStudio([DEMO, ...open]);
  const other = await buildPyramid("demo", "bob");
  const visitor = await Visitor.open(browser(), server.url);
  await server.stop("SIGKILL");
  await serveStudio([other, ...open], server.url.port);
  await eventually(async () => expect(await visitor.text("#notice")).toMatch(/starts afresh: .*build/));
  await eventually(async () =>
    expect(await visitor.page.locator("#graph button").allInnerTexts()).toEqual(["bob"]),
  );
});
