// A skeleton of balls and tapered rods: amber on its left, and blue on its right.
import {
  type BufferGeometry,
  CylinderGeometry,
  Group,
  MathUtils,
  Mesh,
  MeshStandardMaterial,
  SphereGeometry,
  Vector3,
} from "three";
import type { Placement } from "../../client";
import { BODY, BONES, type Side, sideOfBone } from "../mocap/body";

const COLOURS: Record<Side, number> = { left: 0xff9d26, right: 0x2b9dff, middle: 0xb4bccb };
const UP = new Vector3(0, 1, 0);

/** Radii are in character sizes. */
export interface Build {
  readonly joint: number;
  readonly head: number;
  readonly bone: number;
  /** Whether it is seen through the character that it lies in. */
  readonly isInside: boolean;
}

export class StickFigure extends Group {
  private readonly ball = new SphereGeometry(1, 16, 12);
  private readonly rod = new CylinderGeometry(0.55, 1, 1, 10).translate(0, 0.5, 0);
  private readonly materials = new Map<Side, MeshStandardMaterial>();
  private readonly bones: Mesh[];
  private readonly joints: Mesh[];

  constructor(
    private readonly build: Build,
    size: number,
  ) {
    super();
    this.visible = false;
    this.bones = BONES.map((bone) => this.addPiece(this.rod, sideOfBone(bone), build.bone * size));
    this.joints = BODY.map(({ name, side }) =>
      this.addPiece(this.ball, side, (name === "Head" ? build.head : build.joint) * size),
    );
  }

  /** `places` are relative to the placement, in the order of BODY. A joint without one is left out, with its bones. */
  show({ x, z, heading }: Placement, places: readonly (Vector3 | undefined)[]): void {
    this.position.set(x, 0, z);
    this.rotation.y = heading * MathUtils.DEG2RAD;
    for (const [at, joint] of this.joints.entries()) {
      const place = places[at];
      joint.visible = place !== undefined;
      if (place) joint.position.copy(place);
    }
    const along = new Vector3();
    for (const [at, bone] of this.bones.entries()) {
      const [from, to] = BONES[at].map((end) => this.joints[end]);
      bone.visible = from.visible && to.visible;
      bone.position.copy(from.position);
      bone.scale.y = along.subVectors(to.position, from.position).length();
      bone.quaternion.setFromUnitVectors(UP, along.normalize());
    }
  }

  override dispose(): void {
    for (const each of [this.ball, this.rod, ...this.materials.values()]) each.dispose();
  }

  private addPiece(geometry: BufferGeometry, side: Side, radius: number): Mesh {
    const { isInside } = this.build;
    const color = COLOURS[side];
    const material =
      this.materials.get(side) ??
      new MeshStandardMaterial({
        color,
        roughness: 0.5,
        emissive: color,
        emissiveIntensity: isInside ? 0.5 : 0.1,
        depthTest: !isInside,
        transparent: isInside, // So it is drawn after the character, whatever that is made of.
      });
    this.materials.set(side, material);
    const mesh = new Mesh(geometry, material);
    mesh.scale.setScalar(radius);
    mesh.castShadow = !isInside;
    mesh.renderOrder = isInside ? (geometry === this.ball ? 2 : 1) : 0;
    this.add(mesh);
    return mesh;
  }
}
