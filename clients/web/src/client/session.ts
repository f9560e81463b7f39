// A session on a server: its characters, the clock that plays them, and the connections that come and go.
import type { Basis } from "../codec/basis";
import { Entry, type Packet } from "../codec/packet";
import { type CharacterSummary, CloseCode, type Description, Role } from "../generated/kinemesh_pb";
import { streamAddress } from "./address";
import { Cast } from "./cast";
import type { Character } from "./character";
import { Emitter } from "./emitter";
import { DisconnectedError } from "./errors";
import { Line } from "./line";
import { type Attempt, Link, type SessionState } from "./link";
import { PlaybackClock } from "./playback-clock";
import { followRoster } from "./roster";
import {
  type SessionEvents,
  type SessionOptions,
  type SpawnOptions,
  type Statistics,
  USUAL_MESH_STORE,
} from "./session-types";
import { Pass } from "./token";
import { checkCount, toWire, type View, wholeView } from "./view";

/** For the package's other entry points: where a description's blobs are to be fetched from. */
export const sessionsOf = new WeakMap<Description, Session>();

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
  /** The most characters that the session may own. */
  capacity = 0;
  /** A viewer may only watch a room. */
  role: "player" | "viewer" = "player";
  /** Undefined for a session of one's own. */
  readonly room: string | undefined;
  /** Resolves when the session is first open. Rejects with a DisconnectedError if it ends before that. */
  readonly ready: Promise<void>;
  /** The WebSocket's address. */
  readonly url: string;

  readonly #link: Link;
  readonly #cast: Cast;
  readonly #events = new Emitter<SessionEvents>();
  readonly #pass: Pass;
  readonly #othersView: View;
  #line!: Line;
  #clock = new PlaybackClock();
  #newestTime = 0;
  #budget = 0;
  #pausedByHand = false;
  #nextOpening: Promise<void> | undefined;

  /** Keeps trying to connect until it is refused or closed. Throws a TypeError if `url` can name no server. */
  constructor(
    url: string | URL,
    private readonly options: SessionOptions = {},
  ) {
    this.url = streamAddress(url, options.room);
    this.room = new URL(this.url).searchParams.get("room") ?? undefined;
    checkCount("meshStore", options.meshStore ?? 0);
    this.#pass = new Pass(options.token);
    this.#othersView = wholeView(options.othersView);
    this.#cast = new Cast(this.url, options.worker ?? true, this.#events);
    this.#link = new Link(
      () => this.#dial(),
      options.reconnect ?? true,
      () => this.#announceState(),
    );
    this.#link.start();
    this.ready = this.#whenOpen();
    this.ready.catch(() => {}); // Not everyone waits for it.
    globalThis.document?.addEventListener("visibilitychange", this.#applyPause);
  }

  get state(): SessionState {
    return this.#link.state;
  }

  /** Why the session is not open, once a try has failed. */
  get reason(): DisconnectedError | undefined {
    return this.#link.reason;
  }

  /** While it waits to try again: when it will, on the clock of `performance.now()`. */
  get retryAtMs(): number | undefined {
    return this.#link.retryAtMs;
  }

  /** Its own, oldest first. */
  get characters(): Character[] {
    return this.#cast.list(true).map(({ character }) => character);
  }

  /** In a room: those of other connections, oldest first. */
  get others(): Character[] {
    return this.#cast.list(false).map(({ character }) => character);
  }

  /** Ticks a second. 0 until a connection's clock runs. */
  get fps(): number {
    return this.#line.fps;
  }

  /** The number of the newest tick that has come on this connection. */
  get tick(): number {
    return Math.round(this.#newestTime * this.fps);
  }

  get statistics(): Statistics {
    const { connection, decodesInWorker } = this.#line;
    return {
      bitsPerSecond: 8 * connection.tickBytes.perSecond(performance.now()),
      roundTripMs: connection.roundTripMs,
      bufferMs: 1000 * this.#clock.buffer,
      decoding: decodesInWorker ? "worker" : "thread",
    };
  }

  /** While it is set, no frames are sent. The characters play on at the server, and take commands. */
  get paused(): boolean {
    return this.#pausedByHand;
  }

  set paused(paused: boolean) {
    this.#pausedByHand = paused;
    this.#applyPause();
  }

  /** Returns a function that removes the listener. */
  on<Type extends keyof SessionEvents>(
    type: Type,
    listener: (value: SessionEvents[Type]) => void,
  ): () => void {
    return this.#events.on(type, listener);
  }

  /** If it is waiting to try again, it tries now. */
  retry(): void {
    if (this.retryAtMs !== undefined) this.#link.start();
  }

  /**
   * Adds a character, as soon as the session is open: by default the server's first, at the origin. Unless its
   * view says "vertex", it changes over to the basis stream when the basis has arrived.
   */
  async spawn(name = "", options: SpawnOptions = {}): Promise<Character> {
    const view = wholeView(options.view);
    for (;;) {
      if (this.state !== "open") await this.#whenOpen();
      const line = this.#line;
      try {
        return await this.#cast.spawn(line, name || (this.catalogue[0]?.name ?? ""), options, view);
      } catch (error) {
        if (!(error instanceof DisconnectedError)) throw error;
        await line.connection.closed; // By then the state has followed.
      }
    }
  }

  /**
   * Resolves to a character's basis when it has arrived, or to undefined if it is private. Rejects if it cannot
   * be loaded; the character then stays on the vertex stream.
   */
  async basisOf(character: Character): Promise<Basis | undefined> {
    const member = this.#cast.members.find((each) => each.character === character);
    if (!member) throw new Error(`This session has no such character "${character.description.name}".`);
    return this.#cast.kinds.basisOf(member.playback.kind);
  }

  /** Sends all the commands that `give` gives together, and returns its result. Each has its own outcome. */
  batch<T>(give: () => T): T {
    return this.#line.commander.batch(give);
  }

  /** Asks the server to keep the ticks under a rate, by lowering views. 0 lifts the limit. */
  setBudget(bytesPerSecond: number): void {
    checkCount("budget", bytesPerSecond);
    this.#budget = bytesPerSecond;
    this.#line.connection.tell({ case: "budget", value: { bytesPerSecond } });
  }

  /** Brings every character's pose and events to `nowMs`, on the clock of `performance.now()`. */
  update(nowMs = performance.now()): void {
    const clock = this.#clock;
    const { members } = this.#cast;
    clock.read(nowMs / 1000);
    for (let at = 0; at < members.length; at++) members[at].playback.show(clock);
  }

  /**
   * Ends the session for good, and frees its socket, worker and timers. In a room its characters are removed first,
   * which takes a round trip; it resolves after that.
   */
  async close(): Promise<void> {
    const line = this.#line;
    this.#link.end("closed", new DisconnectedError("The session was closed.", CloseCode.UNSPECIFIED));
    line.close();
    await line.connection.closed;
  }

  #dial(): Attempt {
    const Socket = this.options.WebSocket ?? globalThis.WebSocket;
    if (!Socket)
      throw new TypeError('There is no WebSocket here. Pass that of the "ws" package as an option.');
    const line: Line = new Line(new Socket(this.url), this.options, this.room !== undefined, {
      description: (description) => {
        sessionsOf.set(description, this);
        return this.#cast.kinds.learn(description, line);
      },
      roster: (roster) => followRoster(roster, line, this.#cast, this.#othersView),
      packet: (packet) => this.#receive(packet),
      damage: (error) => this.#events.emit("error", error),
    });
    this.#line = line;
    const { connection } = line;
    const wishes = {
      fixedViews: this.options.fixedViews,
      snapshots: true,
      meshes: true,
      looks: true,
      meshStore: this.options.meshStore ?? USUAL_MESH_STORE,
      view: toWire(this.#othersView, false),
    };
    const canRenew = this.#pass.present(connection, (token) => connection.greet({ ...wishes, token }));
    return { opened: this.#resume(line), closed: connection.closed, canRenew };
  }

  /** Brings a new connection to where the last one was. */
  async #resume(line: Line): Promise<void> {
    const { connection } = line;
    this.#cast.kinds.forgetFailedBases();
    const { characters, limits, role } = await connection.welcome;
    this.catalogue = characters;
    this.capacity = limits?.instances ?? 0;
    this.role = role === Role.VIEWER ? "viewer" : "player";
    this.#newestTime = 0;
    this.#restartClock();
    this.#applyPause();
    if (this.#budget > 0) this.setBudget(this.#budget);
    await this.#cast.restore(line, characters);
    if (connection.ending) throw connection.ending;
  }

  #receive(packet: Packet): void {
    const time = packet.numbers[0];
    if (Number.isNaN(time)) return;
    this.#newestTime = time;
    // One that came only for a roster or a snapshot says nothing of how evenly frames come.
    if (packet.numbers[1] === Entry.Frame) this.#clock.arrive(time, performance.now() / 1000);
    this.#cast.deliver(packet, this.fps);
  }

  readonly #applyPause = (): void => {
    const hidden = this.options.pauseWhenHidden !== false && globalThis.document?.hidden === true;
    const paused = this.#pausedByHand || hidden;
    if (this.#line.connection.setPaused(paused) && !paused) this.#restartClock();
  };

  /** The gap before is not jitter, and nothing is to glide across it. */
  #restartClock(): void {
    this.#clock = new PlaybackClock();
    for (const { playback } of this.#cast.members) playback.restart();
  }

  #announceState(): void {
    if (this.#link.ended) {
      globalThis.document?.removeEventListener("visibilitychange", this.#applyPause);
      this.#cast.end(this.#absence());
    }
    this.#events.emit("state", this.state);
  }

  #whenOpen(): Promise<void> {
    if (this.#link.ended) return Promise.reject(this.#absence());
    this.#nextOpening ??= new Promise((resolve, reject) => {
      const off = this.on("state", (state) => {
        if (state !== "open" && !this.#link.ended) return;
        off();
        this.#nextOpening = undefined;
        if (state === "open") resolve();
        else reject(this.#absence());
      });
    });
    return this.#nextOpening;
  }

  #absence(): DisconnectedError {
    return this.reason ?? new DisconnectedError("The session is not open.", CloseCode.UNSPECIFIED);
  }
}
