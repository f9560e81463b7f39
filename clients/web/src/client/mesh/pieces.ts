// The compressed meshes and images that a connection has been sent, and will not be sent again.
import type { Mesh, Piece } from "../../generated/kinemesh_pb";

/** Over half an hour of frames with images. It bounds what tiny pieces cost beyond their bytes. */
const MAX_PIECES = 1 << 17;

export class Pieces {
  /** By id, in the order that they were last kept. */
  readonly #store = new Map<number, Piece>();
  /** Those of each instance's last frame. */
  readonly #recent = new Map<number, Map<number, Piece>>();
  #size = 0;

  /** `limit` is the store's size in Hello. */
  constructor(private readonly limit: number) {}

  /**
   * Takes every frame's mesh, and gives each of its pieces bytes that outlast the message. Returns false if one is
   * nowhere to be found.
   */
  complete(instance: number, mesh: Mesh): boolean {
    const before = this.#recent.get(instance);
    const now = new Map<number, Piece>();
    let isWhole = true;
    for (const piece of [mesh.geometry, ...mesh.parts.map(({ image }) => image)]) {
      if (!piece) continue;
      const { id, data, keep } = piece;
      const known = now.get(id) ?? before?.get(id) ?? this.#store.get(id);
      const whole = data.length > 0 ? { ...piece, data: data.slice() } : known;
      if (whole) now.set(id, Object.assign(piece, whole));
      else isWhole = false;
      if (keep && data.length > 0) this.#keep(piece);
    }
    this.#recent.set(instance, now);
    return isWhole;
  }

  /**
   * After a Resync the server starts counting anew, at a moment that the client cannot see. What it counts is always
   * the newest that it has sent, so dropping the oldest is safe, and ticks on their way stay readable.
   */
  #keep(piece: Piece): void {
    this.#drop(piece.id);
    this.#store.set(piece.id, piece);
    this.#size += piece.data.length;
    for (const id of this.#store.keys()) {
      if (this.#size <= this.limit && this.#store.size <= MAX_PIECES) break;
      this.#drop(id);
    }
  }

  #drop(id: number): void {
    this.#size -= this.#store.get(id)?.data.length ?? 0;
    this.#store.delete(id);
  }
}
