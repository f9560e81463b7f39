// Images of one size as the layers of one texture, so that each figure of an instanced draw can show its own.
import { DataArrayTexture, Texture, Vector3, type WebGLRenderer } from "three";
import type { Held } from "../../appearance";

/** The layer that has one grey all over. */
export const BLANK_LAYER = 0;
/** For one picture, so that a crowd that has just arrived does not hold it up. */
const MAX_UPLOADS = 24;

interface Layer {
  readonly number: number;
  image: Held<ImageBitmap> | undefined;
  /** The last that it was used in. */
  picture: number;
}

const source = new Texture<ImageBitmap>();
const corner = new Vector3();

export class Rack {
  readonly texture: DataArrayTexture;
  readonly bytes: number;

  /** By look. The one that was used last is last. */
  readonly #layers = new Map<number, Layer>();
  #picture = 0;
  #uploads = 0;

  constructor(
    private readonly renderer: WebGLRenderer,
    { width, height }: { width: number; height: number },
    private readonly capacity: number,
    grey: number,
  ) {
    // Only the blank layer is ever read from this.
    const blank = new Uint8Array(4 * width * height).map((_, at) => (at % 4 < 3 ? grey : 255));
    this.texture = new DataArrayTexture(blank, width, height, 1 + capacity);
    this.texture.mipmapsAutoUpdate = false;
    this.bytes = Math.ceil(((1 + capacity) * blank.length * 4) / 3);
    this.forget();
    renderer.domElement.addEventListener("webglcontextrestored", this.forget);
  }

  /** The layer that has this image; or, if there is no room or time for it, that of the nearest look. */
  layerOf(look: number, image: Held<ImageBitmap>): number {
    let layer = this.#layers.get(look);
    if (layer?.image !== image && this.#uploads < MAX_UPLOADS) {
      layer ??= this.#vacate();
      if (layer) this.#upload(layer, image);
    }
    if (!layer) return this.#nearest(look);
    this.#layers.delete(look);
    this.#layers.set(look, layer);
    layer.picture = this.#picture;
    return layer.number;
  }

  /** Call it when all of a picture's layers have been asked for. */
  finish(): void {
    const { texture } = this;
    if (this.#uploads > 0 && texture.generateMipmaps) {
      // three.js makes the mipmaps, of all layers, after a copy. This one changes nothing.
      const last = [...this.#layers.values()].find(({ image }) => image && image.value.width > 0);
      texture.mipmapsAutoUpdate = true;
      if (last?.image) this.#upload(last, last.image);
      texture.mipmapsAutoUpdate = false;
    }
    this.#uploads = 0;
    this.#picture++;
  }

  /** For when the graphics card has lost them. */
  readonly forget = (): void => {
    this.#layers.clear();
    this.texture.addLayerUpdate(BLANK_LAYER);
    this.texture.needsUpdate = true;
  };

  dispose(): void {
    this.renderer.domElement.removeEventListener("webglcontextrestored", this.forget);
    this.texture.dispose();
  }

  #vacate(): Layer | undefined {
    const { size } = this.#layers;
    if (size < this.capacity) return { number: 1 + size, image: undefined, picture: 0 };
    const [[look, oldest]] = this.#layers;
    return oldest.picture < this.#picture && this.#layers.delete(look) ? oldest : undefined;
  }

  #nearest(look: number): number {
    let best = { gap: Number.POSITIVE_INFINITY, layer: undefined as Layer | undefined };
    for (const [other, layer] of this.#layers)
      if (Math.abs(other - look) < best.gap) best = { gap: Math.abs(other - look), layer };
    if (best.layer) best.layer.picture = this.#picture;
    return best.layer?.number ?? BLANK_LAYER;
  }

  #upload(layer: Layer, image: Held<ImageBitmap>): void {
    source.image = image.value;
    this.renderer.copyTextureToTexture(source, this.texture, null, corner.set(0, 0, layer.number));
    layer.image = image;
    this.#uploads++;
  }
}
