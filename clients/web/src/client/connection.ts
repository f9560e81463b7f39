// One WebSocket to a server, and the protocol's bookkeeping on it: the greeting, acknowledgements, pings, and
// matching replies to requests. It knows nothing of characters.
import type { MessageInitShape } from "@bufbuild/protobuf";
import { checkHolds } from "../codec/check";
import {
  CloseCode,
  type HelloSchema,
  type Limits,
  type Reply,
  type ServerMessage,
  type Snapshot,
  Version,
  type Welcome,
} from "../generated/kinemesh_pb";
import { checkLimit, DisconnectedError, messageOf, RefusedError } from "./errors";
import { type ClientBody, decodeServerMessage, encodeClientMessage, snapshotsOfTick } from "./messages";
import { Outbox } from "./outbox";
import { RateMeter } from "./rate-meter";

export type { ClientBody };

const PING_INTERVAL_MS = 1000;
/** How long a deliberate close waits for the answers to open requests. */
const PARTING_MS = 2000;
/** The share of a new sample in the round trip's running mean. */
const ROUND_TRIP_GAIN = 0.3;

/** The first byte of a message that holds a Tick. */
const MESSAGE_TICK = 0x0a;
/** An Ack up to its count, which always takes seven bytes, so that one buffer serves for all. */
const ACK_HEAD = [0x22, 8, 0x08];
const ACK_BYTES = 10;

/** The part of WebSocket that is used. Browsers have it, and so has the `ws` package for Node.js. */
export interface Socket {
  binaryType: string;
  send(data: Uint8Array<ArrayBuffer>): void;
  close(): void;
  /** Closes it without waiting for the other side. Only `ws` has this. */
  terminate?(): void;
  addEventListener(type: "open" | "error", listener: () => void): void;
  addEventListener(type: "close", listener: (event: { code: number }) => void): void;
  addEventListener(type: "message", listener: (event: { data: unknown }) => void): void;
}

/** An error thrown by the first two ends the connection, with that error's message. */
export interface ConnectionListener {
  /** Any message that is not the connection's own business. */
  news(body: ServerMessage["body"]): void;
  /** A whole message, not yet checked. Each is to be acknowledged. */
  tick(message: ArrayBuffer): void;
  snapshot(snapshot: Snapshot): void;
  /** For how long the server may now be silent. */
  patienceMs(): number;
  end(): void;
}

interface OpenRequest {
  answer(result: Reply["result"]): void;
  fail(error: Error): void;
}

export class Connection {
  /** Rejects with a DisconnectedError if the connection ends first. */
  readonly welcome: Promise<Welcome>;
  /** Resolves when the connection ends, for any reason. */
  readonly closed: Promise<DisconnectedError>;
  readonly tickBytes = new RateMeter();
  /** Undefined until the welcome. */
  limits: Limits | undefined;
  /** Undefined until the first ping is answered. */
  roundTripMs: number | undefined;
  /** Why it has ended, if it has. */
  ending: DisconnectedError | undefined;

  readonly #socket: Socket;
  readonly #listener: ConnectionListener;
  readonly #requests = new Map<number, OpenRequest>();
  readonly #outbox = new Outbox((bytes) => this.#socket.send(bytes));
  readonly #pulse = setInterval(() => this.#checkPulse(), PING_INTERVAL_MS);
  readonly #ack = Uint8Array.from({ length: ACK_BYTES }, (_, at) => ACK_HEAD[at] ?? 0);
  #parting: ReturnType<typeof setTimeout> | undefined;
  #hello: ClientBody | undefined;
  #isOpen = false;
  #nextRequestId = 1;
  #ticksHandled = 0;
  #paused = false;
  #awaitingPong = false;
  /** Counted in timer firings, not by a clock, so that a page that was frozen does not blame the server. */
  #silentMs = 0;
  #resolveWelcome!: (welcome: Welcome) => void;
  #resolveClosed!: (ending: DisconnectedError) => void;

  /** Takes over `socket`, which must not have opened yet. */
  constructor(socket: Socket, listener: ConnectionListener) {
    this.#socket = socket;
    this.#listener = listener;
    this.closed = new Promise((resolve) => {
      this.#resolveClosed = resolve;
    });
    this.welcome = new Promise((resolve, reject) => {
      this.#resolveWelcome = resolve;
      this.closed.then(reject);
    });
    const lost = (code?: number) =>
      this.end(this.limits ? "The connection was lost." : "The server cannot be reached.", code);
    socket.binaryType = "arraybuffer";
    socket.addEventListener("open", () => {
      this.#isOpen = true;
      this.#sendHello();
    });
    socket.addEventListener("message", (event) => this.#receive(event.data));
    socket.addEventListener("error", () => lost());
    socket.addEventListener("close", ({ code }) => lost(code in CloseCode ? code : undefined));
  }

  /** Says Hello as soon as the socket is open. */
  greet(wishes: Omit<MessageInitShape<typeof HelloSchema>, "$typeName">): void {
    this.#hello = { case: "hello", value: { ...wishes, version: Version.CURRENT, checked: true } };
    this.#sendHello();
  }

  /**
   * Sends the message that `build` makes for a request number, as soon as the server's limits allow `cost` more
   * commands. `accept` runs before any later message is handled, and its result is the promise's. Rejects with a
   * RefusedError or a DisconnectedError.
   */
  request<T>(
    build: (id: number) => ClientBody,
    accept: (result: Reply["result"]) => T,
    cost = 1,
  ): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.ending) throw this.ending;
      const id = this.#nextRequestId++;
      const bytes = encodeClientMessage(build(id));
      checkLimit("A message", bytes.length, "bytes", this.limits?.messageBytes);
      this.#requests.set(id, { answer: (result) => resolve(accept(result)), fail: reject });
      this.#outbox.post({ bytes, cost, isRequest: true });
    });
  }

  /** Sends a message that is no request. Before the welcome, and once it is leaving, this does nothing. */
  tell(body: ClientBody): void {
    if (!this.#outbox.isShut)
      this.#outbox.post({ bytes: encodeClientMessage(body), cost: 1, isRequest: false });
  }

  /** Asks for the last snapshots, with which the server ends the connection. Later requests fail then. */
  leave(): void {
    const bytes = encodeClientMessage({ case: "leave", value: {} });
    this.#outbox.post({ bytes, cost: 1, isRequest: true, isLast: true });
  }

  /** Gives the server credit for one more tick. */
  acknowledge(): void {
    const ack = this.#ack;
    let rest = ++this.#ticksHandled;
    for (let at = ACK_HEAD.length; at < ACK_BYTES; at++, rest = Math.floor(rest / 128)) {
      ack[at] = (rest & 127) | (at < ACK_BYTES - 1 ? 128 : 0);
    }
    if (!this.ending) this.#socket.send(ack);
  }

  /** Stops or starts the ticks, and the pings with them. Returns whether that was a change. */
  setPaused(paused: boolean): boolean {
    if (!this.limits || paused === this.#paused) return false;
    this.#paused = paused;
    this.tell({ case: "pause", value: { paused } });
    return true;
  }

  /** Ends it because of something that the server sent. */
  fail(cause: string): void {
    this.end(`The server sent a bad message: ${cause}`);
  }

  /** With `whenAnswered`, open requests get a moment to be answered first. */
  close(whenAnswered = false): void {
    if (whenAnswered && this.#requests.size > 0) this.#parting ??= setTimeout(() => this.close(), PARTING_MS);
    else this.end("The connection was closed.");
  }

  end(reason: string, code = CloseCode.UNSPECIFIED): void {
    if (this.ending) return;
    this.ending = new DisconnectedError(reason, code);
    clearInterval(this.#pulse);
    clearTimeout(this.#parting);
    this.#outbox.shut();
    this.#socket.close();
    this.#listener.end();
    for (const request of this.#requests.values()) request.fail(this.ending);
    this.#requests.clear();
    this.#resolveClosed(this.ending);
  }

  #sendHello(): void {
    if (this.#isOpen && this.#hello && !this.ending) this.#socket.send(encodeClientMessage(this.#hello));
  }

  #receive(data: unknown): void {
    if (this.ending) return;
    this.#silentMs = 0;
    try {
      if (!(data instanceof ArrayBuffer)) throw new Error("it is text");
      const bytes = new Uint8Array(data);
      if (bytes[0] === MESSAGE_TICK) {
        this.tickBytes.add(bytes.length, performance.now());
        snapshotsOfTick(bytes)?.forEach(this.#listener.snapshot);
        this.#listener.tick(data);
      } else this.#handle(this.#unpack(bytes));
    } catch (error) {
      this.fail(messageOf(error));
    }
  }

  #unpack(bytes: Uint8Array): ServerMessage {
    if (checkHolds(bytes)) return decodeServerMessage(bytes);
    // A server that turns a client away may not have read its wish for checks.
    const message = this.limits ? undefined : decodeServerMessage(bytes);
    if (message?.body.case !== "error") throw new Error("it fails its check");
    return message;
  }

  #handle({ body, snapshots }: ServerMessage): void {
    if (body.case === "welcome") this.#handleWelcome(body.value);
    else if (body.case === "reply") this.#handleReply(body.value);
    else if (body.case === "pong") this.#handlePong(performance.now() - body.value.token);
    else this.#listener.news(body);
    snapshots.forEach(this.#listener.snapshot);
    if (body.case === "error") this.end(body.value.message, body.value.code);
    else if (this.#parting) this.close(true);
  }

  #handleWelcome(welcome: Welcome): void {
    if (!welcome.limits?.commandsPerSecond) throw new Error("it states no limits");
    this.limits = welcome.limits;
    this.#outbox.open(welcome.limits);
    this.#ping();
    this.#resolveWelcome(welcome);
  }

  #handleReply({ id, result }: Reply): void {
    const request = this.#requests.get(id);
    if (!request) throw new Error(`it answers request ${id}, which is not open`);
    if (result.case === "refusal") request.fail(new RefusedError(result.value.reason));
    else request.answer(result);
    this.#requests.delete(id);
    this.#outbox.noteAnswer();
  }

  #handlePong(sampleMs: number): void {
    const mean = this.roundTripMs ?? sampleMs;
    this.roundTripMs = mean + (sampleMs - mean) * ROUND_TRIP_GAIN;
    this.#awaitingPong = false;
  }

  /** Behind other messages it would measure their wait, and their answers show as well that the server lives. */
  #ping(): void {
    if (this.#awaitingPong || !this.#outbox.isClear) return;
    this.#awaitingPong = true;
    this.tell({ case: "ping", value: { token: performance.now() } });
  }

  #checkPulse(): void {
    if (this.#paused && this.#requests.size === 0) return;
    if (this.#silentMs >= this.#listener.patienceMs()) {
      this.end("The server does not answer.");
      this.#socket.terminate?.();
    }
    this.#silentMs += PING_INTERVAL_MS;
    this.#ping();
  }
}
