// Materials and images, from the input's files to the page's pixels.
import { join } from "node:path";
import { expect, test } from "vitest";
import { wrapDegrees } from "../../src/client";
import { buildBanner, faultsInPicture, SEAM_COPIES } from "../support/banner";
import { useChromium } from "../support/chromium";
import { eventually } from "../support/eventually";
import { build } from "../support/kinemesh";
import { framesOf, Playback, write } from "../support/outputs";
import { isShadow, MIDDLE, type Pixel, serveStudio, shareOf, Visitor } from "../support/visitor";

const DATA = process.env.KINEMESH_DATA;

const browser = useChromium();

async function expectBanner(url: URL): Promise<void> {
  const visitor = await Visitor.open(browser(), url);
  await eventually(async () => {
    const pixels = await visitor.middlePixels();
    expect(faultsInPicture(pixels, MIDDLE.width)).toEqual([]);
    expect(shareOf(pixels, isShadow)).toBeGreaterThan(0.005);
  });
  expect(visitor.errors).toEqual([]);
  await visitor.page.close();
}

test("the page draws two materials, an image, a seam and a shadow", async () => {
  await expectBanner((await serveStudio([await buildBanner({ twoMaterials: true })])).url);
});

test.for([
  ...[65535, 65536, 65537].flatMap((drawn) => [
    { drawn, how: "in the file", options: { vertices: drawn, seams: false } },
    { drawn, how: "with the seams' copies", options: { vertices: drawn - SEAM_COPIES } },
  ]),
  { drawn: 65537, how: "that all move apart", options: { vertices: 65537, seams: false, side: 255 } },
])("$drawn vertices $how reach a GLB, the C client and the page", async ({ drawn, options }) => {
  const character = await buildBanner(options);
  const server = await serveStudio([character]);
  const script = "0.2 end\n";
  const played = framesOf(await write(["play", character], script, "a.pc2"));
  expect(played[0]).toHaveLength(3 * options.vertices);

  const glb = await write(["record", server.stream, "--character", "banner"], script, "a.glb");
  const playback = await Playback.open(glb);
  // The stream may be off by 2.8 mm, and a GLB of it by 4 mm more.
  expect(playback.errorAgainst(played, 30, 3)).toBeLessThan(0.007);
  const { index, attributes } = playback.meshes[0].geometry;
  const pennant = [...(index?.array.slice(-3) ?? [])];
  expect(attributes.position.count).toBe(drawn);
  expect(Math.max(...pennant)).toBe(drawn - 1);
  expect(pennant.map((vertex) => playback.position(vertex).y.toFixed(1))).toEqual(["1.2", "1.2", "1.8"]);
  expect(pennant.map((vertex) => attributes.uv.getX(vertex))).toEqual(Array(3).fill(Math.fround(0.3)));

  await expectBanner(server.url);
});

test("the knight walks, runs, turns and jumps, textured", async ({ skip }) => {
  if (!DATA) return skip("KINEMESH_DATA does not name the data folder");
  const character = await build(join(DATA, "rigs", "knight.yaml"));
  const visitor = await Visitor.open(browser(), (await serveStudio([character])).url);
  const { wire, page } = visitor;
  // Its material is white: only the image makes its cape red.
  const isCape = ([red, green, blue]: Pixel) => red > 2 * Math.max(green, blue);

  await page.keyboard.down("w");
  const walking = await eventually(() => {
    expect(Math.hypot(wire.latest.x, wire.latest.z)).toBeGreaterThan(2);
    return wire.latest;
  });
  expect(walking.motion).toBe("move");
  await eventually(async () => expect(shareOf(await visitor.middlePixels(), isCape)).toBeGreaterThan(0.02));

  await page.keyboard.down("Shift");
  await eventually(() => expect(wire.latest.values.speed).toBeGreaterThan(1.3 * walking.values.speed));
  await page.keyboard.down("d");
  await eventually(() => expect(wrapDegrees(wire.latest.heading - walking.heading)).toBeLessThan(-35));

  // The clip's left foot hardly leaves the floor, so the jump shows in the body, which a run raises by less.
  const standing = wire.frames[0].meanHeight;
  await eventually(async () => {
    if (wire.frames.slice(-30).every(({ motion }) => motion === "move")) await page.keyboard.press("Space");
    const jumping = wire.frames.filter(({ motion }) => motion === "jump");
    expect(Math.max(...jumping.map(({ meanHeight }) => meanHeight))).toBeGreaterThan(standing + 0.12);
  });
  expect(visitor.errors).toEqual([]);
  await Playback.open(await write(["play", character], "0 motion move\n2 end\n", "a.glb"));
});
