// Works a costume's shader code into three.js materials.
import {
  DataTexture,
  type IUniform,
  LinearFilter,
  type Material,
  type MeshStandardMaterial,
  SRGBColorSpace,
  Texture,
} from "three";
import type { Held } from "../../appearance";
import type { Description } from "../../client";
import { ANISOTROPY, wrappingOf } from "../looks";

/** Shown for an image that is missing or damaged: sRGB, a grey that shows form. */
export const PLAIN = 0xb4;
/** Both parts of a flow that moves nothing. */
export const STILL = 128;

export interface Patch {
  readonly uniforms: Record<string, IUniform>;
  readonly vertexHead: string;
  /** It has `transformed` and `objectNormal`. */
  readonly vertexBody: string;
  readonly fragmentHead: string;
  /** For each of three.js's chunks that is replaced: what takes its place. */
  readonly fragmentChunks: Record<string, string>;
}

/** Whatever else changes the material's shaders goes on doing so. */
export function alter(material: Material, patches: readonly Patch[]): void {
  const earlier = material.onBeforeCompile;
  const key = material.customProgramCacheKey() + patches.map(({ vertexHead }) => vertexHead).join();
  material.customProgramCacheKey = () => key;
  material.onBeforeCompile = (shader, renderer) => {
    earlier.call(material, shader, renderer);
    for (const { uniforms, vertexHead, vertexBody, fragmentHead, fragmentChunks } of patches) {
      Object.assign(shader.uniforms, uniforms);
      shader.vertexShader = shader.vertexShader
        .replace("void main()", `${vertexHead}\nvoid main()`)
        .replace("#include <project_vertex>", `${vertexBody}\n#include <project_vertex>`);
      shader.fragmentShader = shader.fragmentShader.replace("void main()", `${fragmentHead}\nvoid main()`);
      for (const [chunk, text] of Object.entries(fragmentChunks))
        shader.fragmentShader = shader.fragmentShader.replace(`#include <${chunk}>`, text);
    }
  };
  material.needsUpdate = true;
}

/** The plain material's clay would tint the textures. */
export function bleach(materials: readonly MeshStandardMaterial[], description: Description): void {
  if (description.materials.length === 0) materials[0].color.set(0xffffff);
}

/** As the description's materials would have their images. One texture serves them all, so the first decides. */
export function asColours<Kind extends Texture>(texture: Kind, { materials }: Description): Kind {
  const [first] = materials;
  if (first) Object.assign(texture, { wrapS: wrappingOf(first.wrapU), wrapT: wrappingOf(first.wrapV) });
  return Object.assign(texture, { colorSpace: SRGBColorSpace, anisotropy: ANISOTROPY });
}

export function withoutMipmaps<Kind extends Texture>(texture: Kind): Kind {
  return Object.assign(texture, { generateMipmaps: false, minFilter: LinearFilter, magFilter: LinearFilter });
}

/** Uploaded once, however many characters show it. Its top row is at v = 0, so shaders turn it over. */
export function textureOf(held: Held<ImageBitmap>, prepare: (texture: Texture) => Texture): Texture {
  held.upload ??= Object.assign(prepare(new Texture(held.value)), { flipY: false, needsUpdate: true });
  return held.upload as Texture;
}

/** One opaque pixel. */
export function swatch(grey: number): DataTexture {
  return Object.assign(new DataTexture(Uint8Array.of(grey, grey, grey, 255)), { needsUpdate: true });
}
