// One connection's ticks on their way through the decoder, and the buffers that they come back in.
import { Packet } from "../codec/packet";
import type { Description } from "../generated/kinemesh_pb";
import type { Report } from "./backstage";
import type { MeshStage } from "./mesh";
import { messageOf } from "./message-of";
import { Stagehand } from "./stagehand";

export interface DecodingListener {
  /** Once for each tick, in order. The packet is used again when this returns. */
  packet(packet: Packet): void;
  /** Some frames are left out until key frames come. */
  damage(message: string): void;
  /** Nothing more can be decoded. */
  failure(message: string): void;
}

export class Decoding extends Stagehand {
  /** No more are ever made than the server's window lets be on their way. The decoder grows them to fit. */
  readonly #spares: (ArrayBuffer | undefined)[] = [];
  #spareCount = 0;
  readonly #packet = new Packet();
  readonly #kinds: Description[] = [];
  /** Once a character of the mesh stream has been described, every packet goes through it. */
  #stage: Promise<MeshStage | undefined> | undefined;

  constructor(
    private readonly useWorker: boolean,
    private readonly meshStore: number,
    private readonly audience: DecodingListener,
  ) {
    super(useWorker, (report) => this.#hear(report));
  }

  describe(description: Description): void {
    const { name, pointCount, levels, motions, meshes } = description;
    // The model is a view of the whole description, images and all, which would be copied with it.
    const streamModel = meshes ? undefined : description.streamModel.slice();
    const number = this.#kinds.push(description) - 1;
    this.give(["describe", { name, pointCount, levels, streamModel, number, motionCount: motions.length }]);
    if (!meshes) return;
    const { audience } = this;
    this.#stage ??= import("./mesh").then(
      ({ MeshStage }) =>
        new MeshStage(this.useWorker, this.meshStore, this.#kinds, { ...audience, packet: this.#deliver }),
      (error) => void audience.failure(`the decoder cannot be loaded: ${messageOf(error)}`),
    );
  }

  /** Takes over `message`. */
  decode(message: ArrayBuffer): void {
    const spare = this.#spareCount > 0 ? this.#spares[--this.#spareCount] : undefined;
    this.give(["tick", message, spare ?? new ArrayBuffer(0)]);
  }

  override close(): void {
    super.close();
    this.#stage?.then((stage) => stage?.close());
  }

  #hear(report: Report): void {
    if ("byteLength" in report) {
      if (this.#stage) handOn(this.#stage, report);
      else this.#deliver(report);
    } else if ("damage" in report) this.audience.damage(report.damage);
    else if ("failure" in report) this.audience.failure(report.failure);
  }

  readonly #deliver = (buffer: ArrayBuffer, meshes?: Packet["meshes"]): void => {
    this.#packet.open(buffer);
    this.#packet.meshes = meshes;
    this.audience.packet(this.#packet);
    this.#spares[this.#spareCount++] = buffer;
  };
}

/** On its own, because a function that holds a closure allocates at each call. */
function handOn(loading: Promise<MeshStage | undefined>, buffer: ArrayBuffer): void {
  loading.then((stage) => stage?.take(buffer));
}
