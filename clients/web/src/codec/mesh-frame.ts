// One frame of the mesh stream, as an application gets it.

export interface MeshImage {
  /** "image/png" or "image/jpeg". */
  readonly mediaType: string;
  /** The whole file. */
  readonly data: Uint8Array;
  /** In sRGB, with its top row at v = 1. Undefined in Node.js, and if the file is damaged. */
  readonly bitmap: ImageBitmap | undefined;
}

/** A run of triangles, counted in corners. */
export interface MeshPart {
  readonly start: number;
  readonly count: number;
  /** An index into the description's materials; 0 if it has none. */
  readonly material: number;
  readonly image: MeshImage | undefined;
}

export interface MeshGeometry {
  /** x, y, z for each vertex, in metres, in the character's own frame. */
  readonly positions: Float32Array;
  /** Of unit length, and smooth across seams. */
  readonly normals: Float32Array;
  /** Counter-clockwise from outside. */
  readonly triangles: Uint32Array;
  /** u, v for each vertex, with v upwards; or empty. */
  readonly uvs: Float32Array;
  /** sRGB red, green, blue and alpha for each vertex; or empty. */
  readonly colours: Uint8Array;
}

/**
 * When playback has passed it, its arrays are filled again and its bitmaps are closed. To keep it longer, call `retain`,
 * and later `release`. Arrays and images that are the same as in the frame before are the same objects.
 */
export interface MeshFrame extends MeshGeometry {
  readonly parts: readonly MeshPart[];
  retain(): MeshFrame;
  release(): void;
}
