// Holds each packet back until its meshes are decoded. So their time counts as jitter, and a page that cannot keep up is
// sent less.
import type { MeshFrame } from "../../codec/mesh-frame";
import { Entry, NOBODY, Packet } from "../../codec/packet";
import type { Description, Mesh } from "../../generated/kinemesh_pb";
import type { DecodingListener } from "../decoding";
import { messageOf } from "../message-of";
import { decode } from "../messages";
import "./fields";
import { Pieces } from "./pieces";
import { Workshop } from "./workshop";

/** One of a packet's meshes. With neither a frame nor a fault, it is passed over in silence. */
interface Outcome {
  frame?: MeshFrame;
  fault?: string;
}

/** Where a character's entries are in a packet, and what became of its mesh. */
interface Job extends Outcome {
  serialAt: number;
  meshAt: number;
}

export interface StageListener extends Omit<DecodingListener, "packet"> {
  /** Once for each that was taken, in order. The meshes are released when this returns. */
  packet(buffer: ArrayBuffer, meshes: readonly (MeshFrame | undefined)[]): void;
}

export class MeshStage {
  readonly #pieces: Pieces;
  readonly #workshop: Workshop;
  /** For each instance: whether key frames have been asked for since its last whole mesh. */
  readonly #awaitsKey = new Map<number, boolean>();
  #delivered = Promise.resolve();
  #isClosed = false;

  /** `kinds` is kept current, in the order that the decoder was told of them. */
  constructor(
    useWorker: boolean,
    storeBytes: number,
    private readonly kinds: readonly Description[],
    private readonly listener: StageListener,
  ) {
    this.#pieces = new Pieces(storeBytes);
    this.#workshop = new Workshop(useWorker, listener.failure);
  }

  take(buffer: ArrayBuffer): void {
    const packet = new Packet();
    packet.open(buffer);
    const { numbers } = packet;
    if (Number.isNaN(numbers[0]))
      for (const instance of this.#awaitsKey.keys()) this.#awaitsKey.set(instance, true);
    const jobs: Promise<Job>[] = [];
    let serialAt = 0;
    for (packet.at = 1; numbers[packet.at] !== Entry.End; packet.next()) {
      if (numbers[packet.at] === Entry.Frame) serialAt = packet.at + 1;
      if (numbers[packet.at] !== Entry.Mesh) continue;
      const places = { serialAt, meshAt: packet.at + 1 };
      jobs.push(
        this.#read(packet, numbers[serialAt] !== NOBODY).then((outcome) => ({ ...places, ...outcome })),
      );
    }
    const ready = Promise.all([Promise.all(jobs), this.#delivered]);
    // An error in the application's listener is reported as ever, and must not hold up the later packets.
    this.#delivered = new Promise((resolve) => {
      void ready.then(([done]) => {
        resolve();
        this.#deliver(packet, done);
      });
    });
  }

  close(): void {
    this.#isClosed = true;
    this.#workshop.close();
  }

  /** The pieces are taken at once, since the next mesh may need them. */
  async #read({ numbers, buffer, at }: Packet, isWanted: boolean): Promise<Outcome> {
    const [instance, kind, size] = numbers.subarray(at + 1, at + 4);
    try {
      const mesh = decode("Mesh", new Uint8Array(buffer, 8 * (at + 5), size)) as Mesh;
      const isWhole = this.#pieces.complete(instance, mesh);
      const isExpected = this.#awaitsKey.get(instance);
      this.#awaitsKey.set(instance, !isWhole);
      if (!isWhole) return isExpected ? {} : { fault: "A mesh needs a piece that has not come" };
      return isWanted && !this.#isClosed ? { frame: await this.#workshop.make(this.kinds[kind], mesh) } : {};
    } catch (error) {
      return { fault: messageOf(error) };
    }
  }

  #deliver({ numbers, buffer }: Packet, jobs: Job[]): void {
    jobs.forEach(({ serialAt, meshAt, frame }, place) => {
      numbers[meshAt] = place;
      if (!frame) numbers[serialAt] = NOBODY;
    });
    const fault = jobs.find((job) => job.fault)?.fault;
    const meshes = jobs.map(({ frame }) => frame);
    try {
      if (fault && !this.#isClosed) this.listener.damage(fault);
      if (!this.#isClosed) this.listener.packet(buffer, meshes);
    } finally {
      for (const mesh of meshes) mesh?.release();
    }
  }
}
