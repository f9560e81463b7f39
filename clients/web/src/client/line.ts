// One connection with all that lives and ends with it: its commands, its decoder and its descriptions.

import { checkLevels } from "../codec/levels";
import type { Packet } from "../codec/packet";
import type { Description } from "../generated/kinemesh_pb";
import { Commander } from "./commander";
import { Connection, type Socket } from "./connection";
import { Decoding } from "./decoding";
import { checkDescription } from "./description";
import type { Kind } from "./playback";

export interface LineListener {
  /** Returns the kind that the description belongs to. */
  description(description: Description): Kind;
  packet(packet: Packet): void;
  damage(error: Error): void;
}

export class Line {
  readonly connection: Connection;
  readonly commander: Commander;
  /** Those that have been described on this connection. */
  readonly kinds = new Map<string, Kind>();

  #decoding: Decoding | undefined;

  constructor(
    socket: Socket,
    private readonly options: { fixedViews?: boolean; worker?: boolean },
    private readonly listener: LineListener,
  ) {
    this.connection = new Connection(
      socket,
      {
        description: (description) => this.describe(description),
        tick: (message) => this.decoding.decode(message),
        end: () => this.#decoding?.close(),
      },
      options.fixedViews,
    );
    this.commander = new Commander(this.connection);
  }

  /** Made when it is first needed, so that a try that fails starts no worker. */
  get decoding(): Decoding {
    this.#decoding ??= this.startDecoding();
    return this.#decoding;
  }

  get decodesInWorker(): boolean {
    return this.#decoding?.inWorker ?? false;
  }

  /** Lets the decoder take coefficients for this kind, if it has a basis. */
  announceBasis(kind: Kind): void {
    const { description, basis } = kind;
    if (basis && this.kinds.get(description.name) === kind) {
      this.#decoding?.give(["basis", description.name, basis.componentCount]);
    }
  }

  private startDecoding(): Decoding {
    const { connection, listener } = this;
    return new Decoding(this.options.worker ?? true, {
      packet: (packet) => {
        listener.packet(packet);
        // Only now, so that a page that falls behind is sent less instead of gathering a backlog.
        connection.acknowledge();
      },
      damage: (message) => {
        connection.tell({ case: "resync", value: {} });
        listener.damage(new Error(message));
      },
      failure: (message) => connection.fail(message),
    });
  }

  private describe(description: Description): void {
    if (this.kinds.has(description.name)) return;
    checkDescription(description);
    checkLevels(description);
    const kind = this.listener.description(description);
    this.kinds.set(description.name, kind);
    this.decoding.describe(description);
    this.announceBasis(kind);
  }
}
