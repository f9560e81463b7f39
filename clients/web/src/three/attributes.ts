// The vertex attributes that never move.
import { BufferAttribute, Color, SRGBColorSpace } from "three";
import type { Description } from "../client";
import type { Layout } from "../client/layout";

/** UVs and colours, where the character has them. */
export function appearanceAttributes(
  { colours }: Description,
  { sources, uvs }: Pick<Layout, "sources" | "uvs">,
): Record<string, BufferAttribute> {
  return {
    ...(uvs.length > 0 && { uv: new BufferAttribute(uvs, 2) }),
    ...(colours.length > 0 && { color: linearColours(colours, sources) }),
  };
}

function linearColours(rgba: Uint8Array, sources: Uint32Array): BufferAttribute {
  const linear = new Float32Array(4 * sources.length);
  const colour = new Color();
  sources.forEach((source, vertex) => {
    const at = 4 * source;
    colour.setRGB(rgba[at] / 255, rgba[at + 1] / 255, rgba[at + 2] / 255, SRGBColorSpace);
    colour.toArray(linear, 4 * vertex);
    linear[4 * vertex + 3] = rgba[at + 3] / 255;
  });
  return new BufferAttribute(linear, 4);
}
