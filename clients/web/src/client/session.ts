// A session on a server: its characters, and the clock that plays them.
import type { Basis } from "../codec/basis";
import type { CharacterSummary, Spawned, Tick } from "../generated/kinemesh_pb";
import { loadBasis } from "./basis-store";
import { Character } from "./character";
import { Commander } from "./commander";
import { Connection, type ConnectionListener, type Socket } from "./connection";
import { checkDescription } from "./description";
import type { DisconnectedError } from "./errors";
import type { Placement } from "./frame-buffer";
import { checkLevels } from "./levels";
import { type Kind, Playback } from "./playback";
import { PlaybackClock } from "./playback-clock";
import { checkCount, checkView, DEFAULT_VIEW, toWire, type View } from "./view";

export interface SessionOptions {
  /** Stops the server from lowering views on a slow link. It still keeps to a budget. */
  fixedViews?: boolean;
}

export interface SpawnOptions extends Partial<Placement> {
  view?: Partial<View>;
}

export interface Statistics {
  /** Of the ticks' WebSocket payload. */
  bitsPerSecond: number;
  /** Undefined until it has been measured. */
  roundTripMs: number | undefined;
  /** What the jitter buffer adds. */
  bufferMs: number;
}

export class Session {
  /** The characters that the server offers. */
  catalogue: readonly CharacterSummary[] = [];
  /** The most characters that the session may hold. */
  capacity = 0;

  private readonly connection: Connection;
  private readonly commander: Commander;
  private readonly clock = new PlaybackClock();
  private readonly kinds = new Map<string, Kind>();
  private readonly basisLoads = new Map<Kind, Promise<Basis | undefined>>();
  private readonly members = new Map<number, { character: Character; playback: Playback }>();
  private readonly streamUrl: string;
  private fps = 0;

  /** Greets the server on a new socket, such as `new WebSocket(url)`. Rejects with a DisconnectedError. */
  static async open(socket: Socket, options: SessionOptions = {}): Promise<Session> {
    const session = new Session(socket, options);
    const { characters, limits } = await session.connection.welcome;
    session.catalogue = characters;
    session.capacity = limits?.instances ?? 1;
    session.commander.messageBytes = limits?.messageBytes ?? 0;
    return session;
  }

  private constructor(socket: Socket, { fixedViews }: SessionOptions) {
    const listener: ConnectionListener = {
      description: (description) => {
        checkDescription(description);
        checkLevels(description);
        if (!this.kinds.has(description.name))
          this.kinds.set(description.name, { description, basis: undefined });
      },
      tick: (tick) => this.receive(tick),
    };
    this.connection = new Connection(socket, listener, fixedViews);
    this.commander = new Commander(this.connection);
    this.streamUrl = socket.url;
  }

  /** Oldest first. */
  get characters(): Character[] {
    return Array.from(this.members.values(), ({ character }) => character);
  }

  /** Resolves when the session ends, for any reason. */
  get closed(): Promise<DisconnectedError> {
    return this.connection.closed;
  }

  get statistics(): Statistics {
    return {
      bitsPerSecond: 8 * this.connection.tickBytes.perSecond(performance.now()),
      roundTripMs: this.connection.roundTripMs,
      bufferMs: 1000 * this.clock.buffer,
    };
  }

  /**
   * Adds a character: by default the server's first, at the origin. Unless its view says "vertex", it changes
   * over to the basis stream when the basis has arrived.
   */
  async spawn(name = "", { view: changes, ...placement }: SpawnOptions = {}): Promise<Character> {
    const view = { ...DEFAULT_VIEW, ...changes };
    checkView(view);
    const hasBasis = this.kinds.get(name || this.catalogue[0]?.name)?.basis !== undefined;
    return this.connection.request(
      (id) => ({ case: "spawn", value: { ...placement, id, character: name, view: toWire(view, hasBasis) } }),
      (result) => {
        if (result.case !== "spawned") throw new Error("a spawn's reply names no character");
        const character = this.add(result.value, view);
        // The basis may have come since the request was made.
        if (!hasBasis && character.basis) changeOver(character);
        return character;
      },
    );
  }

  /**
   * Resolves to a character's basis when it has arrived, or to undefined if it is private. Rejects if it cannot
   * be loaded; the character then stays on the vertex stream.
   */
  basisOf({ description }: Character): Promise<Basis | undefined> {
    const kind = this.kinds.get(description.name);
    if (!kind) return Promise.reject(new Error(`This session has no character "${description.name}".`));
    const loading = this.basisLoads.get(kind) ?? this.fetchBasis(kind);
    this.basisLoads.set(kind, loading);
    return loading;
  }

  /** Sends all the commands that `give` gives together, and returns its result. Each has its own outcome. */
  batch<T>(give: () => T): T {
    return this.commander.batch(give);
  }

  /** Asks the server to keep the ticks under a rate, by lowering views. 0 lifts the limit. */
  setBudget(bytesPerSecond: number): void {
    checkCount("budget", bytesPerSecond);
    this.connection.tell({ case: "budget", value: { bytesPerSecond } });
  }

  /** Brings every character's pose and events to `nowMs`, on the clock of `performance.now()`. */
  update(nowMs: number): void {
    const time = this.clock.read(nowMs / 1000);
    if (time === undefined) return;
    for (const { playback } of this.members.values()) playback.show(time, this.clock.spacing);
  }

  close(): void {
    this.connection.close();
  }

  private add({ instance, character: name, fps }: Spawned, view: View): Character {
    const kind = this.kinds.get(name);
    if (!kind) throw new Error(`character "${name}" was not described`);
    if (!(Number.isFinite(fps) && fps > 0)) throw new Error("the session has no frame rate");
    if (this.members.has(instance)) throw new Error(`two characters have the number ${instance}`);
    const { connection, commander } = this;
    const playback = new Playback(kind);
    // A failure is for whoever calls basisOf.
    const wantBasis = () => void this.basisOf(character).catch(() => {});
    const leave = () => void this.members.delete(instance);
    const character = new Character(
      { instance, kind, playback, connection, commander, wantBasis, leave },
      view,
    );
    this.members.set(instance, { character, playback });
    this.fps = fps;
    if (view.stream === "basis") wantBasis();
    return character;
  }

  private async fetchBasis(kind: Kind): Promise<Basis | undefined> {
    const { description } = kind;
    if (!description.basis) return undefined;
    kind.basis = await loadBasis(this.streamUrl, description.basis, description.pointCount);
    for (const character of this.characters) {
      if (character.description === description) changeOver(character);
    }
    return kind.basis;
  }

  private receive(tick: Tick): void {
    if (this.fps === 0) throw new Error("a tick came before any character");
    const time = Number(tick.number) / this.fps;
    for (const frame of tick.frames) {
      const member = this.members.get(frame.instance);
      if (!member) throw new Error(`tick ${tick.number} moves an unknown character`);
      member.playback.receive(frame, time, this.fps);
    }
    this.clock.arrive(time, performance.now() / 1000);
  }
}

/** If the server refuses, the character plays on as it is. */
function changeOver(character: Character): void {
  if (character.view.stream === "basis") character.setView({}).catch(() => {});
}
