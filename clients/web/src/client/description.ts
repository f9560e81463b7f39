import type { Description } from "../generated/kinemesh_pb";

/** Throws unless the description hangs together, so that whatever draws it need not check again. */
export function checkDescription(description: Description): void {
  const { name, triangles, vertexPoints, colours, pointCount, motions, startMotion } = description;
  const ensure = (holds: boolean, fault: string) => {
    if (!holds) throw new Error(`character "${name}" has ${fault}`);
  };
  const isPositive = (value: number) => Number.isFinite(value) && value > 0;

  ensure(isPositive(description.fps), "no frame rate");
  ensure(isPositive(description.pointUnit), "no point unit");
  ensure(startMotion < motions.length, "no start motion");
  ensure(triangles.length % 3 === 0, "an incomplete triangle");
  ensure(
    triangles.every((vertex) => vertex < vertexPoints.length),
    "a triangle with an unknown vertex",
  );
  ensure(
    vertexPoints.every((point) => point < pointCount),
    "a vertex with an unknown point",
  );
  ensure(colours.length === 0 || colours.length === 4 * vertexPoints.length, "the wrong number of colours");
}
