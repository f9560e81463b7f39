// Makes frames of meshes: the geometry in a worker, and the images by the browser's own threads.
import type { MeshFrame, MeshGeometry, MeshImage } from "../../codec/mesh-frame";
import { viewGeometry } from "../../codec/mesh-geometry";
import type { Description, Mesh, Piece } from "../../generated/kinemesh_pb";
import { messageOf } from "../message-of";
import { Offload } from "../offload";
import type { MeshOrder, MeshReport } from "./backstage";
import { Shelf } from "./shelf";
import InlineWorker from "./worker?worker&inline";

/** The format's own limits. */
const MAX_VERTICES = 1 << 21;
const MAX_TRIANGLES = 1 << 22;
/** Enough for a few characters to swap theirs at each picture. A burst's surplus is left to the collector. */
const MAX_SPARES = 16;

export class Workshop {
  readonly #offload: Offload<MeshOrder, MeshReport>;
  /** One for each order that is unanswered, oldest first. */
  readonly #waiting: ((report: MeshReport) => void)[] = [];
  readonly #spares: ArrayBuffer[] = [];
  readonly #geometries = new Shelf<MeshGeometry>(({ positions }) =>
    this.#recycle(positions.buffer as ArrayBuffer),
  );
  readonly #images = new Shelf<MeshImage>(({ bitmap }) => bitmap?.close());
  #ending: string | undefined;
  #hasWarned = false;

  /** After `fail`, nothing more can be made. */
  constructor(useWorker: boolean, fail: (message: string) => void = () => {}) {
    const hear = (report: MeshReport | { failure: string }) => {
      if ("failure" in report) {
        this.close(report.failure);
        fail(report.failure);
      } else this.#waiting.shift()?.(report);
    };
    this.#offload = new Offload<MeshOrder, MeshReport>(
      useWorker,
      hear,
      InlineWorker,
      () => import("./backstage"),
    );
  }

  /** Every piece must have its bytes. The caller releases the frame. Rejects if it is damaged, but not for an image. */
  async make(description: Description, { geometry, parts }: Mesh): Promise<MeshFrame> {
    if (!geometry || parts.length === 0) throw new Error("A mesh is damaged: it has no geometry or no parts");
    const shape = this.#geometries.borrow(`${geometry.id} ${description.name}`, () =>
      this.#unpack(description, geometry),
    );
    const pictures = parts.map(
      ({ image }) => image && this.#images.borrow(image.id, () => this.#develop(image)),
    );
    let holders = 1;
    const release = () => {
      if (--holders === 0) for (const loan of [shape, ...pictures]) loan?.release();
    };
    try {
      const [arrays, images] = await Promise.all([
        shape.value,
        Promise.all(pictures.map((loan) => loan?.value)),
      ]);
      let end = 0;
      const runs = parts.map(({ triangleCount, material }, at) => {
        if (material >= Math.max(description.materials.length, 1))
          throw new Error("A mesh is damaged: a material is unknown");
        const start = end;
        end += 3 * triangleCount;
        return { start, count: end - start, material, image: arrays.uvs.length > 0 ? images[at] : undefined };
      });
      if (end !== arrays.triangles.length)
        throw new Error("A mesh is damaged: its parts do not cover its triangles");
      const retain = () => {
        holders++;
        return frame;
      };
      const frame: MeshFrame = { ...arrays, parts: runs, retain, release };
      return frame;
    } catch (error) {
      release();
      throw error;
    }
  }

  /** Frames that have been made stay good. Those on their way are rejected. */
  close(reason = "the connection has ended"): void {
    this.#ending = reason;
    this.#offload.close();
    this.#spares.length = 0;
    for (const answer of this.#waiting.splice(0)) answer({ damage: reason });
  }

  async #unpack({ meshes, pointUnit }: Description, { data }: Piece): Promise<MeshGeometry> {
    if (this.#ending) throw new Error(this.#ending);
    const scale = {
      mostVertices: Math.min(meshes?.mostVertices ?? 0, MAX_VERTICES),
      mostTriangles: Math.min(meshes?.mostTriangles ?? 0, MAX_TRIANGLES),
      pointUnit,
    };
    const report = await new Promise<MeshReport>((resolve) => {
      this.#waiting.push(resolve);
      this.#offload.give([
        "mesh",
        new Uint8Array(data).buffer,
        this.#spares.pop() ?? new ArrayBuffer(0),
        scale,
      ]);
    });
    if (!("damage" in report)) return viewGeometry(report.buffer, report);
    this.#recycle(report.buffer);
    throw new Error(report.damage);
  }

  #recycle(buffer: ArrayBuffer | undefined): void {
    if (buffer?.byteLength && !this.#ending && this.#spares.length < MAX_SPARES) this.#spares.push(buffer);
  }

  /** Sending a damaged image again would not mend it, so its triangles are shown without. */
  async #develop({ data, mediaType }: Piece): Promise<MeshImage> {
    let bitmap: ImageBitmap | undefined;
    try {
      bitmap = await globalThis.createImageBitmap?.(
        new Blob([data as Uint8Array<ArrayBuffer>], { type: mediaType }),
        {
          premultiplyAlpha: "none",
          colorSpaceConversion: "none",
        },
      );
    } catch (error) {
      if (!this.#hasWarned) console.warn(`One of the character's images is left out: ${messageOf(error)}`);
      this.#hasWarned = true;
    }
    return { mediaType, data, bitmap };
  }
}
