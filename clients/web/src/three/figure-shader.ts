// Makes a three.js material take each vertex's position from the point sheet, and its normal from the triangles
// around it by the rule of client/surface.ts.
import type { Material, Texture } from "three";
import { CREASE_COSINE } from "../client/surface";
import { TABLE_GLSL } from "./tables";

const DECLARATIONS = /* glsl */ `
  uniform highp isampler2D sheet, fans;
  uniform int sheetWidthBits;
  attribute ivec4 link;   // As in LevelMesh.
  attribute ivec3 figure; // Its first row in the sheet, where its level's fans start, and that level.
  ${TABLE_GLSL}

  vec3 pointAt(int point) {
    ivec2 place = ivec2(point & ((1 << sheetWidthBits) - 1), figure.x + (point >> sheetWidthBits));
    return intBitsToFloat(texelFetch(sheet, place, 0).xyz);
  }

  vec3 findNormal() {
    vec3 middle = pointAt(link.x), own = vec3(0.0), joint = vec3(0.0);
    for (int at = link.y; at < link.z; at++) {
      ivec4 corner = texelFetch(fans, tablePlace(figure.y + at), 0);
      vec3 area = cross(pointAt(corner.x) - middle, pointAt(corner.y) - middle);
      joint += area;
      if (corner.z == link.w) own += area;
    }
    // A coarse mesh bends sharply everywhere, so there only the two sides of a sheet stay apart.
    float crease = figure.z == 0 ? ${CREASE_COSINE} : 0.0;
    vec3 sum = dot(own, joint) > crease * length(own) * length(joint) ? joint : own;
    return length(sum) > 0.0 ? normalize(sum) : vec3(0.0, 1.0, 0.0);
  }`;

export function readFromSheet(material: Material, sheet: Texture, widthBits: number, fans: Texture): void {
  material.onBeforeCompile = (shader) => {
    Object.assign(shader.uniforms, {
      sheet: { value: sheet },
      sheetWidthBits: { value: widthBits },
      fans: { value: fans },
    });
    shader.vertexShader = shader.vertexShader
      .replace("#include <common>", `#include <common>\n${DECLARATIONS}`)
      .replace("#include <beginnormal_vertex>", "vec3 objectNormal = findNormal();")
      .replace("#include <begin_vertex>", "vec3 transformed = pointAt(link.x);");
  };
}
