// A character's materials and images, as three.js materials.
import {
  ClampToEdgeWrapping,
  Color,
  DataTexture,
  DoubleSide,
  EquirectangularReflectionMapping,
  FrontSide,
  LinearFilter,
  MeshStandardMaterial,
  MirroredRepeatWrapping,
  RepeatWrapping,
  SRGBColorSpace,
  Texture,
  type Wrapping,
} from "three";
import { AlphaMode, type Description, type Image, type Material, messageOf, Wrap } from "../client";
import type { Costume, Wearer } from "./costume";

/** For a character without colours: fired clay, which shows form well against the pale floor. */
const CLAY = 0xd08a62;
export const ANISOTROPY = 4;
const SURROUNDINGS = { width: 64, height: 32, floor: 0x8a8378, sky: 0xf2f6ff };

export class Looks {
  /** One for each of the description's, or else a single plain one. */
  readonly materials: MeshStandardMaterial[];
  /** Resolves when the images are in place. One that cannot be decoded is left out. */
  readonly ready: Promise<void>;
  /** Draws the character's moving appearance on the materials, if it has any, once that code has loaded. */
  costume: Costume | undefined;

  readonly #bitmaps = new Map<number, Promise<Texture<ImageBitmap> | undefined>>();
  #surroundings: DataTexture | undefined;
  #disposed = false;

  constructor(
    private readonly description: Description,
    wearer: Wearer,
  ) {
    const { materials, colours, uvs } = description;
    const vertexColors = colours.length > 0;
    this.materials = materials.map((material) => this.#convert(material, vertexColors));
    if (materials.length === 0) {
      // Captures have holes, and cloth is a single sheet.
      const color = vertexColors ? 0xffffff : CLAY;
      this.materials.push(
        new MeshStandardMaterial({ color, vertexColors, roughness: 0.62, side: DoubleSide }),
      );
    }
    const painting = uvs.length > 0 ? materials.map((each, at) => this.#paint(each, this.materials[at])) : [];
    this.ready = Promise.all(painting).then(() => {});
    if (!description.appearance) return;
    import("./costume").then(({ dress }) => {
      if (!this.#disposed) this.costume = dress(description, this.materials, wearer);
    }, console.warn);
  }

  dispose(): void {
    this.#disposed = true;
    this.costume?.dispose();
    for (const material of this.materials) {
      material.map?.dispose();
      material.dispose();
    }
    this.#surroundings?.dispose();
    for (const bitmap of this.#bitmaps.values()) void bitmap.then((texture) => texture?.image.close());
  }

  #convert(material: Material, vertexColors: boolean): MeshStandardMaterial {
    const { colour, alphaMode, metallic } = material;
    const blended = alphaMode === AlphaMode.BLEND;
    // Metal shows only what it reflects, and would be black under lamps alone.
    if (metallic > 0) this.#surroundings ??= paintSurroundings();
    return new MeshStandardMaterial({
      color: new Color().fromArray(colour),
      vertexColors,
      metalness: metallic,
      roughness: material.roughness,
      envMap: metallic > 0 ? this.#surroundings : null,
      envMapIntensity: metallic,
      side: material.doubleSided ? DoubleSide : FrontSide,
      shadowSide: DoubleSide,
      opacity: blended || alphaMode === AlphaMode.MASK ? colour[3] : 1,
      transparent: blended,
      depthWrite: !blended,
      alphaTest: alphaMode === AlphaMode.MASK ? material.alphaCutoff : 0,
    });
  }

  async #paint({ texture, wrapU, wrapV }: Material, target: MeshStandardMaterial): Promise<void> {
    if (texture.case !== "image") return;
    const decoding = this.#bitmaps.get(texture.value) ?? decode(this.description.images[texture.value]);
    this.#bitmaps.set(texture.value, decoding);
    const map = (await decoding)?.clone(); // Clones share one upload.
    if (!map || this.#disposed) return;
    map.wrapS = wrappingOf(wrapU);
    map.wrapT = wrappingOf(wrapV);
    target.map = map;
    target.needsUpdate = true;
  }
}

async function decode({ data, mediaType }: Image): Promise<Texture<ImageBitmap> | undefined> {
  try {
    const texture = new Texture(
      await createImageBitmap(new Blob([data.slice()], { type: mediaType }), {
        imageOrientation: "flipY", // v runs upwards.
        premultiplyAlpha: "none",
        colorSpaceConversion: "none",
      }),
    );
    texture.colorSpace = SRGBColorSpace;
    texture.anisotropy = ANISOTROPY;
    return texture;
  } catch (error) {
    console.warn(`One of the character's images is left out: ${messageOf(error)}`);
    return undefined;
  }
}

export function wrappingOf(wrap: Wrap): Wrapping {
  if (wrap === Wrap.CLAMP) return ClampToEdgeWrapping;
  return wrap === Wrap.MIRROR ? MirroredRepeatWrapping : RepeatWrapping;
}

/** A floor that fades into a sky. */
function paintSurroundings(): DataTexture {
  const { width, height, floor, sky } = SURROUNDINGS;
  const pixels = new Uint8Array(4 * width * height).fill(255);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const { r, g, b } = new Color(floor).lerp(new Color(sky), Math.floor(pixel / width) / (height - 1));
    pixels.set([255 * r, 255 * g, 255 * b], 4 * pixel);
  }
  const texture = new DataTexture(pixels, width, height);
  texture.mapping = EquirectangularReflectionMapping;
  texture.magFilter = texture.minFilter = LinearFilter;
  texture.needsUpdate = true;
  return texture;
}
