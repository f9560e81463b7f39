// How much of a character the camera can make out.
import { Frustum, Matrix4, type PerspectiveCamera, Sphere } from "three";
import { type Levels, type Placement, pointsAtLevel } from "../client";

/** In character sizes: holds a figure in any pose, and its shadow. */
const REACH = 1.3;
/** A body's surface, in squares of its size. */
const BODY_AREA = 0.6;
/** Points closer than this in the picture add nothing. */
const POINT_SPACING_PIXELS = 2.5;

export class Sight {
  readonly #frustum = new Frustum();
  readonly #matrix = new Matrix4();
  readonly #sphere = new Sphere();
  #focalPixels = 0;

  constructor(private readonly camera: PerspectiveCamera) {}

  /** Call it when the camera has moved. */
  update(heightPixels: number): void {
    const { camera } = this;
    camera.updateMatrixWorld();
    this.#matrix.multiplyMatrices(camera.projectionMatrix, camera.matrixWorldInverse);
    this.#frustum.setFromProjectionMatrix(this.#matrix);
    this.#focalPixels = (camera.projectionMatrix.elements[5] * heightPixels) / 2;
  }

  /** How large a character of `size` looks there. 0 if it is out of the picture. */
  pixels({ x, z }: Placement, size: number): number {
    this.#sphere.center.set(x, size / 2, z);
    this.#sphere.radius = REACH * size;
    if (!this.#frustum.intersectsSphere(this.#sphere)) return 0;
    return (this.#focalPixels * size) / this.#sphere.center.distanceTo(this.camera.position);
  }
}

/** The coarsest level of detail that has enough points for a figure so many pixels in size. */
export function levelFor(mesh: Levels, pixels: number): number {
  const wanted = BODY_AREA * (pixels / POINT_SPACING_PIXELS) ** 2;
  let level = mesh.levels.length;
  while (level > 0 && pointsAtLevel(mesh, level) < wanted) level--;
  return level;
}
