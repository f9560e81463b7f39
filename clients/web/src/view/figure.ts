// A character as a three.js mesh.
import {
  Box3,
  BufferAttribute,
  BufferGeometry,
  Color,
  DynamicDrawUsage,
  MathUtils,
  Mesh,
  type MeshStandardMaterial,
  SRGBColorSpace,
  Vector3,
} from "three";
import { type Description, type Pose, Surface } from "../client";
import { Looks } from "./looks";

export class Figure extends Mesh<BufferGeometry, MeshStandardMaterial | MeshStandardMaterial[]> {
  private readonly surface: Surface;
  private readonly looks: Looks;

  constructor(description: Description) {
    const looks = new Looks(description);
    super(new BufferGeometry(), description.materials.length > 0 ? looks.materials : looks.materials[0]);
    this.looks = looks;
    this.surface = new Surface(description);
    const { positions, normals, triangles, uvs, groups, sources } = this.surface;
    this.geometry.setIndex(new BufferAttribute(triangles, 1));
    this.geometry.setAttribute("position", new BufferAttribute(positions, 3).setUsage(DynamicDrawUsage));
    this.geometry.setAttribute("normal", new BufferAttribute(normals, 3).setUsage(DynamicDrawUsage));
    if (uvs.length > 0) this.geometry.setAttribute("uv", new BufferAttribute(uvs, 2));
    if (description.colours.length > 0) {
      this.geometry.setAttribute("color", linearColours(description.colours, sources));
    }
    for (const { start, count, material } of groups) this.geometry.addGroup(start, count, material);
    this.visible = false; // It would flash white before its images.
    void looks.ready.then(() => {
      this.visible = true;
    });
    this.castShadow = true;
    this.receiveShadow = true;
    this.frustumCulled = false; // Its bounds would have to be found anew for every picture.
  }

  show(pose: Pose): void {
    this.surface.update(pose.points);
    this.geometry.attributes.position.needsUpdate = true;
    this.geometry.attributes.normal.needsUpdate = true;
    this.position.set(pose.x, 0, pose.z);
    this.rotation.y = MathUtils.degToRad(pose.heading);
  }

  /** The width, height above the floor and length of the pose last shown. */
  measure(): Vector3 {
    return new Box3()
      .setFromArray(this.surface.positions)
      .expandByPoint(new Vector3())
      .getSize(new Vector3());
  }

  override dispose(): void {
    this.geometry.dispose();
    this.looks.dispose();
    super.dispose();
  }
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
