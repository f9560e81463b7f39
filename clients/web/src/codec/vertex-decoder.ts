/** Turns the frames of a vertex stream back into points. Keep one for each character that is received. */
export declare class VertexDecoder {
  /** `model` is the character's stream model. Throws an Error if it is damaged. */
  constructor(model: Uint8Array);
  readonly pointCount: number;
  /** The point count, rounded up to a multiple of 32. */
  readonly pointStride: number;
  /** All x, then all y, then all z, `pointStride` of each, in point units. Each frame overwrites it. */
  readonly points: Int16Array;
  /** Decodes the next frame into `points`. Throws an Error on a damaged one, and then needs a key frame. */
  decode(frame: Uint8Array): void;
}
