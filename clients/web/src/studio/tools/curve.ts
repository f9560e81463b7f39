// The geometry of paths on the floor.
import { CubicBezierCurve3, Line3, Vector3 } from "three";

export const SAMPLES_A_PIECE = 16;
/** Where the path turns back more sharply than this cosine, it has a corner. */
const REVERSAL_COSINE = -0.95;
/** An end leaves at most 60 degrees off its chord. */
const WIDEST_END_COSINE = 0.5;

/** The curve that the server follows through the points, as in core/play/path.c: near-circular Bézier arcs. */
export function curveThrough(points: readonly Vector3[]): Vector3[] {
  const chords = points.slice(1).map((point, at) => point.clone().sub(points[at]));
  const pieces = chords.flatMap((chord, at) => {
    const [from, to] = [points[at], points[at + 1]];
    const leaving = from.clone().add(arm(tangent(chords, at), chord));
    const arriving = to.clone().sub(arm(tangent(chords, at + 1), chord));
    return new CubicBezierCurve3(from, leaving, arriving, to).getPoints(SAMPLES_A_PIECE).slice(1);
  });
  return [...points.slice(0, 1), ...pieces];
}

/** That of the circle through a point and its neighbours. An end mirrors the other end of its piece. */
function tangent(chords: Vector3[], at: number): Vector3 {
  if (at > 0 && at < chords.length) {
    const [before, after] = [unit(chords[at - 1]), unit(chords[at])];
    if (before.dot(after) < REVERSAL_COSINE) return new Vector3();
    return before
      .multiplyScalar(chords[at].length())
      .addScaledVector(after, chords[at - 1].length())
      .normalize();
  }
  const way = unit(chords[Math.max(at - 1, 0)]);
  const other = chords.length > 1 ? tangent(chords, at === 0 ? 1 : at - 1) : way.clone();
  const cosine = other.dot(way);
  return cosine > WIDEST_END_COSINE ? way.multiplyScalar(2 * cosine).sub(other) : way;
}

function arm(direction: Vector3, chord: Vector3): Vector3 {
  const cosine = Math.max(direction.dot(unit(chord)), 0);
  return direction.multiplyScalar((2 * chord.length()) / (3 * (1 + cosine)));
}

function unit(vector: Vector3): Vector3 {
  return vector.clone().normalize();
}

/**
 * At most `most` of a stroke's points, which keep it within `tolerance` if that many can. The worst-placed point
 * is added first (Ramer 1972; Douglas and Peucker 1973).
 */
export function simplify(stroke: readonly Vector3[], tolerance: number, most: number): Vector3[] {
  if (stroke.length < 3) return [...stroke];
  const kept = [0, stroke.length - 1];
  const nearest = new Vector3();
  while (kept.length < most) {
    let worst: { miss: number; point: number; piece: number } | undefined;
    for (let piece = 1; piece < kept.length; piece++) {
      const chord = new Line3(stroke[kept[piece - 1]], stroke[kept[piece]]);
      for (let point = kept[piece - 1] + 1; point < kept[piece]; point++) {
        if (chord.distanceSq() > 0) chord.closestPointToPoint(stroke[point], true, nearest);
        else nearest.copy(chord.start);
        const miss = nearest.distanceTo(stroke[point]);
        if (miss > (worst?.miss ?? tolerance)) worst = { miss, point, piece };
      }
    }
    if (!worst) break;
    kept.splice(worst.piece, 0, worst.point);
  }
  return kept.map((point) => stroke[point]);
}
