// One connection with all that lives and ends with it: its commands, its decoder, its descriptions and its seats.

import { checkLevels } from "../codec/levels";
import { NOBODY, type Packet } from "../codec/packet";
import type { Description, Roster, ServerMessage } from "../generated/kinemesh_pb";
import { Commander } from "./commander";
import { Connection, type Socket } from "./connection";
import { Decoding } from "./decoding";
import { checkDescription } from "./description";
import type { Member } from "./member";
import type { Kind } from "./playback";
import { type SessionOptions, USUAL_MESH_STORE } from "./session-types";

const DEFAULT_SILENCE_MS = 5000;
/** A description can be megabytes, and a browser tells nothing of a message until it has all of it. */
const DESCRIPTION_SILENCE_MS = 60_000;

export interface LineListener {
  /** Returns the kind that the description belongs to. */
  description(description: Description): Kind;
  roster(roster: Roster): void;
  packet(packet: Packet): void;
  damage(error: Error): void;
}

export class Line {
  readonly connection: Connection;
  readonly commander: Commander;
  /** Those that have been described on this connection. */
  readonly kinds = new Map<string, Kind>();
  /** By instance. */
  readonly seats = new Map<number, Member>();
  /** The name of each spawn that is unanswered. */
  readonly spawning: string[] = [];
  /** Of the session's clock. */
  fps = 0;

  #decoding: Decoding | undefined;
  #awaitsRoster: boolean;
  #isClosing = false;

  constructor(
    socket: Socket,
    private readonly options: SessionOptions,
    private readonly inRoom: boolean,
    private readonly listener: LineListener,
  ) {
    this.#awaitsRoster = inRoom;
    this.connection = new Connection(socket, {
      news: (body) => this.#hear(body),
      tick: (message) => this.decoding.decode(message),
      snapshot: ({ instance, data }) => this.seats.get(instance)?.keepSnapshot(data),
      patienceMs: () => this.#patienceMs(),
      end: () => {
        this.#decoding?.close();
        for (const member of this.seats.values()) member.seat = undefined;
      },
    });
    this.commander = new Commander(this.connection);
  }

  /** Made when it is first needed, so that a try that fails starts no worker. */
  get decoding(): Decoding {
    this.#decoding ??= this.#startDecoding();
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

  setRate(fps: number): void {
    if (!(Number.isFinite(fps) && fps > 0)) throw new Error("the session has no frame rate");
    if (fps !== this.fps) this.decoding.give(["rate", fps]);
    this.fps = fps;
  }

  /** Throws unless it has been described. */
  kindOf(name: string): Kind {
    const kind = this.kinds.get(name);
    if (!kind) throw new Error(`character "${name}" was not described`);
    return kind;
  }

  /** Without a member, the instance's frames are decoded and passed over. */
  seat(instance: number, name: string, member?: Member): void {
    this.decoding.give(["add", instance, member?.serial ?? NOBODY, name]);
    if (!member) return;
    this.seats.set(instance, member);
    member.seat = { instance, line: this };
    if (this.#isClosing) this.#withdraw(member);
  }

  /** Returns whoever sat there. */
  unseat(instance: number): Member | undefined {
    const member = this.seats.get(instance);
    this.decoding.give(["remove", instance]);
    this.seats.delete(instance);
    if (member) member.seat = undefined;
    return member;
  }

  /** A room would take a bare close for a loss, and keep the characters for their owner to come back. */
  close(): void {
    if (this.#isClosing) return;
    this.#isClosing = true;
    if (this.inRoom) for (const member of this.seats.values()) this.#withdraw(member);
    this.connection.close(this.inRoom);
  }

  #withdraw(member: Member): void {
    if (member.owned) void member.remove();
  }

  #patienceMs(): number {
    const { silenceMs = DEFAULT_SILENCE_MS } = this.options;
    const mayBeDescribing = this.#awaitsRoster || this.spawning.some((name) => !this.kinds.has(name));
    return this.connection.limits && mayBeDescribing
      ? Math.max(silenceMs, DESCRIPTION_SILENCE_MS)
      : silenceMs;
  }

  #hear(body: ServerMessage["body"]): void {
    if (body.case === "description") this.#describe(body.value);
    else if (body.case === "move" && this.options.reconnect !== false) this.connection.leave();
    else if (body.case === "roster") {
      this.#awaitsRoster = false;
      this.listener.roster(body.value);
    }
  }

  #startDecoding(): Decoding {
    const { connection, listener } = this;
    return new Decoding(this.options.worker ?? true, this.options.meshStore ?? USUAL_MESH_STORE, {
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

  #describe(description: Description): void {
    if (this.kinds.has(description.name)) return;
    checkDescription(description);
    checkLevels(description);
    const kind = this.listener.description(description);
    this.kinds.set(description.name, kind);
    this.decoding.describe(description);
    this.announceBasis(kind);
  }
}
