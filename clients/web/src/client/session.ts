// A session on a server: its characters, and the clock that plays them.
import type { CharacterSummary, Description, Spawned, Tick } from "../generated/kinemesh_pb";
import { Character } from "./character";
import { Connection, type Socket } from "./connection";
import { checkDescription } from "./description";
import type { DisconnectedError } from "./errors";
import { PlaybackClock } from "./playback-clock";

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

  private readonly connection: Connection;
  private readonly clock = new PlaybackClock();
  private readonly descriptions = new Map<string, Description>();
  private readonly characters = new Map<number, Character>();
  private fps = 0;

  /** Greets the server on a new socket, such as `new WebSocket(url)`. Rejects with a DisconnectedError. */
  static async open(socket: Socket): Promise<Session> {
    const session = new Session(socket);
    session.catalogue = (await session.connection.welcome).characters;
    return session;
  }

  private constructor(socket: Socket) {
    this.connection = new Connection(socket, {
      description: (description) => {
        checkDescription(description);
        this.descriptions.set(description.name, description);
      },
      tick: (tick) => this.receive(tick),
    });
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

  /** Puts a character at the origin: by default, the server's first. */
  spawn(name = ""): Promise<Character> {
    return this.connection.request(
      (id) => ({ case: "spawn", value: { id, character: name } }),
      (result) => {
        if (result.case !== "spawned") throw new Error("a spawn's reply names no character");
        return this.add(result.value);
      },
    );
  }

  /** Brings every character's pose and events to `nowMs`, on the clock of `performance.now()`. */
  update(nowMs: number): void {
    const time = this.clock.read(nowMs / 1000);
    if (time === undefined) return;
    for (const character of this.characters.values()) character.show(time);
  }

  close(): void {
    this.connection.close();
  }

  private add({ instance, character: name, fps }: Spawned): Character {
    const description = this.descriptions.get(name);
    if (!description) throw new Error(`character "${name}" was not described`);
    if (!(Number.isFinite(fps) && fps > 0)) throw new Error("the session has no frame rate");
    const character = new Character(description, instance, this.connection, fps);
    this.characters.set(instance, character);
    this.fps = fps;
    return character;
  }

  private receive(tick: Tick): void {
    if (this.characters.size === 0) throw new Error("a tick came before any character");
    const time = Number(tick.number) / this.fps;
    for (const frame of tick.frames) {
      const character = this.characters.get(frame.instance);
      if (!character) throw new Error(`tick ${tick.number} moves an unknown character`);
      character.receive(frame, time);
    }
    this.clock.arrive(time, performance.now() / 1000);
  }
}
