// A character's mean shape and principal components.

/** Components come in groups of this many, whose coefficients share a width. */
export const COMPONENT_GROUP = 8;
/** A view's precision counts sixteenths of the usual error. */
export const USUAL_PRECISION = 16;

export interface BasisContent {
  readonly scales: Float32Array;
  /** The mean, then each component. Each is all x, then all y, then all z, in point units. */
  readonly shapes: readonly Int16Array[];
}

export class Basis implements BasisContent {
  readonly scales: Float32Array;
  readonly shapes: readonly Int16Array[];
  readonly pointCount: number;
  readonly componentCount: number;

  constructor({ scales, shapes }: BasisContent) {
    this.scales = scales;
    this.shapes = shapes;
    this.pointCount = shapes[0].length / 3;
    this.componentCount = scales.length;
  }

  /** The points for `coefficients`: all x, then all y, then all z, in point units, at the start of `points`. */
  expand(
    coefficients: Float32Array,
    points: Float32Array = new Float32Array(3 * this.pointCount),
  ): Float32Array {
    const { shapes, scales } = this;
    const { length } = shapes[0];
    points.set(shapes[0]);
    // Four at a time, which saves most of the loads and stores. Components come in eights.
    for (let k = 0; k < this.componentCount; k += 4) {
      const a = shapes[k + 1];
      const b = shapes[k + 2];
      const c = shapes[k + 3];
      const d = shapes[k + 4];
      const ofA = coefficients[k] * scales[k];
      const ofB = coefficients[k + 1] * scales[k + 1];
      const ofC = coefficients[k + 2] * scales[k + 2];
      const ofD = coefficients[k + 3] * scales[k + 3];
      for (let at = 0; at < length; at++) points[at] += ofA * a[at] + ofB * b[at] + ofC * c[at] + ofD * d[at];
    }
    return points;
  }
}
