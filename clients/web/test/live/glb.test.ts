// GLB output, held to Khronos's validator, to three.js and to the PC2 of the same script.
import { fileURLToPath } from "node:url";
import { BufferAttribute, BufferGeometry, type MeshStandardMaterial, Vector3 } from "three";
import { describe, expect, onTestFinished, test } from "vitest";
import { buildBanner, faultsInPicture } from "../support/banner";
import { useChromium } from "../support/chromium";
import { DEMO, serve } from "../support/kinemesh";
import { framesOf, Playback, write } from "../support/outputs";
import { pixelsOf } from "../support/visitor";

const FPS = 30;
const TOUR = "0 motion move speed=1.5 turn=60\n4 set speed=3 turn=0\n6 motion jump\n8 end\n";
const THREE_FOLDER = fileURLToPath(new URL("../../node_modules/three", import.meta.url));
const PICTURE_SIDE = 200;

const browser = useChromium();

describe("a GLB of the demo", () => {
  test("from play is within a millimetre, with its colours and smooth normals", async () => {
    const frames = framesOf(await write(["play", DEMO], TOUR, "a.pc2"));
    const playback = await Playback.open(await write(["play", DEMO], TOUR, "a.GLB"));
    expect(playback.errorAgainst(frames, FPS, 7)).toBeLessThan(0.001);

    const [{ geometry, morphTargetInfluences: weights = [], quaternion }] = playback.meshes;
    expect(new Set(geometry.attributes.color.array).size).toBeGreaterThan(10);
    playback.seek(5);
    expect(Math.min(...weights)).toBeGreaterThanOrEqual(0);
    const posed = new BufferGeometry().setIndex(geometry.index);
    posed.setAttribute("position", new BufferAttribute(frames[5 * FPS], 3)).computeVertexNormals();
    const angles = Array.from({ length: posed.attributes.position.count }, (_, vertex) => {
      const normal = new Vector3().fromBufferAttribute(geometry.attributes.normal, vertex);
      geometry.morphAttributes.normal?.forEach((target, at) => {
        normal.addScaledVector(new Vector3().fromBufferAttribute(target, vertex), weights[at]);
      });
      return normal
        .applyQuaternion(quaternion)
        .angleTo(new Vector3().fromBufferAttribute(posed.attributes.normal, vertex));
    }).sort((a, b) => a - b);
    expect(angles[Math.floor(0.75 * angles.length)]).toBeLessThan(0.05);
  });

  test("from record is within four millimetres of what arrived", async () => {
    const record = ["record", (await serve([DEMO])).stream, "--character", "demo"];
    const frames = framesOf(await write(record, TOUR, "a.pc2"));
    const playback = await Playback.open(await write(record, TOUR, "a.glb"));
    expect(playback.errorAgainst(frames, FPS, 7)).toBeLessThan(0.004);
  });

  test("takes less than twice the room for three minutes as for ten seconds", async () => {
    const circle = (seconds: number) =>
      write(["play", DEMO], `0 motion move speed=2 turn=30\n${seconds} end\n`, "a.glb");
    const [short, long] = [await circle(10), await circle(180)];
    expect((await Playback.open(long)).seconds).toBeCloseTo(180 - 1 / FPS, 3);
    expect(long.length).toBeLessThan(2 * short.length);
  });

  test("may be a single frame", async () => {
    const frames = framesOf(await write(["play", DEMO], "0.03 end\n", "a.pc2"));
    const playback = await Playback.open(await write(["play", DEMO], "0.03 end\n", "a.glb"));
    expect(frames).toHaveLength(1);
    expect(playback.errorAgainst(frames, FPS, 1)).toBeLessThan(1e-5);
  });
});

const VIEWER = `<!doctype html><body style="margin: 0">
<script type="importmap">{"imports": {"three": "./three/build/three.module.js"}}</script>
<script type="module">
  import * as three from "three";
  import { GLTFLoader } from "./three/examples/jsm/loaders/GLTFLoader.js";
  const { scene, animations } = await new GLTFLoader().loadAsync("a.glb");
  const mixer = new three.AnimationMixer(scene);
  mixer.clipAction(animations[0]).play();
  mixer.setTime(0.4);
  const renderer = new three.WebGLRenderer({ alpha: true, preserveDrawingBuffer: true });
  renderer.setSize(${PICTURE_SIDE}, ${PICTURE_SIDE});
  renderer.render(scene.add(new three.AmbientLight(0xffffff, Math.PI)), new three.OrthographicCamera(-1, 1, 2, 0, -1, 1));
  document.body.append(renderer.domElement);
</script>`;

test("a GLB that came through the server is drawn by three.js with its materials and image", async () => {
  const server = await serve([await buildBanner({ twoMaterials: true })]);
  const glb = await write(["record", server.stream, "--character", "banner"], "1 end\n", "a.glb");
  const { meshes } = await Playback.open(glb);
  expect(meshes.map(({ material }) => (material as MeshStandardMaterial).name)).toEqual(["cloth", "gold"]);

  const page = await browser().newPage();
  onTestFinished(() => page.close());
  await page.route("**/*", (route) => {
    const { pathname } = new URL(route.request().url());
    if (pathname.startsWith("/three/"))
      return route.fulfill({ path: pathname.replace("/three", THREE_FOLDER) });
    return route.fulfill(pathname === "/a.glb" ? { body: glb } : { body: VIEWER, contentType: "text/html" });
  });
  await page.goto(server.url.href);
  expect(
    faultsInPicture(await pixelsOf(page, await page.locator("canvas").screenshot()), PICTURE_SIDE),
  ).toEqual([]);
});
