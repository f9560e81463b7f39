// The mesh stream in Node.js, against a real server.
import { expect, test } from "vitest";
import type { Character, MeshFrame } from "../../src/client";
import { memberOf } from "../../src/client/character";
import { eventually } from "../support/eventually";
import { buildFlipbook, CARD, PAGES, trianglesOfPage } from "../support/flipbook";
import { DEMO, makeKey, serve } from "../support/kinemesh";
import { join, openSession } from "../support/session";

const PAGE_SIZES = Array.from({ length: PAGES }, (_, page) => trianglesOfPage(page));

/** Returns which page it is, having checked that the UVs are that page's. */
function identify({ triangles, positions, uvs, parts }: MeshFrame): number {
  const page = PAGE_SIZES.indexOf(triangles.length / 3);
  for (let vertex = 0; vertex < positions.length / 3; vertex++) {
    expect(Math.floor(PAGES * uvs[2 * vertex])).toBe(page);
    expect(uvs[2 * vertex + 1]).toBeCloseTo(0.1 + (0.8 * positions[3 * vertex + 1]) / CARD.height, 1);
  }
  expect(parts).toMatchObject([{ start: 0, count: triangles.length, image: { bitmap: undefined } }]);
  return page;
}

const newestOf = (character: Character) => memberOf(character).playback.latest.mesh as MeshFrame;

test.each([0, 3000, undefined])(
  "with a store of %s bytes, two characters play their pages beside an aligned one",
  async (meshStore) => {
    const { session, playUntil, gather } = await openSession([DEMO, await buildFlipbook("images")], {
      meshStore,
    });
    const errors = gather("error");
    const walker = await session.spawn("demo");
    const cards = [
      await session.spawn("images"),
      await session.spawn("images", { x: 3, view: { interval: 2 } }),
    ];
    const imagesByPage = new Map<number, Set<string>>();
    const frames: MeshFrame[] = [];
    session.on(
      "frame",
      (character) => void (character !== walker && frames.push(newestOf(character).retain())),
    );
    await playUntil(cards[1], () => expect(frames.length).toBeGreaterThan(5 * PAGES));
    for (const frame of frames) {
      const page = identify(frame);
      const image = Buffer.from(frame.parts[0].image?.data ?? []).toString("hex");
      imagesByPage.set(page, (imagesByPage.get(page) ?? new Set<string>()).add(image));
    }
    const images = [...imagesByPage.values()].flatMap((each) => [...each]);
    expect(imagesByPage.size).toBeGreaterThan(PAGES / 2);
    expect([images.length, new Set(images).size]).toEqual([imagesByPage.size, imagesByPage.size]);
    expect(cards.map(({ viewInForce }) => viewInForce)).toMatchObject([
      { stream: "mesh" },
      { stream: "mesh", interval: 2 },
    ]);
    expect(cards[1].pose?.x).toBeCloseTo(3, 1);
    expect((await playUntil(walker)).mesh).toBeUndefined();
    expect(errors).toEqual([]);
  },
);

test("it keeps its mesh while the server is away, and plays on at the next", async () => {
  const words = [await buildFlipbook("images"), ...makeKey().open];
  const servers = [await serve(words)];
  const { session, playUntil, gather } = await join(servers);
  const errors = gather("error");
  const card = await session.spawn();
  await playUntil(card);
  await servers[0].stop("SIGKILL");
  await eventually(() => expect(session.state).toBe("reconnecting"));
  session.update();
  expect(identify(card.pose?.mesh as MeshFrame)).toBeGreaterThanOrEqual(0);
  const respawns = gather("respawn");
  servers.push(await serve(words));
  await eventually(() => expect(respawns).toHaveLength(1));
  const pages = new Set<number>();
  await playUntil(card, ({ mesh }) => expect(pages.add(identify(mesh as MeshFrame)).size).toBeGreaterThan(3));
  expect(errors).toEqual([]);
});
