// Any number of characters of one description, on either stream: one instanced mesh for each level of detail.
import {
  BufferAttribute,
  BufferGeometry,
  DynamicDrawUsage,
  Group,
  InstancedBufferAttribute,
  InstancedMesh,
  MathUtils,
  MeshDepthMaterial,
  MeshDistanceMaterial,
  type MeshStandardMaterial,
  type WebGLRenderer,
} from "three";
import { type Description, type Pose, pointsAtLevel } from "../client";
import { layOut } from "../client/layout";
import type { Basis } from "../codec/basis";
import { appearanceAttributes } from "./attributes";
import { readFromSheet } from "./figure-shader";
import { type LevelMesh, meshAtLevel } from "./level-mesh";
import { Looks } from "./looks";
import { PointSheet } from "./point-sheet";
import { integerTable, type Table } from "./tables";

export const MAX_FIGURES = 1000;

export interface Figure {
  pose: Pose;
  /** The finest level of detail worth drawing. */
  level: number;
}

interface Batch {
  mesh: InstancedMesh;
  figures: InstancedBufferAttribute;
  firstFan: number;
}

export class Figures extends Group {
  readonly #looks: Looks;
  readonly #depthMaterial = new MeshDepthMaterial();
  readonly #distanceMaterial = new MeshDistanceMaterial();
  readonly #sheet: PointSheet;
  readonly #fans: Table<Int32Array>;
  private readonly batches: Batch[] = [];

  constructor(
    renderer: WebGLRenderer,
    readonly description: Description,
  ) {
    super();
    if (description.meshes) throw new TypeError("The mesh stream needs a CharacterMesh.");
    this.#looks = new Looks(description, renderer);
    this.#sheet = new PointSheet(renderer, description, MAX_FIGURES);
    const layout = layOut(description);
    // The shader reads neither, but three.js draws nothing without positions, and shades flat without normals.
    const unused = new BufferAttribute(new Float32Array(3 * layout.sources.length), 3);
    const attributes = { position: unused, normal: unused, ...appearanceAttributes(description, layout) };
    const levels = Array.from({ length: description.levels.length + 1 }, (_, level) =>
      meshAtLevel(description, layout, level),
    );
    this.#fans = integerTable(levels.reduce((sum, { triangles }) => sum + triangles.length, 0));
    let firstFan = 0;
    for (const level of levels) {
      this.#fans.values.set(level.fans, 4 * firstFan);
      this.#addBatch(level, attributes, firstFan);
      firstFan += level.triangles.length;
    }
    for (const material of [...this.#looks.materials, this.#depthMaterial, this.#distanceMaterial]) {
      readFromSheet(material, this.#sheet.texture, this.#sheet.widthBits, this.#fans.texture);
    }
    this.visible = false; // They would flash white before their images.
    void this.#looks.ready.then(() => {
      this.visible = true;
    });
  }

  /** One for each of the description's, or else a single plain one. */
  get materials(): MeshStandardMaterial[] {
    return this.#looks.materials;
  }

  get wireframe(): boolean {
    return this.materials[0].wireframe;
  }

  set wireframe(wireframe: boolean) {
    for (const material of this.materials) material.wireframe = wireframe;
  }

  /**
   * Readies the next picture with the first `count` figures. If there is no room for all, the last are left out.
   * It sets this object's position: to move or scale the floor that they walk on, give it a parent.
   */
  show(figures: readonly Figure[], basis: Basis | undefined, count = figures.length): void {
    const { batches, position } = this;
    // Placements are kept relative to the first, so that a float holds them far from the origin too.
    if (count > 0) {
      position.x = figures[0].pose.x;
      position.z = figures[0].pose.z;
    }
    for (let level = 0; level < batches.length; level++) batches[level].mesh.count = 0;
    for (let at = 0; at < count; at++) {
      const { pose, level } = figures[at];
      this.#place(pose, Math.min(Math.max(level, pose.level), batches.length - 1), basis);
    }
    for (let level = 0; level < batches.length; level++) {
      const batch = batches[level];
      batch.mesh.visible = batch.mesh.count > 0;
      batch.mesh.instanceMatrix.needsUpdate = true;
      batch.figures.needsUpdate = true;
    }
    this.#sheet.draw();
  }

  override dispose(): void {
    for (const { mesh } of this.batches) {
      mesh.geometry.dispose();
      mesh.dispose();
    }
    for (const each of [
      this.#looks,
      this.#depthMaterial,
      this.#distanceMaterial,
      this.#sheet,
      this.#fans.texture,
    ])
      each.dispose();
    super.dispose();
  }

  #place(pose: Pose, level: number, basis: Basis | undefined): void {
    const row = this.#sheet.add(pose, pointsAtLevel(this.description, level), basis);
    if (row === undefined) return;
    const { mesh, figures, firstFan } = this.batches[level];
    this.#looks.costume?.wear(pose, mesh);
    figures.setXYZ(mesh.count, row, firstFan, level);
    // The rest of each matrix stays that of the identity.
    const matrices = mesh.instanceMatrix.array;
    const at = 16 * mesh.count++;
    const angle = pose.heading * MathUtils.DEG2RAD;
    matrices[at] = matrices[at + 10] = Math.cos(angle);
    matrices[at + 8] = Math.sin(angle);
    matrices[at + 2] = -matrices[at + 8];
    matrices[at + 12] = pose.x - this.position.x;
    matrices[at + 14] = pose.z - this.position.z;
  }

  #addBatch(level: LevelMesh, attributes: Record<string, BufferAttribute>, firstFan: number): void {
    const figures = new InstancedBufferAttribute(new Int32Array(3 * MAX_FIGURES), 3).setUsage(
      DynamicDrawUsage,
    );
    const geometry = new BufferGeometry().setIndex(new BufferAttribute(level.triangles, 1));
    for (const [name, attribute] of Object.entries(attributes)) geometry.setAttribute(name, attribute);
    geometry.setAttribute("link", new BufferAttribute(level.links, 4)).setAttribute("figure", figures);
    for (const { start, count, material } of level.groups) geometry.addGroup(start, count, material);

    const mesh = new InstancedMesh(geometry, this.#looks.materials, MAX_FIGURES);
    mesh.instanceMatrix.setUsage(DynamicDrawUsage);
    mesh.customDepthMaterial = this.#depthMaterial;
    mesh.customDistanceMaterial = this.#distanceMaterial;
    mesh.raycast = () => {}; // Only the graphics card knows where the triangles are.
    mesh.castShadow = true;
    mesh.receiveShadow = true;
    mesh.frustumCulled = false; // The caller leaves out the figures that it cannot see.
    this.batches.push({ mesh, figures, firstFan });
    this.add(mesh);
  }
}
