// Any number of characters of one description, on either stream: one instanced mesh for each level of detail.
import {
  BufferAttribute,
  BufferGeometry,
  Color,
  DynamicDrawUsage,
  Group,
  InstancedBufferAttribute,
  InstancedMesh,
  MathUtils,
  Matrix4,
  MeshDepthMaterial,
  SRGBColorSpace,
  type WebGLRenderer,
} from "three";
import { type Description, type Pose, pointsAtLevel } from "../client";
import { type Layout, layOut } from "../client/layout";
import type { Basis } from "../codec/basis";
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
  private readonly looks: Looks;
  private readonly depthMaterial = new MeshDepthMaterial();
  private readonly sheet: PointSheet;
  private readonly fans: Table<Int32Array>;
  private readonly batches: Batch[] = [];
  private readonly placement = new Matrix4();

  constructor(
    renderer: WebGLRenderer,
    readonly description: Description,
  ) {
    super();
    this.looks = new Looks(description);
    this.sheet = new PointSheet(renderer, description, MAX_FIGURES);
    const layout = layOut(description);
    const attributes = sharedAttributes(description, layout);
    const levels = Array.from({ length: description.levels.length + 1 }, (_, level) =>
      meshAtLevel(description, layout, level),
    );
    this.fans = integerTable(levels.reduce((sum, { triangles }) => sum + triangles.length, 0));
    let firstFan = 0;
    for (const level of levels) {
      this.fans.values.set(level.fans, 4 * firstFan);
      this.addBatch(level, attributes, firstFan);
      firstFan += level.triangles.length;
    }
    for (const material of [...this.looks.materials, this.depthMaterial]) {
      readFromSheet(material, this.sheet.texture, this.sheet.widthBits, this.fans.texture);
    }
    this.visible = false; // They would flash white before their images.
    void this.looks.ready.then(() => {
      this.visible = true;
    });
  }

  /** Readies the next picture. If there is no room for all, the last are left out. */
  show(figures: readonly Figure[], basis: Basis | undefined): void {
    // Placements are kept relative to the first, so that a float holds them far from the origin too.
    this.position.set(figures[0]?.pose.x ?? 0, 0, figures[0]?.pose.z ?? 0);
    for (const { mesh } of this.batches) mesh.count = 0;
    for (const { pose, level } of figures) this.place(pose, Math.max(level, pose.level), basis);
    for (const batch of this.batches) {
      batch.mesh.visible = batch.mesh.count > 0;
      batch.mesh.instanceMatrix.needsUpdate = true;
      batch.figures.needsUpdate = true;
    }
    this.sheet.draw();
  }

  override dispose(): void {
    for (const { mesh } of this.batches) {
      mesh.geometry.dispose();
      mesh.dispose();
    }
    for (const each of [this.looks, this.depthMaterial, this.sheet, this.fans.texture]) each.dispose();
    super.dispose();
  }

  private place(pose: Pose, level: number, basis: Basis | undefined): void {
    const row = this.sheet.add(pose, pointsAtLevel(this.description, level), basis);
    if (row === undefined) return;
    const { mesh, figures, firstFan } = this.batches[level];
    this.placement.makeRotationY(MathUtils.degToRad(pose.heading));
    this.placement.setPosition(pose.x - this.position.x, 0, pose.z - this.position.z);
    figures.setXYZ(mesh.count, row, firstFan, level);
    mesh.setMatrixAt(mesh.count++, this.placement);
  }

  private addBatch(level: LevelMesh, attributes: Record<string, BufferAttribute>, firstFan: number): void {
    const figures = new InstancedBufferAttribute(new Int32Array(3 * MAX_FIGURES), 3).setUsage(
      DynamicDrawUsage,
    );
    const geometry = new BufferGeometry().setIndex(new BufferAttribute(level.triangles, 1));
    for (const [name, attribute] of Object.entries(attributes)) geometry.setAttribute(name, attribute);
    geometry.setAttribute("link", new BufferAttribute(level.links, 4)).setAttribute("figure", figures);
    for (const { start, count, material } of level.groups) geometry.addGroup(start, count, material);

    const mesh = new InstancedMesh(geometry, this.looks.materials, MAX_FIGURES);
    mesh.instanceMatrix.setUsage(DynamicDrawUsage);
    mesh.customDepthMaterial = this.depthMaterial;
    mesh.castShadow = true;
    mesh.receiveShadow = true;
    mesh.frustumCulled = false; // The stage leaves out the figures that it cannot see.
    this.batches.push({ mesh, figures, firstFan });
    this.add(mesh);
  }
}

function sharedAttributes(
  { colours }: Description,
  { sources, uvs }: Layout,
): Record<string, BufferAttribute> {
  // The shader reads neither, but three.js draws nothing without positions, and shades flat without normals.
  const unused = new BufferAttribute(new Float32Array(3 * sources.length), 3);
  return {
    position: unused,
    normal: unused,
    ...(uvs.length > 0 && { uv: new BufferAttribute(uvs, 2) }),
    ...(colours.length > 0 && { color: linearColours(colours, sources) }),
  };
}

function linearColours(rgba: Uint8Array, sources: Uint32Array): BufferAttribute {
  const linear = new Float32Array(4 * sources.length);
  const colour = new Color();
  sources.forEach((source, vertex) => {
    const at = 4 * source;
    colour.setRGB(rgba[at] / 255, rgba[at + 1] / 255, rgba[at + 2] / 255, SRGBColorSpace);
    colour.toArray(linear, 4 * vertex);
    linear[4 * vertex + 3] = rgba[at + 3] / 255;
  });
  return new BufferAttribute(linear, 4);
}
