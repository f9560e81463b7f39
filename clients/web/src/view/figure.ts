// A character as a three.js mesh.
import {
  Box3,
  BufferAttribute,
  BufferGeometry,
  Color,
  DoubleSide,
  DynamicDrawUsage,
  MathUtils,
  Mesh,
  MeshStandardMaterial,
  SRGBColorSpace,
  Vector3,
} from "three";
import { type Description, type Pose, Surface } from "../client";

/** For a character without colours: fired clay, which shows form well against the pale floor. */
const CLAY = 0xd08a62;

export class Figure extends Mesh<BufferGeometry, MeshStandardMaterial> {
  private readonly surface: Surface;

  constructor(description: Description) {
    const coloured = description.colours.length > 0;
    super(
      new BufferGeometry(),
      new MeshStandardMaterial({
        color: coloured ? 0xffffff : CLAY,
        vertexColors: coloured,
        roughness: 0.62,
        side: DoubleSide, // Captures have holes, and cloth is a single sheet.
      }),
    );
    this.surface = new Surface(description);
    const { positions, normals, triangles } = this.surface;
    this.geometry.setIndex(new BufferAttribute(triangles, 1));
    this.geometry.setAttribute("position", new BufferAttribute(positions, 3).setUsage(DynamicDrawUsage));
    this.geometry.setAttribute("normal", new BufferAttribute(normals, 3).setUsage(DynamicDrawUsage));
    if (coloured) this.geometry.setAttribute("color", linearColours(description.colours));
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
    this.material.dispose();
    super.dispose();
  }
}

function linearColours(rgba: Uint8Array): BufferAttribute {
  const linear = new Float32Array((3 * rgba.length) / 4);
  const colour = new Color();
  for (let at = 0; at < rgba.length; at += 4) {
    colour.setRGB(rgba[at] / 255, rgba[at + 1] / 255, rgba[at + 2] / 255, SRGBColorSpace);
    colour.toArray(linear, (3 * at) / 4);
  }
  return new BufferAttribute(linear, 3);
}
