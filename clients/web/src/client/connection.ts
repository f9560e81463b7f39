// One WebSocket to a server, and the protocol's bookkeeping on it: the greeting, acknowledgements, pings, and
// matching replies to requests. It knows nothing of characters.
import { create, fromBinary, type MessageInitShape, toBinary } from "@bufbuild/protobuf";
import {
  ClientMessageSchema,
  CloseCode,
  type Description,
  type Reply,
  type ServerMessage,
  ServerMessageSchema,
  type Tick,
  Version,
  type Welcome,
} from "../generated/kinemesh_pb";
import { DisconnectedError, messageOf, RefusedError } from "./errors";
import { RateMeter } from "./rate-meter";

const PING_INTERVAL_MS = 1000;
/** Counted in timer firings, not in time, so that a page that was frozen does not blame the server. */
const MAX_SILENT_INTERVALS = 30;
/** The share of a new sample in the round trip's running mean. */
const ROUND_TRIP_GAIN = 0.3;

export type ClientBody = NonNullable<MessageInitShape<typeof ClientMessageSchema>["body"]>;

/** The part of WebSocket that is used. Browsers have it, and so has the `ws` package for Node.js. */
export interface Socket {
  readonly url: string;
  binaryType: string;
  send(data: Uint8Array<ArrayBuffer>): void;
  close(): void;
  addEventListener(type: "open" | "close" | "error", listener: () => void): void;
  addEventListener(type: "message", listener: (event: { data: unknown }) => void): void;
}

/** An error thrown by any of these ends the connection, with that error's message. */
export interface ConnectionListener {
  description(description: Description): void;
  /** The tick is acknowledged when this returns. */
  tick(tick: Tick): void;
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

  private readonly requests = new Map<number, OpenRequest>();
  private readonly unsent: ClientBody[] = [];
  private readonly timer = setInterval(() => this.checkPulse(), PING_INTERVAL_MS);
  private greeted = false;
  private requestCredit = 0;
  private nextRequestId = 1;
  private ticksHandled = 0n;
  private awaitingPong = false;
  private silentIntervals = 0;
  private ending: DisconnectedError | undefined;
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
    const lost = () => this.end(this.greeted ? "The connection was lost." : "The server cannot be reached.");
    socket.binaryType = "arraybuffer";
    socket.addEventListener("open", () =>
      this.send({ case: "hello", value: { version: Version.CURRENT, fixedViews } }),
    );
    socket.addEventListener("message", (event) => this.receive(event.data));
    socket.addEventListener("error", lost);
    socket.addEventListener("close", lost);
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
      this.requests.set(id, { answer: (result) => resolve(accept(result)), fail: reject });
      this.unsent.push(build(id));
      this.sendRequests();
    });
  }

  /** Sends a message that gets no answer. Call it only after the welcome. */
  tell(body: ClientBody): void {
    if (!this.ending) this.send(body);
  }

  close(): void {
    this.end("The connection was closed.");
  }

  private send(body: ClientBody): void {
    this.socket.send(new Uint8Array(toBinary(ClientMessageSchema, create(ClientMessageSchema, { body }))));
  }

  private sendRequests(): void {
    for (const body of this.unsent.splice(0, this.requestCredit)) {
      this.requestCredit--;
      this.send(body);
    }
  }

  private receive(data: unknown): void {
    if (this.ending) return;
    this.silentIntervals = 0;
    try {
      if (!(data instanceof ArrayBuffer)) throw new Error("it is text");
      this.handle(fromBinary(ServerMessageSchema, new Uint8Array(data)).body, data.byteLength);
    } catch (error) {
      this.end(`The server sent a bad message: ${messageOf(error)}`);
    }
  }

  private handle(body: ServerMessage["body"], size: number): void {
    switch (body.case) {
      case "welcome":
        this.handleWelcome(body.value);
        break;
      case "description":
        this.listener.description(body.value);
        break;
      case "tick":
        this.tickBytes.add(size, performance.now());
        this.listener.tick(body.value);
        this.send({ case: "ack", value: { count: ++this.ticksHandled } });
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
    if (++this.silentIntervals > MAX_SILENT_INTERVALS) this.end("The server does not answer.");
    else if (this.greeted && !this.awaitingPong) this.ping();
  }

  private end(reason: string, code = CloseCode.UNSPECIFIED): void {
    if (this.ending) return;
    this.ending = new DisconnectedError(reason, code);
    clearInterval(this.timer);
    this.socket.close();
    for (const request of this.requests.values()) request.fail(this.ending);
    this.requests.clear();
    this.resolveClosed(this.ending);
  }
}
