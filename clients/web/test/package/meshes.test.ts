// The mesh stream in Chromium, from the built package.
import { basename } from "node:path";
import type { Page } from "playwright-core";
import { expect, test } from "vitest";
import type { Character, Socket } from "../../src/client";
import { useChromium } from "../support/chromium";
import { eventually } from "../support/eventually";
import { buildFlipbook, PAGES } from "../support/flipbook";
import { serve } from "../support/kinemesh";
import { MESH_CASE } from "../support/mesh-case";
import { checked, LIMITS } from "../support/messages";
import { openTab, useSite } from "../support/package";
import { type Pixel, pixelsOf, shareOf } from "../support/visitor";

const site = useSite();
const browser = useChromium();
const SIDE = 64;

/** A scene that looks at the origin from +Z, with a sun that throws shadows to the right, onto a white wall. */
function stage(page: Page) {
  return page.evaluateHandle((side) => {
    const { THREE } = kit;
    const bitmaps: ImageBitmap[] = [];
    const develop = createImageBitmap as (blob: Blob, options: ImageBitmapOptions) => Promise<ImageBitmap>;
    Reflect.set(window, "createImageBitmap", async (blob: Blob, options: ImageBitmapOptions) => {
      const bitmap = await develop(blob, options);
      bitmaps.push(bitmap);
      return bitmap;
    });
    const renderer = new THREE.WebGLRenderer();
    renderer.setSize(side, side);
    renderer.shadowMap.enabled = true;
    const camera = new THREE.OrthographicCamera(-1, 1, 1.8, -0.2).translateZ(5);
    const sun = new THREE.DirectionalLight(0xffffff, 3).translateX(-3).translateY(-1).translateZ(5);
    const wall = new THREE.Mesh(new THREE.PlaneGeometry(9, 9), new THREE.MeshStandardMaterial()).translateZ(
      -1,
    );
    sun.castShadow = wall.receiveShadow = true;
    sun.shadow.mapSize.setScalar(256);
    sun.shadow.normalBias = 0.1;
    const scene = new THREE.Scene().add(sun, wall);
    const draw = () => renderer.render(scene, camera);
    const photograph = () => renderer.domElement.toDataURL().split(",")[1];
    const held = () => ({
      ...renderer.info.memory,
      bitmaps: bitmaps.filter(({ width }) => width > 0).length,
    });
    draw();
    return { scene, draw, photograph, held, heldAtFirst: held() };
  }, SIDE);
}

const is = (channel: number) => (pixel: Pixel) =>
  pixel.every((value, at) => at === channel || value + 80 < pixel[channel]);
const isShadow = (pixel: Pixel) => Math.max(...pixel) < 40;

test.each(["images", "colours"] as const)(
  "every frame is drawn lit, with its own %s and a shadow, and disposing frees it all",
  async (kind) => {
    const { stream } = await serve([await buildFlipbook(kind)]);
    const { page, errors, requests } = await openTab(browser(), site.url);
    const loaded = () => requests.map((url) => basename(url)).filter((name) => /^(mesh-|reel)/.test(name));
    const set = await stage(page);
    expect(loaded()).toEqual([]);
    const { pictures, most, arrays, heldAtFirst } = await set.evaluate(
      async ({ scene, draw, photograph, held, heldAtFirst }, [url, count]) => {
        const session = await kit.connect(url, { fixedViews: true });
        const mesh = new kit.CharacterMesh(await session.spawn());
        scene.add(mesh);
        const pictures = new Map<number, string>();
        const arrays = new Set<object>();
        let most = 0;
        // A loop may leave out a frame or two at its ends.
        while (pictures.size < count - 4) {
          session.update(await new Promise(requestAnimationFrame));
          mesh.update();
          draw();
          most = Math.max(most, held().textures);
          if (mesh.geometry.drawRange.count === 0) continue;
          pictures.set(mesh.geometry.drawRange.count, photograph());
          arrays.add(mesh.geometry.attributes.position.array);
        }
        mesh.dispose();
        await session.close();
        return { pictures: [...pictures.values()], most, arrays: arrays.size, heldAtFirst };
      },
      [stream, PAGES] as const,
    );
    for (const picture of pictures) {
      const pixels = await pixelsOf(page, Buffer.from(picture, "base64"));
      const [upper, lower] = [pixels.slice(0, pixels.length / 2), pixels.slice(pixels.length / 2)];
      // The card covers 0.32 of the picture.
      expect(Math.min(shareOf(upper, is(1)), shareOf(lower, is(2)))).toBeGreaterThan(0.25);
      expect(shareOf(pixels, is(0))).toBe(0);
      expect(shareOf(pixels, isShadow)).toBeGreaterThan(0.15);
    }
    expect([arrays, most - heldAtFirst.textures]).toEqual([1, kind === "images" ? 1 : 0]);
    const held = await set.evaluate(({ held }) => held());
    expect(held.bitmaps).toBeLessThanOrEqual(2); // The character keeps its last pose.
    expect({ ...held, bitmaps: 0 }).toEqual(heldAtFirst);
    // Without a worker, the decoders would have been loaded too.
    expect(loaded().sort()).toEqual(["mesh-index.js", "reel.js"]);
    await eventually(() => expect(page.workers()).toHaveLength(0));
    expect(errors).toEqual([]);
  },
);

test.each([
  ["", ""],
  [", where workers are forbidden", "worker-src 'none'"],
])("the element shows it%s", async (_, policy) => {
  const { stream } = await serve([await buildFlipbook("images")]);
  const { page, errors } = await openTab(browser(), `${site.url}?policy=${policy}`);
  await page.evaluate(
    (src) => document.body.append(Object.assign(document.createElement("kinemesh-viewer"), { src })),
    stream,
  );
  await eventually(async () => {
    const pixels = await pixelsOf(page, await page.screenshot());
    expect(Math.min(shareOf(pixels, is(1)), shareOf(pixels, is(2)))).toBeGreaterThan(0.02);
  });
  expect(page.workers()).toHaveLength(policy ? 0 : 2);
  expect(errors.filter((error) => !error.includes("worker-src"))).toEqual([]);
});

test("damaged meshes, and images that are none, are drawn round without a fault", async () => {
  const { page, errors } = await openTab(browser(), site.url);
  const warnings: string[] = [];
  page.on("console", (message) => void (message.type() === "warning" && warnings.push(message.text())));
  const spawned = (instance: number) =>
    checked({
      case: "reply",
      value: {
        id: instance + 1,
        result: { case: "spawned", value: { instance, character: "puppet", fps: 30 } },
      },
    });
  const [welcome, ...replies] = [
    checked({ case: "welcome", value: { limits: LIMITS } }),
    spawned(0),
    spawned(1),
  ].map((bytes) => Buffer.from(bytes).toString("base64"));
  const outcome = await (await stage(page)).evaluate(
    async ({ scene, draw, held, heldAtFirst }, { welcome, replies, description, steps }) => {
      const socket = Object.assign(new EventTarget(), { send: () => {}, close: () => {} });
      const give = (text: string) => {
        const { buffer } = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
        socket.dispatchEvent(new MessageEvent("message", { data: buffer }));
      };
      const WebSocket = new Proxy(Object, { construct: () => socket }) as unknown as new () => Socket;
      const session = new kit.Session("ws://127.0.0.1/stream", { WebSocket, silenceMs: 600_000 });
      const counts = { error: 0, frame: 0 };
      for (const type of ["error", "frame"] as const) session.on(type, () => counts[type]++);
      give(welcome);
      await session.ready;
      give(description.message);
      const characters: Character[] = [];
      for (const reply of replies) {
        const spawning = session.spawn("puppet");
        give(reply);
        characters.push(await spawning);
      }
      const meshes = characters.map((character) => new kit.CharacterMesh(character));
      scene.add(...meshes);
      let due = 0;
      for (const { message, frames, error } of steps) {
        give(message);
        for (due += frames.length + Number(error); counts.frame + counts.error < due; ) {
          session.update(await new Promise(requestAnimationFrame));
          for (const mesh of meshes) mesh.update();
          draw();
        }
      }
      const areDrawn = meshes.map(({ geometry }) => geometry.drawRange.count > 0);
      for (const mesh of meshes) mesh.dispose();
      return { faults: counts.error, areDrawn, state: session.state, held: held(), heldAtFirst };
    },
    { welcome, replies, ...MESH_CASE },
  );
  const faults = MESH_CASE.steps.filter(({ error }) => error).length;
  expect(outcome).toMatchObject({ faults, areDrawn: [true, true], state: "open", held: outcome.heldAtFirst });
  expect(warnings.filter((text) => /left out|GL_INVALID/.test(text))).toEqual([
    expect.stringContaining("left out"),
  ]);
  expect(errors).toEqual([]);
});
