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

  const { uvs, uvTriangles, materials, triangleMaterials, images } = description;
  const isShare = (value: number) => value >= 0 && value <= 1;
  ensure(uvs.length % 2 === 0 && uvs.every(Number.isFinite), "a UV that is not two numbers");
  ensure(
    uvTriangles.length === (uvs.length > 0 ? triangles.length : 0) &&
      uvTriangles.every((uv) => 2 * uv < uvs.length),
    "a triangle with an unknown UV",
  );
  ensure(
    3 * triangleMaterials.length === (materials.length > 0 ? triangles.length : 0) &&
      triangleMaterials.every((material) => material < materials.length),
    "a triangle with an unknown material",
  );
  for (const { colour, metallic, roughness, alphaCutoff, texture } of materials) {
    ensure(
      colour.length === 4 && [...colour, metallic, roughness, alphaCutoff].every(isShare),
      "a material out of range",
    );
    ensure(texture.case !== "image" || texture.value < images.length, "a material with an unknown image");
  }
}
