// Shows frames of the mesh stream in a three.js mesh. It is loaded when such a character is first drawn.
import {
  BufferAttribute,
  type BufferGeometry,
  Color,
  DynamicDrawUsage,
  type MeshStandardMaterial,
  SRGBColorSpace,
  Texture,
  type TypedArray,
} from "three";
import type { Description, MeshFrame, MeshPart } from "../client";
import { ANISOTROPY, wrappingOf } from "./looks";

const FULL = 0xffff;
/** For each sRGB byte. Eight linear bits would show bands in the dark. */
const LINEAR = Uint16Array.from(
  { length: 256 },
  (_, byte) => 0.5 + FULL * new Color().setRGB(byte / 255, 0, 0, SRGBColorSpace).r,
);
/** The format's own limits. */
const MAX_VERTICES = 1 << 21;
const MAX_TRIANGLES = 1 << 22;

/** What draws one part. A material's second part, which may have another image, gets a copy of that material. */
interface Coat {
  readonly material: MeshStandardMaterial;
  readonly place: number;
  readonly colour: Color;
  texture: Texture<ImageBitmap> | undefined;
  size: string;
}

export class Reel {
  readonly #geometry: BufferGeometry;
  readonly #materials: MeshStandardMaterial[];
  readonly #description: Description;
  /** For each of the description's materials. */
  readonly #coats: Coat[][];
  /** Held, since three.js uploads an image only when it next draws the mesh. */
  #shown: MeshFrame | undefined;

  /** Fills the geometry, and adds to the list of materials. `dispose` leaves both to the caller. */
  constructor(geometry: BufferGeometry, material: MeshStandardMaterial[], description: Description) {
    this.#geometry = geometry;
    this.#materials = material;
    this.#description = description;
    this.#coats = material.map((each, place) => [coatOf(each, place, each.color.clone())]);
    geometry.dispose();
    const corners = 3 * Math.min(description.meshes?.mostTriangles ?? 0, MAX_TRIANGLES);
    geometry.setIndex(new BufferAttribute(new Uint32Array(corners), 1).setUsage(DynamicDrawUsage));
    geometry.deleteAttribute("position").deleteAttribute("normal");
    for (const name of ["position", "normal"]) this.#attribute(name, Float32Array, 3);
  }

  /** Returns how many corners to draw. */
  show(frame: MeshFrame | undefined): number {
    if (frame && frame !== this.#shown) {
      if (frame.positions !== this.#shown?.positions) this.#shape(frame);
      const uses = this.#coats.map(() => 0);
      this.#geometry.clearGroups();
      for (const part of frame.parts) this.#paint(part, uses[part.material]++, frame.colours.length > 0);
      this.#coats.forEach((coats, material) => {
        for (const coat of coats.slice(uses[material])) strip(coat);
      });
    }
    frame?.retain();
    this.#shown?.release();
    this.#shown = frame;
    return frame?.triangles.length ?? 0;
  }

  dispose(): void {
    this.show(undefined);
    this.#coats.flat().forEach(strip);
  }

  /** Made when a frame first has it, with room for the largest. */
  #attribute(name: string, Type: new (length: number) => TypedArray, width: number): BufferAttribute {
    if (!this.#geometry.hasAttribute(name)) {
      const values = new Type(width * Math.min(this.#description.meshes?.mostVertices ?? 0, MAX_VERTICES));
      const attribute = new BufferAttribute(values, width, Type === Uint16Array);
      this.#geometry.setAttribute(name, attribute.setUsage(DynamicDrawUsage));
    }
    return this.#geometry.getAttribute(name) as BufferAttribute;
  }

  #shape({ positions, normals, triangles, uvs, colours }: MeshFrame): void {
    fill(this.#geometry.index as BufferAttribute, triangles);
    fill(this.#attribute("position", Float32Array, 3), positions);
    fill(this.#attribute("normal", Float32Array, 3), normals);
    if (uvs.length > 0) fill(this.#attribute("uv", Float32Array, 2), uvs);
    if (colours.length === 0) return;
    const attribute = this.#attribute("color", Uint16Array, 4);
    const { array } = attribute;
    for (let at = 0; at < colours.length; at++)
      array[at] = at % 4 < 3 ? LINEAR[colours[at]] : (FULL / 255) * colours[at];
    upload(attribute, colours.length);
  }

  #paint({ start, count, material: number, image }: MeshPart, use: number, hasColours: boolean): void {
    const coats = this.#coats[number];
    if (use === coats.length) {
      const copy = coats[0].material.clone();
      copy.map = null;
      coats.push(coatOf(copy, this.#materials.push(copy) - 1, coats[0].colour));
    }
    const coat = coats[use];
    const { material } = coat;
    const described = this.#description.materials.at(number);
    const bitmap = image?.bitmap;
    if (material.vertexColors !== hasColours)
      Object.assign(material, { vertexColors: hasColours, needsUpdate: true });
    // The plain material's clay is only for what has no colours of its own.
    if (!described) material.color.set(hasColours || bitmap ? 0xffffff : coat.colour);
    // A texture's size is fixed once it is on the graphics card.
    if (!bitmap || coat.size !== sizeOf(bitmap)) strip(coat);
    if (bitmap && !coat.texture) {
      const texture = new Texture<ImageBitmap>();
      Object.assign(texture, { colorSpace: SRGBColorSpace, anisotropy: ANISOTROPY, flipY: false });
      if (described)
        Object.assign(texture, { wrapS: wrappingOf(described.wrapU), wrapT: wrappingOf(described.wrapV) });
      // v runs upwards. Turning it over here spares turning over every image.
      texture.repeat.y = -1;
      texture.offset.y = 1;
      Object.assign(coat, { texture, size: sizeOf(bitmap) });
      Object.assign(material, { map: texture, needsUpdate: true });
    }
    if (coat.texture && coat.texture.image !== bitmap)
      Object.assign(coat.texture, { image: bitmap, needsUpdate: true });
    this.#geometry.addGroup(start, count, coat.place);
  }
}

const coatOf = (material: MeshStandardMaterial, place: number, colour: Color): Coat => ({
  material,
  place,
  colour,
  texture: undefined,
  size: "",
});

const sizeOf = ({ width, height }: ImageBitmap) => `${width} ${height}`;

function strip(coat: Coat): void {
  if (!coat.texture) return;
  coat.texture.dispose();
  coat.texture = undefined;
  Object.assign(coat.material, { map: null, needsUpdate: true });
}

function fill(attribute: BufferAttribute, values: TypedArray): void {
  upload(attribute.set(values), values.length);
}

/** The count keeps boxes and rays from the rest of the array, which holds older frames. */
function upload(attribute: BufferAttribute, length: number): void {
  attribute.clearUpdateRanges();
  attribute.addUpdateRange(0, length);
  Object.assign(attribute, { count: length / attribute.itemSize, needsUpdate: true });
}
