// Blends the textures of several looks. Each is first moved by its flow to where the blend has that detail, so that
// nothing ghosts (Casas 2014; Huang 2015, section 4.4).
import { MAX_LOOKS } from "../../appearance";
import { type Patch, STILL } from "./tailor";

/** GLSL that samples the look in a slot, at a place with v downwards. */
type Sampling = (slot: number, place: string) => string;

/** Written out, since a list of samplers cannot be indexed by a variable. */
const forEachSlot = (line: (slot: number) => string) =>
  Array.from({ length: MAX_LOOKS }, (_, slot) => `if (lookWeights[${slot}] > 0.0) ${line(slot)};`).join("\n");

/**
 * `own` is to declare what the samplings read, with `vec4 lookWeights` and `float flowUnit`. With no weight at all the
 * material's own image is shown, and with no unit the looks are cross-faded.
 */
export function blendPatch(own: Omit<Patch, "fragmentChunks">, image: Sampling, flow: Sampling): Patch {
  const readFlows = forEachSlot(
    (slot) => `lookShifts[${slot}] = (255.0 * ${flow(slot, "upended(vLookUv)")}.rg - ${STILL}.0) * flowUnit`,
  );
  const addImages = forEachSlot(
    (slot) => `sum += lookWeights[${slot}] * ${image(slot, `upended(vLookUv + lookShifts[${slot}])`)}`,
  );
  return {
    uniforms: own.uniforms,
    vertexHead: `${own.vertexHead}\nout vec2 vLookUv;`,
    vertexBody: `${own.vertexBody}\nvLookUv = uv;`,
    fragmentHead: /* glsl */ `
      ${own.fragmentHead}
      #define LOOK_SHIFTS
      in vec2 vLookUv;
      // From this place in the blend to where each look has the same detail.
      mat4x2 lookShifts = mat4x2(0.0);

      vec2 upended(vec2 place) {
        return vec2(place.x, 1.0 - place.y);
      }

      vec4 blendLooks() {
        if (flowUnit != 0.0) {
          ${readFlows}
          lookShifts -= outerProduct(lookShifts * lookWeights, vec4(1.0));
        }
        vec4 sum = vec4(0.0);
        ${addImages}
        return sum;
      }`,
    fragmentChunks: {
      map_fragment: /* glsl */ `
        if (dot(lookWeights, lookWeights) > 0.0) diffuseColor *= blendLooks();
        else {
          #include <map_fragment>
        }`,
    },
  };
}
