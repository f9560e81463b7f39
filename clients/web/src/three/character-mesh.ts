// One character as an ordinary three.js mesh.
import {
  BufferAttribute,
  BufferGeometry,
  DynamicDrawUsage,
  MathUtils,
  Mesh,
  type MeshStandardMaterial,
  Sphere,
} from "three";
import { type Character, type Description, Surface } from "../client";
import { appearanceAttributes } from "./attributes";
import { Looks } from "./looks";
import type { Reel } from "./reel";

/**
 * Its positions and normals are real attributes, so any material, light, shadow, pass or ray works on it. `update`
 * sets its position and rotation: to move or scale the floor that it walks on, give it a parent.
 */
export class CharacterMesh<Shown extends Pick<Character, "description" | "pose"> = Character> extends Mesh<
  BufferGeometry,
  MeshStandardMaterial[]
> {
  #built: { description: Description; surface: Surface; looks: Looks; reel?: Reel } | undefined;
  #painted = false;

  constructor(readonly character: Shown) {
    super();
    this.castShadow = true;
    this.receiveShadow = true;
    this.#build();
    this.update();
  }

  /** Takes on the character's pose. Call it for each picture, after the session's `update`. */
  update(): void {
    if (!this.#built) return;
    if (this.#built.description !== this.character.description) this.#build();
    const { pose } = this.character;
    const { geometry } = this;
    const { surface, looks, reel } = this.#built;
    // `visible` is left to the application.
    geometry.drawRange.count =
      reel?.show(pose?.mesh) ?? (pose && this.#painted ? surface.triangles.length : 0);
    if (!pose) return;
    looks.costume?.wear(pose, this);
    if (!pose.mesh) {
      surface.update(pose.points);
      geometry.attributes.position.needsUpdate = true;
      geometry.attributes.normal.needsUpdate = true;
    }
    this.#fitBounds(pose.points);
    this.position.x = pose.x;
    this.position.z = pose.z;
    this.rotation.y = pose.heading * MathUtils.DEG2RAD;
  }

  /** Leaves its parent, and frees its geometry, materials and images. The character plays on. */
  override dispose(): void {
    this.removeFromParent();
    this.#free();
    super.dispose();
  }

  #build(): void {
    this.#free();
    const { description } = this.character;
    const surface = new Surface(description);
    const looks = new Looks(description, this);
    const geometry = new BufferGeometry().setIndex(new BufferAttribute(surface.triangles, 1));
    const moving = (values: Float32Array) => new BufferAttribute(values, 3).setUsage(DynamicDrawUsage);
    const attributes = {
      position: moving(surface.positions),
      normal: moving(surface.normals),
      ...appearanceAttributes(description, surface),
    };
    for (const [name, attribute] of Object.entries(attributes)) geometry.setAttribute(name, attribute);
    for (const { start, count, material } of surface.groups) geometry.addGroup(start, count, material);
    if (surface.groups.length === 0) geometry.addGroup(0, surface.triangles.length, 0);
    geometry.boundingSphere = new Sphere();
    this.name ||= description.name;
    this.geometry = geometry;
    this.material = looks.materials;
    this.#built = { description, surface, looks };
    this.#painted = false; // It would flash white before its images.
    void looks.ready.then(() => {
      if (this.#built?.looks === looks) this.#painted = true;
    });
    if (!description.meshes) return;
    void import("./reel").then(({ Reel }) => {
      if (this.#built?.looks !== looks) return;
      this.#built.reel = new Reel(geometry, looks.materials, description);
      this.update();
    });
  }

  #free(): void {
    this.geometry.dispose();
    this.#built?.reel?.dispose();
    this.#built?.looks.dispose();
    this.#built = undefined;
  }

  /** Culling and rays go by the sphere, and a box is made from the positions whenever one is asked for. */
  #fitBounds(points: Float32Array): void {
    const sphere = this.geometry.boundingSphere as Sphere;
    const middle = this.character.description.height / 2;
    let furthest = 0;
    for (let at = 0; at < points.length; at += 3) {
      const rise = points[at + 1] - middle;
      furthest = Math.max(furthest, points[at] * points[at] + rise * rise + points[at + 2] * points[at + 2]);
    }
    sphere.center.y = middle;
    sphere.radius = Math.sqrt(furthest);
    this.geometry.boundingBox = null;
  }
}
