// A page's scene in which a real character is shown in its own colours, unlit, with whatever looks a test chooses.
import type { Page } from "playwright-core";
import type { Pose } from "../../src/client";
import { type Pixel, pixelsOf } from "./visitor";

export interface Fitting {
  /** With equal weights. Otherwise those that the server sends. */
  looks?: number[];
  /** Draws it as one of a crowd, behind a figure out of the picture that has these looks. */
  crowd?: number[];
  /** From there, with that tangent of half the field of view, at the middle of its back. By default it fills the picture. */
  lens?: { bearing: number; distance: number; tangent: number };
}

export async function openFittingRoom(page: Page, url: string, side: number) {
  const room = await page.evaluateHandle(
    async ([url, side]) => {
      const { THREE } = kit;
      const { appearanceOf, Wardrobe } = await kit.loadAppearance();
      const bitmaps: ImageBitmap[] = [];
      const develop = createImageBitmap as (blob: Blob, options?: object) => Promise<ImageBitmap>;
      Reflect.set(window, "createImageBitmap", (blob: Blob, options?: object) =>
        develop(blob, options).then((bitmap) => bitmaps[bitmaps.push(bitmap) - 1]),
      );
      const renderer = new THREE.WebGLRenderer();
      renderer.setSize(side, side);
      const scene = new THREE.Scene().add(new THREE.AmbientLight(0xffffff, Math.PI));
      // three.js keeps one texture for good, which all standard materials share.
      const sample = new THREE.Mesh(new THREE.PlaneGeometry(), new THREE.MeshStandardMaterial());
      renderer.render(sample, new THREE.OrthographicCamera().translateZ(1));
      sample.geometry.dispose();
      const held = () => ({
        ...renderer.info.memory,
        bitmaps: bitmaps.filter(({ width }) => width > 0).length,
      });
      const heldAtFirst = held();

      const session = await kit.connect(url, { fixedViews: true, pauseWhenHidden: false });
      const character = await session.spawn("", { view: { stream: "vertex" } });
      while (!character.pose) session.update(await new Promise(requestAnimationFrame));
      const { description } = character;
      const sitter = { description, pose: character.pose };
      const mesh = new kit.CharacterMesh(sitter);
      const figures = description.meshes ? undefined : new kit.Figures(renderer, description);
      const wardrobe = Wardrobe.borrow(description);

      const poseWith = (looks: number[] | undefined, x = 0): Pose => {
        const pose = character.pose as Pose;
        const from = { looks, lookWeights: looks?.map(() => 255 / looks.length), lookCount: looks?.length };
        return { ...pose, points: pose.points, x, z: 0, heading: 0, ...(looks && { from, share: 0 }) };
      };
      const aim = ({ bearing, distance, tangent }: NonNullable<Fitting["lens"]>) => {
        const back = new THREE.Box3().setFromArray(sitter.pose.points).min.z;
        const camera = new THREE.PerspectiveCamera((360 / Math.PI) * Math.atan(tangent));
        return camera
          .translateY(0.5)
          .translateZ(back)
          .rotateY((bearing * Math.PI) / 180)
          .translateZ(distance);
      };
      const draw = ({ looks, crowd, lens = { bearing: 0, distance: 5, tangent: 0.1 } }: Fitting) => {
        session.update();
        sitter.pose = poseWith(looks);
        if (crowd)
          figures?.show(
            [poseWith(crowd, 9), sitter.pose].map((pose) => ({ pose, level: 0 })),
            undefined,
          );
        else mesh.update();
        const shown = (crowd && figures) || mesh;
        renderer.render(scene.add(shown), aim(lens));
        scene.remove(shown);
        return renderer.domElement.toDataURL().split(",")[1];
      };
      const dispose = () => {
        mesh.dispose();
        figures?.dispose();
        wardrobe?.release();
      };
      return { session, supply: appearanceOf(session), wardrobe, draw, dispose, held, heldAtFirst };
    },
    [url, side] as const,
  );
  const draw = (fitting: Fitting = {}) => room.evaluate(({ draw }, fitting) => draw(fitting), fitting);
  const look = async (fitting?: Fitting) => pixelsOf(page, Buffer.from(await draw(fitting), "base64"));
  return { room, draw, look };
}

/** In decibels, over the pixels that `counts`. */
export function psnr(picture: Pixel[], truth: Pixel[], counts = (_: Pixel, __: number) => true): number {
  const errors = truth.flatMap((pixel, at) =>
    counts(pixel, at) ? pixel.map((value, channel) => (value - picture[at][channel]) ** 2) : [],
  );
  return 10 * Math.log10((255 ** 2 * errors.length) / errors.reduce((sum, error) => sum + error));
}
