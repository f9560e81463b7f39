// The costume of one character that has a mesh to itself: its moving texture, and over that its cameras' images.
import {
  type Camera,
  type Material,
  type Mesh,
  type MeshStandardMaterial,
  type Sphere,
  Vector3,
  Vector4,
  type WebGLRenderer,
} from "three";
import { Mixture, type Wardrobe } from "../../appearance";
import type { Pose } from "../../client";
import type { Costume } from ".";
import { Projection } from "./projection";
import { Skin } from "./skin";
import { alter, bleach } from "./tailor";

/** An orthographic camera is taken to stand this many of the character's sizes away. */
const FAR_AWAY = 100;

const viewport = new Vector4();
const middle = new Vector4();
const viewer = new Vector3();
const scale = new Vector3();

export class CloseUp implements Costume {
  readonly #mixture = new Mixture();
  readonly #altered = new Set<Material>();
  #parts: { skin: Skin | undefined; projection: Projection | undefined } | undefined;

  constructor(
    private readonly wardrobe: Wardrobe,
    private readonly materials: MeshStandardMaterial[],
    private readonly mesh: Mesh,
  ) {}

  wear(pose: Pose): void {
    const { length } = this.wardrobe.looks;
    this.#mixture.read(pose, length);
    if (length > 0 && this.#altered.size < this.materials.length) this.#alterMaterials();
    this.#parts?.projection?.pose(this.#mixture);
  }

  dispose(): void {
    for (const material of this.#altered) material.onBeforeRender = () => {};
    this.#parts?.skin?.dispose();
    this.#parts?.projection?.dispose();
    this.wardrobe.release();
  }

  #alterMaterials(): void {
    const { wardrobe, materials } = this;
    const { looks, description } = wardrobe;
    const hasTextures = description.uvs.length > 0 && looks.some(({ textures }) => textures.length > 0);
    this.#parts ??= {
      skin: hasTextures ? new Skin(wardrobe) : undefined,
      projection: looks.some(({ shots }) => shots.length > 0)
        ? new Projection(wardrobe, this.mesh)
        : undefined,
    };
    if (hasTextures) bleach(materials, description);
    const patches = Object.values(this.#parts).flatMap((part) => part?.patch ?? []);
    for (const material of materials.filter((each) => !this.#altered.has(each))) {
      this.#altered.add(material);
      alter(material, patches);
      // Only then is the camera known; and what is out of the picture fetches nothing.
      material.onBeforeRender = (renderer, _, camera) => this.#prepare(renderer, camera);
    }
  }

  #prepare(renderer: WebGLRenderer, camera: Camera): void {
    const pixels = this.#pixelsIn(renderer, camera);
    this.#parts?.skin?.show(this.#mixture, pixels);
    this.#parts?.projection?.show(renderer, this.#mixture, this.#viewerAt(camera), pixels);
  }

  /** How large the character looks. */
  #pixelsIn(renderer: WebGLRenderer, { matrixWorldInverse, projectionMatrix }: Camera): number {
    const { matrixWorld, geometry } = this.mesh;
    const { center, radius } = geometry.boundingSphere as Sphere;
    middle.set(center.x, center.y, center.z, 1);
    const { w } = middle
      .applyMatrix4(matrixWorld)
      .applyMatrix4(matrixWorldInverse)
      .applyMatrix4(projectionMatrix);
    const focalPixels =
      (Math.abs(projectionMatrix.elements[5]) * renderer.getCurrentViewport(viewport).w) / 2;
    return (focalPixels * 2 * radius * matrixWorld.getMaxScaleOnAxis()) / Math.abs(w);
  }

  /** In the character's own frame. */
  #viewerAt(camera: Camera): Vector3 {
    const { mesh } = this;
    const size = this.wardrobe.description.height * scale.setFromMatrixScale(mesh.matrixWorld).y;
    viewer.set(0, 0, "isOrthographicCamera" in camera ? FAR_AWAY * size : 0).applyMatrix4(camera.matrixWorld);
    return mesh.worldToLocal(viewer);
  }
}
