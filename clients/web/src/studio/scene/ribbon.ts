// A band on the floor along a line. WebGL's own lines are never more than a pixel wide.
import { BufferGeometry, DoubleSide, Mesh, MeshBasicMaterial, Vector3 } from "three";
import type { FloorPoint } from "../command";

export class Ribbon extends Mesh<BufferGeometry, MeshBasicMaterial> {
  constructor(
    color: number,
    private readonly width: number,
  ) {
    const look = { color, side: DoubleSide, transparent: true, depthWrite: false, toneMapped: false };
    super(new BufferGeometry(), new MeshBasicMaterial(look));
  }

  trace(line: readonly FloorPoint[]): void {
    const edges = line.flatMap(({ x, z }, at) => {
      const [before, after] = [line[Math.max(at - 1, 0)], line[Math.min(at + 1, line.length - 1)]];
      const side = new Vector3(after.z - before.z, 0, before.x - after.x).setLength(this.width / 2);
      return [new Vector3(x, 0, z).add(side), new Vector3(x, 0, z).sub(side)];
    });
    const corners = edges.slice(2).flatMap((_, at) => [at, at + 1, at + 2]);
    this.geometry.dispose();
    this.geometry = new BufferGeometry().setFromPoints(edges).setIndex(corners);
    this.visible = corners.length > 0;
  }

  override dispose(): void {
    this.geometry.dispose();
    this.material.dispose();
  }
}
