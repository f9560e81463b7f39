// The built package's three.js objects and its element in Chromium, against a real server.
import type { Page } from "playwright-core";
import { describe, expect, test } from "vitest";
import { buildBanner } from "../support/banner";
import { useChromium } from "../support/chromium";
import { eventually } from "../support/eventually";
import { DEMO, makeKey, serve } from "../support/kinemesh";
import { openTab, useSite } from "../support/package";
import { writeBvh } from "../support/performer";
import { join } from "../support/session";
import { type Pixel, pixelsOf, shareOf } from "../support/visitor";

const site = useSite();
const browser = useChromium();

interface Shot {
  /** "reference" is a plain mesh whose normals three.js has made. */
  drawn: "mesh" | "figures" | "reference" | "nothing";
  normals?: boolean;
  fog?: boolean;
  /** Puts a roof between the lamp and the character. */
  roof?: boolean;
}

/** Someone's scene, with a point light, and the character under a parent that is moved, turned and scaled. */
async function stage(page: Page, url: string, stream: "vertex" | "basis") {
  const set = await page.evaluateHandle(
    async ([url, stream]) => {
      const { THREE } = kit;
      const renderer = new THREE.WebGLRenderer();
      renderer.setSize(120, 120);
      renderer.shadowMap.enabled = true;
      const camera = new THREE.PerspectiveCamera(40).translateX(10).translateY(3).translateZ(7);
      camera.lookAt(10, 1.5, 0);
      const lamp = new THREE.PointLight(0xffffff, 150).translateX(13).translateY(7).translateZ(4);
      const floor = new THREE.Mesh(
        new THREE.PlaneGeometry(99, 99).rotateX(-Math.PI / 2),
        new THREE.MeshLambertMaterial(),
      );
      const roof = new THREE.Mesh(new THREE.BoxGeometry(9, 0.1, 9).translate(13, 6, 4), floor.material);
      lamp.castShadow = roof.castShadow = floor.receiveShadow = true;
      lamp.shadow.normalBias = 0.05;
      const parent = new THREE.Group()
        .translateX(10)
        .translateZ(4)
        .rotateY(Math.PI / 2);
      parent.scale.setScalar(2);
      const scene = new THREE.Scene().add(lamp, floor, roof, parent, new THREE.AmbientLight(0xffffff, 0.3));
      const countHeld = () => ({ ...renderer.info.memory });
      // three.js keeps one texture for good, which all standard materials share.
      scene.overrideMaterial = new THREE.MeshStandardMaterial();
      renderer.render(scene, camera);
      const heldAtFirst = countHeld();

      const session = await kit.connect(url, { fixedViews: true });
      const character = await session.spawn("", { x: 2, heading: -80, view: { stream } });
      const mesh = new kit.CharacterMesh(character);
      const figures = new kit.Figures(renderer, character.description);
      // Images are ready when the figures show themselves.
      while (!character.pose || !figures.visible || (stream === "basis" && !character.pose.coefficients)) {
        session.update(await new Promise(requestAnimationFrame));
      }
      const { pose, basis } = character;
      const normalMaterial = new THREE.MeshNormalMaterial();
      const shoot = ({ drawn, normals, fog, roof: roofed = false }: Shot) => {
        mesh.update();
        figures.show([{ pose, level: 0 }], basis);
        parent.clear();
        if (drawn === "mesh" || drawn === "figures") parent.add({ mesh, figures }[drawn]);
        const reference = new THREE.Mesh(mesh.geometry.clone().deleteAttribute("normal"));
        reference.geometry.computeVertexNormals();
        if (drawn === "reference")
          parent.add(
            reference
              .translateX(pose.x)
              .translateZ(pose.z)
              .rotateY((pose.heading * Math.PI) / 180),
          );
        roof.visible = roofed;
        scene.fog = fog ? new THREE.Fog(0xff00ff, 0, 1) : null;
        scene.overrideMaterial = normals ? normalMaterial : null;
        renderer.render(scene, camera);
        reference.geometry.dispose();
        return renderer.domElement.toDataURL().split(",")[1];
      };
      const dispose = () => {
        for (const each of [mesh, figures]) each.dispose();
        session.close();
        return countHeld();
      };
      return { shoot, dispose, countHeld, heldAtFirst };
    },
    [url, stream] as const,
  );
  const shoot = async (shot: Shot) =>
    pixelsOf(page, Buffer.from(await set.evaluate((set, shot) => set.shoot(shot), shot), "base64"));
  return { set, shoot };
}

const differ = (a: Pixel, b: Pixel) => a.some((value, at) => Math.abs(value - b[at]) > 24);
const unlike = (a: Pixel[], b: Pixel[]) => shareOf(a, (pixel, at) => differ(pixel, b[at]));
const isColoured = (pixel: Pixel) => Math.max(...pixel) - Math.min(...pixel) > 30;
/** The demo's coat, which plain clay is too pale for. */
const isRed = ([red, green]: Pixel) => red > 3 * green + 20;
const brightness = (pixels: Pixel[]) => pixels.flat().reduce((sum, value) => sum + value) / pixels.length;

describe("in someone's scene", () => {
  test.each(["vertex", "basis"] as const)(
    "on the %s stream, both renderers show colours, and take its light, shadows, fog and transforms",
    async (stream) => {
      const { page, errors } = await openTab(browser(), site.url);
      const { shoot } = await stage(page, (await serve([DEMO])).stream, stream);
      const empty = await shoot({ drawn: "nothing" });
      for (const drawn of ["mesh", "figures"] as const) {
        const lit = await shoot({ drawn });
        const onFigure = (pixels: Pixel[]) => pixels.filter((_, at) => isColoured(lit[at]));
        expect(shareOf(lit, isColoured), drawn).toBeGreaterThan(0.02);
        expect(shareOf(lit, isRed), drawn).toBeGreaterThan(0.01);
        const shadow = shareOf(lit, (pixel, at) => !isColoured(pixel) && pixel[0] < empty[at][0] - 40);
        expect(shadow, drawn).toBeGreaterThan(0.01);
        expect(brightness(onFigure(await shoot({ drawn, roof: true })))).toBeLessThan(
          0.6 * brightness(onFigure(lit)),
        );
        expect(
          shareOf(onFigure(await shoot({ drawn, fog: true })), (pixel) => differ(pixel, [255, 0, 255])),
        ).toBe(0);
      }
      expect(unlike(await shoot({ drawn: "mesh" }), await shoot({ drawn: "figures" }))).toBeLessThan(0.001);
      const normals = await shoot({ drawn: "mesh", normals: true });
      expect(unlike(normals, await shoot({ drawn: "reference", normals: true }))).toBeLessThan(0.002);
      expect(unlike(normals, await shoot({ drawn: "nothing", normals: true }))).toBeGreaterThan(0.03);
      expect(errors).toEqual([]);
    },
  );

  test("images show, and disposal frees the graphics card's memory, the worker and the socket", async () => {
    const { page, errors, traffic } = await openTab(browser(), site.url);
    const { set, shoot } = await stage(
      page,
      (await serve([await buildBanner({ seams: true, twoMaterials: true })])).stream,
      "basis",
    );
    for (const drawn of ["mesh", "figures"] as const) {
      await eventually(async () => {
        const pixels = await shoot({ drawn });
        for (const channel of [0, 1, 2]) {
          const isPure = (pixel: Pixel) =>
            pixel.every((value, at) => at === channel || pixel[channel] > 2 * value + 20);
          expect(shareOf(pixels, isPure), `${drawn}, channel ${channel}`).toBeGreaterThan(0.005);
        }
      });
    }
    const [atFirst, inUse] = await set.evaluate((set) => [set.heldAtFirst, set.countHeld()]);
    expect(inUse.textures).toBeGreaterThan(atFirst.textures + 2);
    expect(traffic.openSockets).toBe(1);
    expect(page.workers().length).toBeGreaterThan(0);
    expect(await set.evaluate((set) => set.dispose())).toEqual(atFirst);
    await eventually(() => expect([page.workers().length, traffic.openSockets]).toEqual([0, 0]));
    expect(errors).toEqual([]);
  });
});

describe("<kinemesh-viewer>", () => {
  async function open(character: string, more: { src?: string; room?: string } = {}) {
    const tab = await openTab(browser(), site.url);
    await tab.page.evaluate(
      (attributes) =>
        document.body.append(Object.assign(document.createElement("kinemesh-viewer"), attributes)),
      { src: more.src ?? (await serve([DEMO])).stream, character, room: more.room ?? "" },
    );
    const viewer = tab.page.locator("kinemesh-viewer");
    const expectFigure = (share = 0.02) =>
      eventually(async () =>
        expect(shareOf(await pixelsOf(tab.page, await viewer.screenshot()), isColoured)).toBeGreaterThan(
          share,
        ),
      );
    return { ...tab, viewer, expectFigure };
  }

  test("shows a character, takes keys and drags, rests out of sight, and frees all when removed", async () => {
    const { page, viewer, expectFigure, errors, traffic } = await open("demo");
    const read = () =>
      page.evaluate(() => {
        const { actor, session } = document.querySelector("kinemesh-viewer") ?? {};
        return { z: actor?.pose?.z, heading: actor?.pose?.heading, paused: session?.paused };
      });
    await expectFigure();
    expect(await viewer.getAttribute("state")).toBe("open");
    await viewer.focus();
    await page.keyboard.down("KeyW");
    await eventually(async () => expect((await read()).z).toBeLessThan(-2));
    // Forward is away from the camera, so dragging turns the character too.
    expect((await read()).heading).toBeLessThan(0);
    await page.mouse.move(100, 150);
    await page.mouse.down();
    await page.mouse.move(300, 150, { steps: 2 });
    await page.mouse.up();
    await eventually(async () => expect((await read()).heading).toBeCloseTo(123, -1));
    await expectFigure();
    await viewer.evaluate(({ style }) => style.setProperty("margin-top", "2000px"));
    await eventually(async () => expect((await read()).paused).toBe(true));
    await viewer.evaluate((element) => element.remove());
    await eventually(() => expect([page.workers().length, traffic.openSockets]).toEqual([0, 0]));
    expect(errors).toEqual([]);
  });

  test("shows a character that mocap takes off the basis stream, and gives back", async () => {
    const { page, expectFigure, errors } = await open("demo");
    const expectStream = async (stream: string) => {
      await page.waitForFunction(
        (stream) => document.querySelector("kinemesh-viewer")?.actor?.viewInForce.stream === stream,
        stream,
      );
      await expectFigure();
    };
    await expectStream("basis");
    // As text, or the test runner would rewrite the import.
    await page.evaluate(`(async () => {
      const { playTake } = await import(new URL("../drive.js", JSON.parse(document.scripts[0].text).imports.three));
      window.drive = await playTake(document.querySelector("kinemesh-viewer").actor, ${JSON.stringify(writeBvh(300, { fps: 8 }))});
    })()`);
    await expectStream("vertex");
    await page.evaluate("drive.stop()");
    await expectStream("basis");
    expect(errors).toEqual([]);
  });

  test("says as text why it has no character, and starts again when it is given another", async () => {
    const { page, viewer, expectFigure, errors } = await open("<b>nobody</b>");
    await eventually(async () =>
      expect(await page.getByRole("status").textContent()).toContain("<b>nobody</b>"),
    );
    expect(await viewer.getAttribute("state")).toBe("refused");
    const isWhite = (pixel: Pixel) => !differ(pixel, [255, 255, 255]);
    const blank = shareOf(await pixelsOf(page, await viewer.screenshot()), isWhite);
    expect(blank, "the page shows through").toBeGreaterThan(0.9);
    expect(blank, "and the text shows on it").toBeLessThan(0.998);
    await viewer.evaluate((element) => element.setAttribute("character", "demo"));
    await expectFigure();
    expect(errors).toEqual([]);
  });

  test("takes a token, which is not in its markup, and watches a room with it", async () => {
    const { flags, mint } = makeKey();
    const server = await serve([DEMO, ...flags]);
    const { page, viewer, expectFigure, errors } = await open("", { src: server.stream, room: "a" });
    const expectStatus = (text: string) =>
      eventually(async () => expect(await page.getByRole("status").textContent()).toContain(text));
    await expectStatus("needs a token");
    const token = await mint("--rooms", "a", "--role", "viewer");
    await viewer.evaluate(
      (element, token) => void Object.assign(element, { token: async () => token }),
      token,
    );
    await expectStatus("Nobody is here yet.");
    const owner = await join([server], { room: "a", token: await mint("--rooms", "a") });
    await owner.session.spawn("demo", { x: 20 });
    await expectFigure(0.004);
    expect(await page.content()).not.toContain(token);
    await owner.session.close();
    await expectStatus("Nobody is here yet.");
    expect(errors).toEqual([]);
  });

  test("plays in a room, and goes on with the token that it is given before the last expires", async () => {
    const { flags, mint } = makeKey();
    const server = await serve([DEMO, ...flags]);
    const lasting = await mint("--rooms", "a");
    const friend = await join([server], { room: "a", token: lasting });
    const departures = friend.gather("leave");
    const { page, viewer } = await open("demo", { src: "", room: "a" });
    const brief = await mint("--rooms", "a", "--seconds", "15");
    await viewer.evaluate(
      (element, [src, brief, lasting]) => {
        element.setAttribute("label", "Ada");
        element.addEventListener("load", () => Object.assign(element, { token: lasting }));
        Object.assign(element, { src, token: brief });
      },
      [server.stream, brief, lasting],
    );
    await page.waitForFunction(() => document.querySelector("kinemesh-viewer")?.actor?.resumed);
    expect([friend.session.others, departures]).toMatchObject([[{ label: "Ada" }], []]);
  });
});
