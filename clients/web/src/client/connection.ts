// One WebSocket to a server, and the protocol's bookkeeping on it: the greeting, acknowledgements, pings, and
// matching replies to requests. It knows nothing of characters.
import { checkHolds } from "../codec/check";
import {
  CloseCode,
  type Description,
  type Reply,
  type ServerMessage,
  Version,
  type Welcome,
} from "../generated/kinemesh_pb";
import { DisconnectedError, messageOf, RefusedError } from "./errors";
import { type ClientBody, decodeServerMessage, encodeClientMessage } from "./messages";
import { RateMeter } from "./rate-meter";

export type { ClientBody };

const PING_INTERVAL_MS = 1000;
/** Counted in timer firings, not in time, so that a page that was frozen does not blame the server. */
const MAX_SILENT_INTERVALS = 30;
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
  addEventListener(type: "open" | "error", listener: () => void): void;
  addEventListener(type: "close", listener: (event: { code: number }) => void): void;
  addEventListener(type: "message", listener: (event: { data: unknown }) => void): void;
}

/** An error thrown by the first two ends the connection, with that error's message. */
export interface ConnectionListener {
  description(description: Description): void;
  /** A whole message, not yet checked. Each is to be acknowledged. */
  tick(message: ArrayBuffer): void;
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
  /** Undefined until the first ping is answered. */
  roundTripMs: number | undefined;
  /** Why it has ended, if it has. */
  ending: DisconnectedError | undefined;

  private readonly requests = new Map<number, OpenRequest>();
  private readonly unsent: Uint8Array<ArrayBuffer>[] = [];
  private readonly timer = setInterval(() => this.checkPulse(), PING_INTERVAL_MS);
  private greeted = false;
  private requestCredit = 0;
  private nextRequestId = 1;
  private ticksHandled = 0;
  private readonly ack = Uint8Array.from({ length: ACK_BYTES }, (_, at) => ACK_HEAD[at] ?? 0);
  private paused = false;
  private awaitingPong = false;
  private silentIntervals = 0;
  private resolveWelcome!: (welcome: Welcome) => void;
  private resolveClosed!: (ending: DisconnectedError) => void;

  /** Takes over `socket`, which must not have opened yet. */
  constructor(
    private readonly socket: Socket,
    private readonly listener: ConnectionListener,
    fixedViews = false,
  ) {
    this.closed = new Promise((resolve) => {
      this.resolveClosed = resolve;
    });
    this.welcome = new Promise((resolve, reject) => {
      this.resolveWelcome = resolve;
      this.closed.then(reject);
    });
    const lost = (code?: number) =>
      this.end(this.greeted ? "The connection was lost." : "The server cannot be reached.", code);
    socket.binaryType = "arraybuffer";
    socket.addEventListener("open", () =>
      this.send({ case: "hello", value: { version: Version.CURRENT, fixedViews, checked: true } }),
    );
    socket.addEventListener("message", (event) => this.receive(event.data));
    socket.addEventListener("error", () => lost());
    socket.addEventListener("close", ({ code }) => lost(code in CloseCode ? code : undefined));
  }

  /**
   * Sends the message that `build` makes for a request number, or holds it while the server's limit on open
   * requests is reached. `accept` runs before any later message is handled, and its result is the promise's.
   * Rejects with a RefusedError or a DisconnectedError.
   */
  request<T>(build: (id: number) => ClientBody, accept: (result: Reply["result"]) => T): Promise<T> {
    if (this.ending) return Promise.reject(this.ending);
    return new Promise((resolve, reject) => {
      const id = this.nextRequestId++;
      this.unsent.push(encodeClientMessage(build(id)));
      this.requests.set(id, { answer: (result) => resolve(accept(result)), fail: reject });
      this.sendRequests();
    });
  }

  /** Sends a message that gets no answer. Before the welcome and after the end, it does nothing. */
  tell(body: ClientBody): void {
    if (this.greeted) this.send(body);
  }

  /** Gives the server credit for one more tick. */
  acknowledge(): void {
    const { ack } = this;
    let rest = ++this.ticksHandled;
    for (let at = ACK_HEAD.length; at < ACK_BYTES; at++, rest = Math.floor(rest / 128)) {
      ack[at] = (rest & 127) | (at < ACK_BYTES - 1 ? 128 : 0);
    }
    if (!this.ending) this.socket.send(ack);
  }

  /** Stops or starts the ticks, and the pings with them. Returns whether that was a change. */
  setPaused(paused: boolean): boolean {
    if (!this.greeted || paused === this.paused) return false;
    this.paused = paused;
    this.send({ case: "pause", value: { paused } });
    return true;
  }

  /** Ends it because of something that the server sent. */
  fail(cause: string): void {
    this.end(`The server sent a bad message: ${cause}`);
  }

  close(): void {
    this.end("The connection was closed.");
  }

  private send(body: ClientBody): void {
    if (!this.ending) this.socket.send(encodeClientMessage(body));
  }

  private sendRequests(): void {
    for (const message of this.unsent.splice(0, this.requestCredit)) {
      this.requestCredit--;
      if (!this.ending) this.socket.send(message);
    }
  }

  private receive(data: unknown): void {
    if (this.ending) return;
    this.silentIntervals = 0;
    try {
      if (!(data instanceof ArrayBuffer)) throw new Error("it is text");
      const bytes = new Uint8Array(data);
      if (bytes[0] === MESSAGE_TICK) {
        this.tickBytes.add(bytes.length, performance.now());
        this.listener.tick(data);
      } else this.handle(this.unpack(bytes));
    } catch (error) {
      this.fail(messageOf(error));
    }
  }

  private unpack(bytes: Uint8Array): ServerMessage["body"] {
    if (checkHolds(bytes)) return decodeServerMessage(bytes).body;
    // A server that turns a client away may not have read its wish for checks.
    const body = this.greeted ? undefined : decodeServerMessage(bytes).body;
    if (body?.case !== "error") throw new Error("it fails its check");
    return body;
  }

  private handle(body: ServerMessage["body"]): void {
    switch (body.case) {
      case "welcome":
        this.handleWelcome(body.value);
        break;
      case "description":
        this.listener.description(body.value);
        break;
      case "reply":
        this.handleReply(body.value);
        break;
      case "pong":
        this.handlePong(performance.now() - body.value.token);
        break;
      case "error":
        this.end(body.value.message, body.value.code);
        break;
    }
  }

  private handleWelcome(welcome: Welcome): void {
    this.greeted = true;
    // One open request is kept back for the ping.
    this.requestCredit = Math.max(1, (welcome.limits?.openRequests ?? 0) - 1);
    this.ping();
    this.sendRequests();
    this.resolveWelcome(welcome);
  }

  private handleReply({ id, result }: Reply): void {
    const request = this.requests.get(id);
    if (!request) throw new Error(`it answers request ${id}, which is not open`);
    if (result.case === "refusal") request.fail(new RefusedError(result.value.reason));
    else request.answer(result);
    this.requests.delete(id);
    this.requestCredit++;
    this.sendRequests();
  }

  private handlePong(sampleMs: number): void {
    const mean = this.roundTripMs ?? sampleMs;
    this.roundTripMs = mean + (sampleMs - mean) * ROUND_TRIP_GAIN;
    this.awaitingPong = false;
  }

  private ping(): void {
    this.awaitingPong = true;
    this.send({ case: "ping", value: { token: performance.now() } });
  }

  private checkPulse(): void {
    if (this.paused) return;
    if (++this.silentIntervals > MAX_SILENT_INTERVALS) this.end("The server does not answer.");
    else if (this.greeted && !this.awaitingPong) this.ping();
  }

  private end(reason: string, code = CloseCode.UNSPECIFIED): void {
    if (this.ending) return;
    this.ending = new DisconnectedError(reason, code);
    clearInterval(this.timer);
    this.socket.close();
    this.listener.end();
    for (const request of this.requests.values()) request.fail(this.ending);
    this.requests.clear();
    this.resolveClosed(this.ending);
  }
}
