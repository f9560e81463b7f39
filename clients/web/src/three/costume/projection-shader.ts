// Colours a surface from the cameras that see it, the more the nearer their direction is to the viewer's (Debevec 1998;
// Starck 2005, section 5). In a blend each look is coloured by its own cameras first (Huang 2015, section 4.4).
import type { Patch } from "./tailor";

/** For each look. More would add little to a view from between them, and each is a stream of images. */
export const CAMERAS = 4;
/** The heaviest of a blend. */
export const LOOKS = 2;

/** A camera's weight is the inverse of 1 - cos(angle) plus this, which has it all but alone within a few degrees. */
const ANGLE_SOFTNESS = 0.002;
/** A camera that sees the surface at a cosine below this, 70 degrees, is trusted less. */
const GRAZING = 0.34;

const FRAGMENT_HEAD = /* glsl */ `
  uniform sampler2D slideColours;
  uniform highp sampler2D slideDepths;
  uniform mat4 slideMatrices[${LOOKS * CAMERAS}]; // To (u d, v d, the depth as it is stored, d).
  uniform vec4 slideTiles[${LOOKS * CAMERAS}];    // Where it lies in the two textures: a corner and a size.
  uniform vec4 slideCameras[${LOOKS * CAMERAS}];  // Its place, and how far it is faded in.
  uniform float slideLeeways[${LOOKS * CAMERAS}]; // How far behind the stored depth a place still is seen.
  uniform vec2 slideWeights;
  uniform vec3 slideViewer;
  in vec3 vShapes[${LOOKS}];
  in vec3 vOwnNormal;

  // The colour, and how far it can be trusted.
  vec4 seenBy(int slide, vec3 place, vec3 toCamera) {
    vec4 projected = slideMatrices[slide] * vec4(place, 1.0);
    vec2 inImage = projected.xy / projected.w;
    if (projected.w <= 0.0 || inImage != clamp(inImage, 0.0, 1.0)) return vec4(0.0);
    vec2 inTile = slideTiles[slide].xy + slideTiles[slide].zw * inImage;
    vec4 colour = textureLod(slideColours, inTile, 0.0);
    float behind = (projected.z - textureLod(slideDepths, inTile, 0.0).r) / slideLeeways[slide];
    float facing = dot(normalize(vOwnNormal), toCamera) * (gl_FrontFacing ? 1.0 : -1.0);
    colour.a *= (1.0 - smoothstep(1.0, 2.0, behind)) * smoothstep(0.0, ${GRAZING}, facing) * slideCameras[slide].w;
    return colour;
  }

  // With less than one camera's trust, the surface's own colour shows through. Square roots are blended, about as the eye
  // sees brightness: in linear light, a trace of a white wall would wash out dark clothes.
  vec3 projectLook(int look, vec3 place, vec3 own) {
    vec3 toViewer = normalize(slideViewer - place);
    vec4 sum = vec4(0.0);
    float trust = 0.0;
    for (int slide = ${CAMERAS} * look; slide < ${CAMERAS} * (look + 1); slide++) {
      if (slideCameras[slide].w == 0.0) continue;
      vec3 toCamera = normalize(slideCameras[slide].xyz - place);
      vec4 seen = seenBy(slide, place, toCamera);
      sum += vec4(sqrt(seen.rgb), 1.0) * seen.a / (1.0 - dot(toCamera, toViewer) + ${ANGLE_SOFTNESS});
      trust += seen.a;
    }
    if (trust == 0.0) return own;
    vec3 root = mix(sqrt(own), sum.rgb / sum.a, min(trust, 1.0));
    return root * root;
  }

  // Where a look's shape has the detail that the blend has here. The flows are over the UVs.
  vec3 placeOn(int look) {
    vec3 place = vShapes[look];
    #ifdef LOOK_SHIFTS
      mat2 uvPerPixel = mat2(dFdx(vLookUv), dFdy(vLookUv));
      mat2x3 placePerPixel = mat2x3(dFdx(place), dFdy(place));
      if (determinant(uvPerPixel) != 0.0) place += placePerPixel * inverse(uvPerPixel) * lookShifts[look];
    #endif
    return place;
  }

  vec3 projectLooks(vec3 own) {
    vec3 colour = own;
    for (int look = 0; look < ${LOOKS}; look++) {
      if (slideWeights[look] > 0.0) colour += slideWeights[look] * (projectLook(look, placeOn(look), own) - own);
    }
    return colour;
  }`;

/** With `hasShapes`, each look's captured points are in the attribute `shape0` or `shape1`; else they are the mesh's own. */
export function projectionPatch(uniforms: Patch["uniforms"], hasShapes: boolean): Patch {
  return {
    uniforms,
    vertexHead: `${hasShapes ? "in vec3 shape0, shape1;" : ""}\nout vec3 vShapes[${LOOKS}];\nout vec3 vOwnNormal;`,
    vertexBody: `vOwnNormal = objectNormal;\n${
      hasShapes ? "vShapes[0] = shape0;\nvShapes[1] = shape1;" : "vShapes[0] = vShapes[1] = transformed;"
    }`,
    fragmentHead: FRAGMENT_HEAD,
    fragmentChunks: {
      color_fragment: "#include <color_fragment>\ndiffuseColor.rgb = projectLooks(diffuseColor.rgb);",
    },
  };
}
