// Key-frame synthesis on the demo, worked by mouse, by keys and by touch.
import { fromBinary } from "@bufbuild/protobuf";
import type { Page } from "playwright-core";
import { expect, onTestFinished, test } from "vitest";
import { ClientMessageSchema, EventKind, type FindPlan } from "../../src/generated/kinemesh_pb";
import { useChromium } from "../support/chromium";
import { eventually } from "../support/eventually";
import { DEMO, provenBySynth, run } from "../support/kinemesh";
import { buildPyramid } from "../support/pyramid";
import { middleOf, PHONE, serveStudio, Visitor } from "../support/visitor";

const browser = useChromium();
const WIDE = { width: 1100, height: 520 };
const WALK_TO_JOG = "?plan&key=walk:20&key=jog:30";
const MAX_SEARCHES = 10;

async function visit(search: string, options: Parameters<typeof Visitor.open>[2] = {}, operands = [DEMO]) {
  const server = await serveStudio(operands);
  const asked: FindPlan[] = [];
  const prepare = (page: Page) =>
    page.on("websocket", (socket) =>
      socket.on("framesent", ({ payload }) => {
        const { body } = fromBinary(ClientMessageSchema, Buffer.from(payload));
        if (body.case === "findPlan") asked.push(body.value);
      }),
    );
  const visitor = await Visitor.open(browser(), new URL(search, server.url), {
    viewport: WIDE,
    prepare,
    ...options,
  });
  const { page, wire } = visitor;
  // The browser reports each try at a server that a test has stopped.
  onTestFinished(() =>
    expect(visitor.errors.filter((error) => !/WebSocket|net::ERR_/.test(error))).toEqual([]),
  );
  return {
    server,
    visitor,
    page,
    asked,
    /** Waits until the server has been asked for these key frames, and has answered. */
    expectAsked: (keys: string) =>
      eventually(async () => {
        expect(
          asked
            .at(-1)
            ?.keys.map(({ clip, frame }) => `${clip}:${frame}`)
            .join(" "),
        ).toBe(keys);
        expect(await page.locator("[aria-busy=true]").count()).toBe(0);
      }),
    planEvents: () =>
      wire.frames.flatMap(({ events }) => events.filter((kind) => kind >= EventKind.PLAN_STARTED)),
  };
}

/** Where a frame is on the page. The demo's takes count from 0. */
async function placeOf(page: Page, clip: string, frame: number) {
  const timeline = page.getByRole("slider", { name: clip, exact: true });
  const count = 1 + Number(await timeline.getAttribute("aria-valuemax"));
  await timeline.evaluate((element) => element.scrollIntoView({ block: "nearest" }));
  const { x = 0, y = 0, width = 0, height = 0 } = (await timeline.locator(".bar").boundingBox()) ?? {};
  return { x: x + (width * (frame + 0.5)) / count, y: y + height / 2 };
}

async function expectNear(page: Page, selector: string, place: { x: number; y: number }) {
  const { x, y } = await middleOf(page.locator(selector));
  expect(Math.hypot(x - place.x, y - place.y)).toBeLessThan(1.5);
}

test("the mouse adds, moves, reorders and removes key frames, and the address keeps them", async () => {
  const { visitor, page, expectAsked } = await visit("");
  await visitor.press("Plan");
  await eventually(async () =>
    expect(await visitor.text("#plan-message")).toBe("Add two key frames or more."),
  );
  const info = await run(["info", DEMO]);
  const takes = Array.from(info.matchAll(/(\S+) +frames .* connected/g), ([, name]) => name);
  expect(await page.locator(".take > :first-child").allInnerTexts()).toEqual(takes);

  await visitor.drag(await placeOf(page, "walk", 50), await placeOf(page, "walk_left", 20));
  await visitor.press("Add key frame");
  for (const [clip, frame] of [
    ["jog", 30],
    ["run", 25],
  ] as const) {
    const { x, y } = await placeOf(page, clip, frame);
    await page.mouse.dblclick(x, y);
  }
  await expectAsked("walk:20 jog:30 run:25");
  await visitor.drag(await placeOf(page, "jog", 30), await placeOf(page, "slow_walk", 60));
  await expectAsked("walk:20 slow_walk:60 run:25");
  await expectNear(page, '.drawing .key-mark:text-is("2")', await placeOf(page, "slow_walk", 60));
  await visitor.press("Move key frame 3 earlier");
  await expectAsked("walk:20 run:25 slow_walk:60");
  await visitor.press("Remove key frame 1");
  await page.getByLabel("Take of key frame 2").selectOption("jog");
  await expectAsked("run:25 jog:55");

  await page.getByLabel("Time", { exact: true }).click();
  await page.keyboard.type("1e1", { delay: 50 });
  await eventually(() => expect(new URL(page.url()).searchParams.get("time")).toBe("10"));
  await page.reload();
  await eventually(async () =>
    expect(await visitor.text("#synth-command")).toContain("--from run:25 --to jog:55 --time 10"),
  );
  await visitor.press("Clear key frames");
  await eventually(async () => expect(await page.locator("#route *, .drawing .key-mark").count()).toBe(0));
  expect(visitor.wire.commands).toEqual([]);
});

test("the figures and the route are those of the command that is offered", async () => {
  const { visitor, page, asked, expectAsked } = await visit(`${WALK_TO_JOG}&deadline=500`);
  // A busy machine may cut a search short of its proof.
  for (let tries = 1; ; tries++) {
    await expectAsked("walk:20 jog:30");
    if (tries === MAX_SEARCHES || (await visitor.text("#verdict")) === "Proven best") break;
    asked.length = 0;
    await page.reload();
  }
  expect(asked.at(-1)).toMatchObject({
    distanceTarget: { case: undefined },
    timeTarget: { case: undefined },
  });
  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await visitor.press("Copy the command");
  const command = await page.evaluate(() => navigator.clipboard.readText());
  expect(command).toBe("kinemesh synth demo.kmc --from walk:20 --to jog:30 --deadline 0.5 -o plan.glb");
  const plan = await provenBySynth([DEMO, ...command.split(" ").slice(3, -2)]);
  expect(await visitor.text("#plan-distance")).toBe(`${plan.distance.toFixed(2)} m\nFree`);
  expect(await visitor.text("#plan-time")).toBe(`${plan.time.toFixed(2)} s\nFree`);
  expect(await visitor.text("#verdict")).toBe("Proven best");
  expect(await visitor.text("#solve-time")).toMatch(/^[\d.]+ ms$/);
  expect(await page.locator("#route .crossing").count()).toBe(plan.segments.length - 1);
  const { clip, first_frame } = plan.segments.at(-1);
  await expectNear(page, "#route .landing >> nth=-1", await placeOf(page, clip, first_frame));

  // Nobody goes so fast, so the nearest plan is shown with its errors.
  await page.getByLabel("Distance", { exact: true }).fill("50");
  await page.getByLabel("Time", { exact: true }).fill("2");
  await eventually(async () => expect(await visitor.text("#plan-time")).toContain("from 2 s"));
  const errors = (await page.locator(".measure").allInnerTexts()).map((text) => {
    const [value, error, target] = (text.replace("−", "-").match(/-?[\d.]+/g) ?? []).map(Number);
    expect(error).toBeCloseTo(value - target, 1);
    return Math.abs(error);
  });
  expect(Math.max(...errors)).toBeGreaterThan(5);
  expect(await page.locator(".missed").count()).toBeGreaterThan(0);
});

test("keys alone make a plan, play it to its end, and steer afterwards", async () => {
  const { visitor, page, expectAsked, planEvents } = await visit("");
  const press = async (keys: string) => {
    for (const key of keys.split(" ")) await page.keyboard.press(key);
  };
  const tabTo = async (selector: string, key = "Tab") => {
    for (let stops = 0; (await page.locator(`${selector}:focus`).count()) === 0; stops++) {
      expect(stops).toBeLessThan(30);
      await press(key);
    }
  };
  await tabTo("#plan-switch", "Shift+Tab");
  await press("Enter");
  await page.waitForSelector("#timelines");
  await tabTo(".take");
  await press(
    "ArrowDown Home PageUp Shift+ArrowRight Enter ArrowDown Home PageUp ArrowRight Space ArrowLeft Enter Enter Delete",
  );
  await expectAsked("walk:20 walk_left:11 walk_left:10");
  await tabTo('[aria-label="Move key frame 1 later"]');
  await press("Enter Enter");
  await expectAsked("walk_left:11 walk_left:10 walk:20");
  await press("Tab Enter");
  await expectAsked("walk_left:11 walk_left:10");
  await press("Shift+Tab Shift+Tab Shift+Tab ArrowUp ArrowUp");
  await expectAsked("walk_left:11 walk_left:12");
  await tabTo("[aria-label=Distance]");
  await press("4");
  await eventually(async () => expect(await visitor.text("#plan-distance")).toContain("from 4 m"));
  await tabTo("#play-plan");
  await press("Enter");

  await eventually(() => expect(planEvents()).toEqual([EventKind.PLAN_STARTED, EventKind.PLAN_FINISHED]));
  await eventually(async () => expect(await visitor.text("#play-plan")).toBe("Play plan"));
  expect(visitor.wire.commands).toEqual([]);
  expect(visitor.wire.travels.get(0)).toBeGreaterThan(1);
  await page.keyboard.down("KeyW");
  await visitor.expectMotion("move");
});

test("the frame on show moves along the route, until Stop or steering ends the plan", async () => {
  const { visitor, page, planEvents, expectAsked } = await visit(`${WALK_TO_JOG}&time=100&deadline=500`);
  await expectAsked("walk:20 jog:30");
  const playhead = page.locator("#playhead");
  for (const end of [() => visitor.press("Stop plan"), () => page.keyboard.press("KeyW")]) {
    await visitor.press("Play plan");
    await eventually(async () =>
      expect(Number.parseFloat(await visitor.text("#plan-clock"))).toBeGreaterThan(1),
    );
    const isOnRoute = await playhead.evaluate((mark) => {
      const { x, y, width, height } = mark.getBoundingClientRect();
      return [...document.querySelectorAll<SVGPathElement>("#route path")].some((path) =>
        Array.from({ length: 500 }, (_, step) => path.getPointAtLength((path.getTotalLength() * step) / 499))
          .map((point) => new DOMPoint(point.x, point.y).matrixTransform(path.getScreenCTM() ?? undefined))
          .some((point) => Math.hypot(point.x - x - width / 2, point.y - y - height / 2) < 2),
      );
    });
    expect(isOnRoute).toBe(true);
    const first = await middleOf(playhead);
    await eventually(async () => expect(await middleOf(playhead)).not.toEqual(first));
    await end();
    await playhead.waitFor({ state: "hidden" });
    await visitor.expectMotion("idle");
  }
  expect(planEvents()).toEqual([EventKind.PLAN_STARTED, EventKind.PLAN_STARTED]);
});

test("a refusal is shown with the dead end behind it, and a plan comes back with the server", async () => {
  const { server, visitor, page, asked } = await visit("?plan&key=walk:75&key=fly:3&key=jog:30");
  const expectMessage = (text: string) =>
    eventually(async () => expect(await visitor.text("#plan-message")).toContain(text));
  await expectMessage("Refused: there is no way from walk:75 to jog:30");
  expect(await page.locator("#keys .caption").allInnerTexts()).toEqual(["Dead end", ""]);
  expect(await page.locator("#play-plan").isDisabled()).toBe(true);
  await page.getByLabel("Frame of key frame 1").fill("20");
  await page.getByLabel("Distance", { exact: true }).fill("-3");
  await expectMessage("must be from 0 to 10000, not -3");

  server.signal("SIGSTOP");
  await page.getByLabel("Distance", { exact: true }).fill("7");
  await eventually(() => expect(asked.at(-1)?.distanceTarget.value).toBe(7));
  await server.stop("SIGKILL");
  await serveStudio([DEMO], server.url.port);
  await eventually(async () => expect(await visitor.text("#plan-distance")).toContain("from 7 m"));
  expect(await visitor.text("#plan-message")).toBe("");
});

test("no plan is played into a recording, and Record ends one", async () => {
  const { visitor, page, planEvents } = await visit(`${WALK_TO_JOG}&time=100&deadline=500`);
  await visitor.press("Play plan");
  await visitor.press("Record");
  await eventually(async () => expect(await visitor.text("#record")).toMatch(/^Stop 0:0[3-9]|^Stop 0:[1-5]/));
  expect(await visitor.text("#plan-message")).toContain("A script cannot hold a plan");
  expect(await page.getByRole("button", { name: "Play plan" }).isDisabled()).toBe(true);
  expect(planEvents()).toEqual([]);
  await page.click("#record");
  await visitor.press("Play plan");
  await eventually(() => expect(planEvents()).toEqual([EventKind.PLAN_STARTED]));
});

test("on a phone it fits, a tap scrubs, and the preview shows that frame", async () => {
  const { visitor, page, expectAsked } = await visit("?plan", { viewport: PHONE, alwaysDraws: true });
  /** The share of the preview's height that is under the figure's red coat. */
  const hemAt = async (clip: string, frame: number) => {
    const { x, y } = await placeOf(page, clip, frame);
    await page.touchscreen.tap(x, y);
    const canvas = page.locator(`#preview canvas[data-frame="${clip}:${frame}"]`);
    const hem = await canvas.evaluate((canvas: HTMLCanvasElement) => {
      const { width, height } = canvas;
      const data = canvas.getContext("2d")?.getImageData(0, 0, width, height).data ?? [];
      let at = data.length - 4;
      while (at >= 0 && !(data[at] > 120 && data[at] > 3 * Math.max(data[at + 1], data[at + 2]))) at -= 4;
      return 1 - at / data.length;
    });
    await page.getByRole("button", { name: "Add key frame" }).tap();
    return hem;
  };
  const standing = await hemAt("jump_high", 2);
  const aloft = await hemAt("jump_high", 32);
  expect(standing).toBeLessThan(0.4);
  expect(aloft).toBeGreaterThan(standing + 0.05);
  expect(aloft).toBeLessThan(0.9);
  await expectAsked("jump_high:2 jump_high:32");
  await page.waitForSelector('#keys canvas[data-frame="jump_high:32"]');
  const overflowing = await page
    .locator("html, #bar, #docks, #transport")
    .evaluateAll((all) => all.filter((each) => each.scrollWidth > each.clientWidth).length);
  expect(overflowing).toBe(0);
  await visitor.press("Plan");
  expect(await page.locator("#graph").isVisible()).toBe(true);
  expect(await page.locator("#transport").isVisible()).toBe(false);
});

test("private frames get no preview but a plan, and names stay text", async () => {
  const name = "<b>bob";
  const operands = [await buildPyramid("pyramid", name), "--private-basis", "*"];
  const { visitor, page } = await visit(`?plan&key=${name}:10&key=${name}:30`, {}, operands);
  await eventually(async () =>
    expect(await visitor.text("#preview")).toContain("does not hand out the frames"),
  );
  await eventually(async () => expect(await visitor.text("#synth-command")).toContain("--from '<b>bob:10'"));
  expect(await page.locator(".take > :first-child").allInnerTexts()).toEqual([name]);
});
