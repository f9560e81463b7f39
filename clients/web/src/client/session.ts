// A session on a server: its characters, the clock that plays them, and the connections that come and go.
import type { Basis } from "../codec/basis";
import type { Packet } from "../codec/packet";
import { type CharacterSummary, CloseCode } from "../generated/kinemesh_pb";
import { streamAddress } from "./address";
import { Cast } from "./cast";
import type { Character } from "./character";
import type { Socket } from "./connection";
import { DisconnectedError } from "./errors";
import type { Placement } from "./frame";
import { Line } from "./line";
import { type Attempt, Link, type SessionState } from "./link";
import { PlaybackClock } from "./playback-clock";
import { checkCount, checkView, DEFAULT_VIEW, type View } from "./view";

export interface SessionOptions {
  /** Stops the server from lowering views on a slow link. It still keeps to a budget. */
  fixedViews?: boolean;
  /** Unless this is false, no frames are sent while the document is hidden. */
  pauseWhenHidden?: boolean;
  /** Unless this is false, a lost connection is made again. */
  reconnect?: boolean;
  /** Unless this is false, frames are decoded in a worker, where one can be had. */
  worker?: boolean;
  /** In place of the global one, which Node.js lacks before version 22. That of the `ws` package will do. */
  WebSocket?: new (
    url: string,
  ) => Socket;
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
  decoding: "worker" | "thread";
}

export interface SessionEvents {
  /** After each change of state, and each try that fails. */
  state: SessionState;
  /** Trouble that the session outlives: a damaged tick, a basis that cannot be had, a refused respawn. */
  error: Error;
}

/** Resolves when the session is open. If the first try fails, it rejects with a DisconnectedError. */
export async function connect(url: string | URL, options?: SessionOptions): Promise<Session> {
  const session = new Session(url, options);
  await new Promise<void>((resolve, reject) => {
    const off = session.on("state", (state) => {
      off();
      if (state === "open") return resolve();
      reject(session.reason);
      session.close();
    });
  });
  return session;
}

export class Session {
  /** The characters that the server offers. */
  catalogue: readonly CharacterSummary[] = [];
  /** The most characters that the session may hold. */
  capacity = 0;
  /** Resolves when the session is first open. Rejects with a DisconnectedError if it ends before that. */
  readonly ready: Promise<void>;
  /** The WebSocket's address. */
  readonly url: string;

  private readonly link: Link;
  private readonly cast: Cast;
  private readonly listeners = { state: new Set(), error: new Set() } as {
    [Type in keyof SessionEvents]: Set<(value: SessionEvents[Type]) => void>;
  };
  private line!: Line;
  private clock = new PlaybackClock();
  private newestTime = 0;
  private budget = 0;
  private pausedByHand = false;
  private nextOpening: Promise<void> | undefined;

  /** Keeps trying to connect until it is refused or closed. Throws a TypeError if `url` can name no server. */
  constructor(
    url: string | URL,
    private readonly options: SessionOptions = {},
  ) {
    this.url = streamAddress(url);
    this.cast = new Cast({
      url: this.url,
      useWorker: options.worker ?? true,
      line: () => this.line,
      absence: () => this.absence(),
      report: (error) => this.emit("error", error),
    });
    this.link = new Link(
      () => this.dial(),
      options.reconnect ?? true,
      () => this.announceState(),
    );
    this.link.start();
    this.ready = this.whenOpen();
    this.ready.catch(() => {}); // Not everyone waits for it.
    globalThis.document?.addEventListener("visibilitychange", this.applyPause);
  }

  get state(): SessionState {
    return this.link.state;
  }

  /** Why the session is not open, once a try has failed. */
  get reason(): DisconnectedError | undefined {
    return this.link.reason;
  }

  /** While it waits to try again: when it will, on the clock of `performance.now()`. */
  get retryAtMs(): number | undefined {
    return this.link.retryAtMs;
  }

  /** Oldest first. */
  get characters(): Character[] {
    return this.cast.members.map(({ character }) => character as Character);
  }

  /** Ticks a second. 0 before a connection's first character. */
  get fps(): number {
    return this.cast.fps;
  }

  /** The number of the newest tick that has come on this connection. */
  get tick(): number {
    return Math.round(this.newestTime * this.fps);
  }

  get statistics(): Statistics {
    const { connection, decodesInWorker } = this.line;
    return {
      bitsPerSecond: 8 * connection.tickBytes.perSecond(performance.now()),
      roundTripMs: connection.roundTripMs,
      bufferMs: 1000 * this.clock.buffer,
      decoding: decodesInWorker ? "worker" : "thread",
    };
  }

  /** While it is set, no frames are sent. The characters play on at the server, and take commands. */
  get paused(): boolean {
    return this.pausedByHand;
  }

  set paused(paused: boolean) {
    this.pausedByHand = paused;
    this.applyPause();
  }

  /** Returns a function that removes the listener. */
  on<Type extends keyof SessionEvents>(
    type: Type,
    listener: (value: SessionEvents[Type]) => void,
  ): () => void {
    this.listeners[type].add(listener);
    return () => void this.listeners[type].delete(listener);
  }

  /** If it is waiting to try again, it tries now. */
  retry(): void {
    if (this.retryAtMs !== undefined) this.link.start();
  }

  /**
   * Adds a character, as soon as the session is open: by default the server's first, at the origin. Unless its
   * view says "vertex", it changes over to the basis stream when the basis has arrived.
   */
  async spawn(name = "", { view: changes, ...placement }: SpawnOptions = {}): Promise<Character> {
    const view = { ...DEFAULT_VIEW, ...changes };
    checkView(view);
    if (this.state !== "open") await this.whenOpen();
    return this.cast.spawn(this.line, name || (this.catalogue[0]?.name ?? ""), placement, view);
  }

  /**
   * Resolves to a character's basis when it has arrived, or to undefined if it is private. Rejects if it cannot
   * be loaded; the character then stays on the vertex stream.
   */
  async basisOf(character: Character): Promise<Basis | undefined> {
    const member = this.cast.members.find((each) => each.character === character);
    if (!member) throw new Error(`This session has no such character "${character.description.name}".`);
    return this.cast.basisOf(member.playback.kind);
  }

  /** Sends all the commands that `give` gives together, and returns its result. Each has its own outcome. */
  batch<T>(give: () => T): T {
    return this.line.commander.batch(give);
  }

  /** Asks the server to keep the ticks under a rate, by lowering views. 0 lifts the limit. */
  setBudget(bytesPerSecond: number): void {
    checkCount("budget", bytesPerSecond);
    this.budget = bytesPerSecond;
    this.line.connection.tell({ case: "budget", value: { bytesPerSecond } });
  }

  /** Brings every character's pose and events to `nowMs`, on the clock of `performance.now()`. */
  update(nowMs = performance.now()): void {
    const { clock } = this;
    const { members } = this.cast;
    clock.read(nowMs / 1000);
    for (let at = 0; at < members.length; at++) members[at].playback.show(clock);
  }

  /** Ends the session for good, and frees its socket, worker and timers. */
  close(): void {
    this.line.connection.close();
    this.link.end("closed", new DisconnectedError("The session was closed.", CloseCode.UNSPECIFIED));
  }

  private dial(): Attempt {
    const Socket = this.options.WebSocket ?? globalThis.WebSocket;
    if (!Socket)
      throw new TypeError('There is no WebSocket here. Pass that of the "ws" package as an option.');
    const line = new Line(new Socket(this.url), this.options, {
      description: (description) => this.cast.kindOf(description),
      packet: (packet) => this.receive(packet),
      damage: (error) => this.emit("error", error),
    });
    this.line = line;
    const { closed } = line.connection;
    void closed.then(() => this.cast.unseatAll());
    return { opened: this.resume(line), closed };
  }

  /** Brings a new connection to where the last one was. */
  private async resume(line: Line): Promise<void> {
    const { connection, commander } = line;
    this.cast.forgetFailedBases();
    const { characters, limits } = await connection.welcome;
    this.catalogue = characters;
    this.capacity = limits?.instances ?? 1;
    commander.messageBytes = limits?.messageBytes ?? 0;
    this.clock = new PlaybackClock();
    this.newestTime = 0;
    this.applyPause();
    if (this.budget > 0) this.setBudget(this.budget);
    await this.cast.restore(line);
    if (connection.ending) throw connection.ending;
  }

  private receive(packet: Packet): void {
    const time = packet.numbers[0];
    if (Number.isNaN(time)) return;
    this.newestTime = time;
    this.cast.deliver(packet);
    this.clock.arrive(time, performance.now() / 1000);
  }

  private readonly applyPause = (): void => {
    const hidden = this.options.pauseWhenHidden !== false && globalThis.document?.hidden === true;
    const paused = this.pausedByHand || hidden;
    const { connection } = this.line;
    if (!connection.setPaused(paused) || paused) return;
    // The gap is not jitter, and nothing is to glide across it.
    this.clock = new PlaybackClock();
    for (const { playback } of this.cast.members) playback.restart();
  };

  private announceState(): void {
    if (this.link.ended) globalThis.document?.removeEventListener("visibilitychange", this.applyPause);
    this.emit("state", this.state);
  }

  private whenOpen(): Promise<void> {
    if (this.link.ended) return Promise.reject(this.absence());
    this.nextOpening ??= new Promise((resolve, reject) => {
      const off = this.on("state", (state) => {
        if (state !== "open" && !this.link.ended) return;
        off();
        this.nextOpening = undefined;
        if (state === "open") resolve();
        else reject(this.absence());
      });
    });
    return this.nextOpening;
  }

  private absence(): DisconnectedError {
    return this.reason ?? new DisconnectedError("The session is not open.", CloseCode.UNSPECIFIED);
  }

  private emit<Type extends keyof SessionEvents>(type: Type, value: SessionEvents[Type]): void {
    for (const listener of [...this.listeners[type]]) {
      try {
        listener(value);
      } catch (error) {
        // The application's own fault is for its console, and must not end the connection.
        queueMicrotask(() => {
          throw error;
        });
      }
    }
  }
}
