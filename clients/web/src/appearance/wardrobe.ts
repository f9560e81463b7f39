// A character's looks, shared by all who draw it.
import { sessionsOf } from "../client/session";
import type { Appearance, Description, Look } from "../generated/kinemesh_pb";
import { readCatalogue } from "./catalogue";
import type { FileName } from "./files";
import { appearanceOf, type Supply } from "./supply";
import type { Track, TrackKind } from "./track";

/** Four in the bitmap, four on the graphics card, and a third of that again for mipmaps. */
const BYTES_A_PIXEL = 4 + 4 * (4 / 3);
/** Larger levels are passed over: few graphics cards could take them at a frame's rate. */
const LARGEST_TEXTURE = 4096;
/** A renderer holds several of these side by side in one texture. */
const LARGEST_SHOT = 1024;

const wardrobes = new WeakMap<Description, Wardrobe>();

/** Its images are sRGB, except for flows, and have their top row at v = 1. */
export class Wardrobe {
  readonly #tracks = new Map<string, Track<unknown>>();
  #catalogue: Appearance | undefined;
  #borrowers = 0;

  /** Undefined if the character has no moving appearance. Call `release` at the end. */
  static borrow(description: Description): Wardrobe | undefined {
    const session = sessionsOf.get(description);
    if (!session || !description.appearance) return undefined;
    const wardrobe = wardrobes.get(description) ?? new Wardrobe(description, appearanceOf(session));
    wardrobes.set(description, wardrobe);
    wardrobe.#borrowers++;
    return wardrobe;
  }

  private constructor(
    readonly description: Description,
    readonly supply: Supply,
  ) {}

  /** Empty until their list has come. Reading this has it fetched, so read it for each picture. */
  get looks(): readonly Look[] {
    if (!this.#catalogue) {
      const track = this.#track("catalogue", () => ({
        isVital: true,
        levelsOf: () => [this.description.appearance as FileName],
        bytesOf: ({ size }) => size,
        decode: async (file) => readCatalogue(new Uint8Array(await file.arrayBuffer())),
      }));
      track.want(0);
      this.#catalogue = track.get(0)?.value;
    }
    return this.#catalogue?.looks ?? [];
  }

  /** The UV distance that one step of a flow stands for. */
  get flowUnit(): number {
    return this.#catalogue?.flowUnit ?? 0;
  }

  /** With a `size`, all are decoded to that, and none that is larger is fetched. */
  textures(size?: FileName): Track<ImageBitmap> {
    const largest = size ? Math.max(size.width, size.height) : LARGEST_TEXTURE;
    const levelsOf = (look: number) => upTo(largest, this.looks[look].textures);
    return this.#track(`textures ${size?.width}`, () => images(true, levelsOf, size));
  }

  flows(size?: FileName): Track<ImageBitmap> {
    return this.#track(`flows ${size?.width}`, () =>
      images(false, (look) => listOf(this.looks[look].flow), size),
    );
  }

  /** `camera` is a `Shot.camera`. */
  shots(camera: number): Track<ImageBitmap> {
    const levelsOf = (look: number) =>
      upTo(LARGEST_SHOT, this.looks[look].shots.find((shot) => shot.camera === camera)?.images ?? []);
    return this.#track(`camera ${camera}`, () => images(false, levelsOf));
  }

  /** What the shots are of: x, y and z of each point, in the description's `pointUnit`. */
  shapes(): Track<Int16Array> {
    return this.#track("shapes", () => ({
      isVital: false,
      levelsOf: (look) => listOf(this.looks[look].shape),
      bytesOf: ({ size }) => size,
      decode: async (file) => {
        const points = new Int16Array(await file.arrayBuffer());
        if (points.length !== 3 * this.description.pointCount)
          throw new Error("it has the wrong number of points");
        return points;
      },
    }));
  }

  /** The last borrower's frees all its images. */
  release(): void {
    if (--this.#borrowers > 0) return;
    wardrobes.delete(this.description);
    for (const track of this.#tracks.values()) this.supply.close(track);
    this.#tracks.clear();
  }

  #track<Value>(key: string, describe: () => TrackKind<Value>): Track<Value> {
    let track = this.#tracks.get(key) as Track<Value> | undefined;
    if (!track) {
      const next = (look: number) => (key === "catalogue" ? look : this.looks[look].next);
      track = this.supply.open(describe(), { fps: this.description.fps, next });
      this.#tracks.set(key, track);
    }
    return track;
  }
}

const listOf = (name: FileName | undefined) => (name ? [name] : []);

/** The smallest is always among them. */
export function upTo(pixels: number, levels: readonly FileName[]): readonly FileName[] {
  return levels.filter(({ width, height }, level) => level === 0 || Math.max(width, height) <= pixels);
}

/** The browser decodes them on threads of its own. They get the size that was budgeted for, whatever the file holds. */
function images(
  isVital: boolean,
  levelsOf: (look: number) => readonly FileName[],
  size?: FileName,
): TrackKind<ImageBitmap> {
  return {
    isVital,
    levelsOf,
    bytesOf: (name) => Math.ceil(BYTES_A_PIXEL * (size ?? name).width * (size ?? name).height),
    decode: (file, name) =>
      createImageBitmap(file, {
        premultiplyAlpha: "none",
        colorSpaceConversion: "none",
        resizeWidth: (size ?? name).width,
        resizeHeight: (size ?? name).height,
      }),
    free: (bitmap) => bitmap.close(),
  };
}
