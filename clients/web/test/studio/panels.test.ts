// What the panels show, and what their controls do, on the demo.
import { expect, test } from "vitest";
import { useChromium } from "../support/chromium";
import { eventually } from "../support/eventually";
import { isFigure, isShadow, middleOf, type Pixel, shareOf, visitDemo } from "../support/visitor";

const browser = useChromium();

test("the character is drawn on either backdrop and as a wireframe, and the plots fill", async () => {
  const visitor = await visitDemo(browser(), { backdrop: "" });
  const share = async (holds: (pixel: Pixel) => boolean) => shareOf(await visitor.middlePixels(), holds);
  const isCoat = ([red, green, blue]: Pixel) => red > 120 && red > 2.5 * Math.max(green, blue);
  await eventually(async () => expect(await share(isCoat)).toBeGreaterThan(0.04));
  expect(await share((pixel) => Math.max(...pixel) < 120)).toBeGreaterThan(0.6);

  await visitor.choose("Light");
  await eventually(async () => expect(await share(isFigure)).toBeLessThan(0.5));
  expect(await share(isFigure)).toBeGreaterThan(0.1);
  expect(await share(isShadow)).toBeGreaterThan(0.02);

  // Filled, nearly every pixel of the coat is like its neighbour.
  const grain = async () => {
    const pixels = await visitor.middlePixels();
    return shareOf(
      pixels,
      (pixel, at) => at > 0 && isFigure(pixel) && Math.abs(pixel[1] - pixels[at - 1][1]) > 20,
    );
  };
  const filled = await grain();
  await visitor.page.getByRole("switch", { name: "Wireframe" }).check();
  await eventually(async () => expect(await grain()).toBeGreaterThan(1.3 * filled));

  await eventually(async () => {
    expect(await visitor.text("#bit-rate")).toMatch(/^[1-9]\d* kbit\/s$/);
    for (const id of ["#latency", "#frame-time"]) expect(await visitor.text(id)).toMatch(/^[\d.]+ ms$/);
    const lengths = await visitor.page
      .locator(".sparkline polyline")
      .evaluateAll((lines: SVGPolylineElement[]) => lines.map(({ points }) => points.length > 2));
    expect(lengths).toEqual([true, true, true]);
  });
});

test("the graph has each motion and transition, and shows the one under way", async () => {
  const visitor = await visitDemo(browser());
  const { wire, page } = visitor;
  const { motions, transitions } = wire.description;
  expect(await page.locator("#graph button").allInnerTexts()).toEqual(motions.map(({ name }) => name));
  const edges = await page.locator(".edge title").allTextContents();
  expect(edges.length + edges.filter((title) => title.includes("↔")).length).toBe(transitions.length);

  const seen = await page.locator("#transition").evaluateHandle((summary) => {
    const seen = new Set<string>();
    const note = () => document.querySelector(".taken.shown") && seen.add(summary.textContent);
    new MutationObserver(note).observe(summary, { childList: true });
    return seen;
  });
  // A slow page can miss a whole transition, so it goes to and fro until it has drawn one.
  await eventually(async () => {
    const next = wire.latest.motion === "idle" ? "move" : "idle";
    await visitor.press(next);
    await eventually(async () => expect(await visitor.text('[aria-current="true"]')).toBe(next));
    expect(await seen.evaluate((seen) => [...seen])).toContain("idle → move");
  });
});

test("the parameter space has its clips, follows a drag, and tells of a clamp", async () => {
  const visitor = await visitDemo(browser());
  const { wire, page } = visitor;
  const space = page.getByRole("group", { name: "move", exact: true });
  const clips = wire.description.motions.find(({ name }) => name === "move")?.clips ?? [];
  expect(await space.locator(".clip").allTextContents()).toEqual(clips.map(({ name }) => name));

  await space.locator(".space-plot").scrollIntoViewIfNeeded();
  const spotOf = (name: string) =>
    middleOf(space.locator(".clip").nth(clips.findIndex((clip) => clip.name === name)));
  const goal = await spotOf("jog_left");
  await visitor.drag(await spotOf("walk"), goal);
  const [speed, turn] = clips.find(({ name }) => name === "jog_left")?.parameters ?? [];
  await eventually(async () => {
    expect(wire.latest.values.speed).toBeCloseTo(speed, 1);
    expect(Math.abs(wire.latest.values.turn - turn)).toBeLessThan(2);
    const { x, y } = await middleOf(space.locator(".present"));
    expect(Math.hypot(x - goal.x, y - goal.y)).toBeLessThan(3);
  });
  expect(await space.innerText()).toContain("clips: jog_left");

  // The demo cannot turn as sharply at its top speed as it can at a jog.
  const sliders = [visitor.slider("move", "speed"), visitor.slider("move", "turn")];
  await sliders[0].press("End");
  await eventually(async () => {
    expect(await visitor.text("#notice")).toMatch(/^Clamped to speed [\d.]+ m\/s, turn \d+°\/s$/);
    const granted = await Promise.all(sliders.map(async (slider) => Number(await slider.inputValue())));
    expect(granted[0]).toBeGreaterThan(3);
    expect(wire.latest.values.speed).toBeCloseTo(granted[0], 1);
    expect(wire.latest.values.turn).toBeCloseTo(granted[1], 0);
  });
});
