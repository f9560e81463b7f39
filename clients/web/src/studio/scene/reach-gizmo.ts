// The reach target's stem, and a dot for each place that a reaching clip was made for.
import { CylinderGeometry, Group, Mesh, MeshBasicMaterial, SphereGeometry, type Vector3 } from "three";
import type { Placement } from "../../client";

/** In character sizes. */
const DOT_RADIUS = 0.005;
const STEM_RADIUS = 0.002;

export class ReachGizmo extends Group {
  private readonly material = new MeshBasicMaterial({ color: 0xffb454, toneMapped: false });
  /** Like the clips in the parameter space's plot, so that they are not taken for handles. */
  private readonly dotMaterial = new MeshBasicMaterial({ color: 0x98a1b3, toneMapped: false });
  private readonly dot: SphereGeometry;
  private readonly dots = new Group();
  private readonly stem: Mesh;

  /** `places` are relative to the character. */
  constructor(places: Vector3[], size: number) {
    super();
    this.dot = new SphereGeometry(DOT_RADIUS * size, 12, 8);
    for (const place of places) {
      const dot = new Mesh(this.dot, this.dotMaterial);
      dot.position.copy(place);
      this.dots.add(dot);
    }
    const radius = STEM_RADIUS * size;
    this.stem = new Mesh(new CylinderGeometry(radius, radius, 1, 8).translate(0, 0.5, 0), this.material);
    this.add(this.dots, this.stem);
  }

  show({ x, z, heading }: Placement, target: Vector3): void {
    this.dots.position.set(x, 0, z);
    this.dots.rotation.y = (heading * Math.PI) / 180;
    this.stem.position.set(target.x, 0, target.z);
    this.stem.scale.y = target.y;
  }

  override dispose(): void {
    this.dot.dispose();
    this.stem.geometry.dispose();
    this.material.dispose();
    this.dotMaterial.dispose();
  }
}
