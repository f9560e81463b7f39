// Judges view-dependent rendering in Chromium. A running server has one character that was built with all of a studio's
// cameras, and others that each lack one. Each is drawn from the camera that it lacks, and compared with what that saw.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { chromium, type Page } from "playwright-core";
import type { CharacterMesh } from "../src/three";
import { findChromium, SOFTWARE_WEBGL } from "../test/support/find-chromium";
import { openSite, PACKAGE_ROOT } from "../test/support/site";

const [address, folder, whole, ...lacking] = process.argv.slice(2);
if (lacking.length === 0) throw new Error("Usage: npm run left-out -- ADDRESS FOLDER WHOLE NAME:CAMERA...");

/** Of the first look, unlit. The PSNR is over the pixels that both characters cover, since the rest are not the subject. */
function judge(page: Page, name: string, camera: number) {
  return page.evaluate(
    async ({ address, whole, name, camera: number }) => {
      const { THREE } = kit;
      const { appearanceOf, Wardrobe } = await kit.loadAppearance();
      const session = await kit.connect(address, { fixedViews: true });
      const supply = Object.assign(appearanceOf(session), { bitsPerSecond: Number.POSITIVE_INFINITY });
      const nextPicture = async () => session.update(await new Promise(requestAnimationFrame));
      const meet = async (name: string) => {
        const character = await session.spawn(name, { view: { stream: "vertex", precision: 4 } });
        const wardrobe = Wardrobe.borrow(character.description);
        if (!wardrobe) throw new Error(`"${name}" has no camera images.`);
        while (!character.pose || wardrobe.looks.length === 0) await nextPicture();
        return { character, wardrobe, shots: wardrobe.looks[0].shots };
      };
      const [reference, { character, wardrobe, shots }] = [await meet(whole), await meet(name)];
      const [{ matrix, position, images }] = reference.shots.splice(number, 1);

      // The two characters' own frames differ by a turn and a shift, which the cameras that they share tell.
      const [from, to] = [reference.shots, shots].map(([first, second]) => {
        const [a, b] = [first, second].map(({ position }) => new THREE.Vector3().fromArray(position));
        return new THREE.Matrix4().makeRotationY(Math.atan2(b.x - a.x, b.z - a.z)).setPosition(a);
      });
      const toReference = from.multiply(to.invert());
      const camera = new THREE.PerspectiveCamera();
      camera.position.fromArray(position).applyMatrix4(toReference.clone().invert());
      const depth = matrix.slice(8);
      const range = camera.position.length();
      const clip = [0, 4].flatMap((row) => depth.map((each, at) => 2 * matrix[row + at] - each));
      camera.projectionMatrix
        .fromArray([...clip, ...depth.map((each, at) => each - (at === 3 ? range / 5 : 0)), ...depth])
        .transpose()
        .multiply(toReference)
        .multiply(new THREE.Matrix4().setPosition(camera.position));

      const { hash, width, height } = images[images.length - 1];
      const renderer = new THREE.WebGLRenderer({ alpha: true });
      renderer.setSize(width, height);
      const strip = new OffscreenCanvas(3 * width, height).getContext(
        "2d",
      ) as OffscreenCanvasRenderingContext2D;
      const pin = (image: CanvasImageSource, place: number) => {
        strip.clearRect(place * width, 0, width, height);
        strip.drawImage(image, place * width, 0);
        return strip.getImageData(place * width, 0, width, height).data;
      };
      const draw = (mesh: CharacterMesh, placement = new THREE.Matrix4()) => {
        mesh.update();
        placement.decompose(mesh.position, mesh.quaternion, mesh.scale);
        renderer.render(new THREE.Scene().add(mesh, light), camera);
        return renderer.domElement;
      };
      const light = new THREE.AmbientLight(0xffffff, Math.PI);
      const [mesh, wholeMesh] = [character, reference.character].map((each) => new kit.CharacterMesh(each));
      // The camera's skewed matrix tells the mesh nothing of its size, so the largest images are asked for here.
      for (let calm = 0; calm < 4; ) {
        await new Promise((resolve) => setTimeout(resolve, 150));
        await nextPicture();
        for (const { camera } of shots) wardrobe.shots(camera).want(0, 4096);
        calm = supply.statistics.waiting === 0 && supply.statistics.pixels > 0 ? calm + 1 : 0;
        mesh.update();
      }
      supply.viewDependent = false;
      const subject = pin(draw(wholeMesh, toReference.clone().invert()), 0);
      const file = await (await fetch(new URL(`blob/${hash}`, address.replace(/^ws/, "http")))).blob();
      const truth = pin(await createImageBitmap(file), 0);
      const psnr = (pixels: Uint8ClampedArray, mask: Uint8ClampedArray) => {
        const errors = [...pixels].flatMap((value, at) =>
          at % 4 < 3 && pixels[at | 3] > 0 && mask[at | 3] > 0 ? (value - truth[at]) ** 2 : [],
        );
        return (
          10 * Math.log10((255 ** 2 * errors.length) / errors.reduce((sum, error) => sum + error))
        ).toFixed(2);
      };
      const [own, projected] = [false, true].map((viewDependent, at) => {
        supply.viewDependent = viewDependent;
        const pixels = pin(draw(mesh), 1 + at);
        return `${psnr(pixels, subject)} dB (${psnr(pixels, truth)} over all of the mesh)`;
      });
      await session.close();
      return {
        own,
        projected,
        png: [...new Uint8Array(await (await strip.canvas.convertToBlob()).arrayBuffer())],
      };
    },
    { address, whole, name, camera },
  );
}

const site = await openSite(join(PACKAGE_ROOT, "lib"));
const browser = await chromium.launch({ executablePath: findChromium(), args: SOFTWARE_WEBGL });
try {
  mkdirSync(folder, { recursive: true });
  const page = await browser.newPage();
  for (const [name, camera] of lacking.map((each) => each.split(":"))) {
    await page.goto(site.url);
    const { own, projected, png } = await judge(page, name, Number(camera));
    writeFileSync(join(folder, `camera-${Number(camera)}.png`), Uint8Array.from(png));
    console.log(`Camera ${camera}: own colours ${own}, view-dependent ${projected}`);
  }
} finally {
  await browser.close();
  site.close();
}
