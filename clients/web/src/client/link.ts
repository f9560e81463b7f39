// Keeps a session connected: its state, and when to try again.
import { CloseCode } from "../generated/kinemesh_pb";
import type { DisconnectedError } from "./errors";

/** "refused" and "closed" are final. A session is "connecting" until it has first been open. */
export type SessionState = "connecting" | "open" | "reconnecting" | "refused" | "closed";

/** Doubled for each try, this gives five in the 3 s for which a room waits. */
const FIRST_WAIT_MS = 90;
const MAX_WAIT_MS = 16_000;
/** A connection that ends sooner than this counts as a failed try, so that a sick server is not hammered. */
const STEADY_MS = 5000;

/** One try. */
export interface Attempt {
  /** Resolves when the session is whole again, and rejects if the connection ends first. */
  readonly opened: Promise<void>;
  readonly closed: Promise<DisconnectedError>;
  /** Whether, should the token that it used expire, another can be had. */
  canRenew(): boolean;
}

export class Link {
  state: SessionState = "connecting";
  reason: DisconnectedError | undefined;
  retryAtMs: number | undefined;

  #failures = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly dial: () => Attempt,
    private readonly reconnects: boolean,
    private readonly changed: () => void,
  ) {}

  get ended(): boolean {
    return this.state === "refused" || this.state === "closed";
  }

  start(): void {
    this.#stopWaiting();
    const { opened, closed, canRenew } = this.dial();
    let openedMs = Number.POSITIVE_INFINITY;
    opened.then(
      () => {
        openedMs = performance.now();
        this.#enter("open", undefined);
      },
      () => {}, // `closed` says why.
    );
    void closed.then((reason) => {
      if (performance.now() - openedMs > STEADY_MS) this.#failures = 0;
      this.#lose(reason, reason.code === CloseCode.EXPIRED ? canRenew() : reason.worthRetrying);
    });
  }

  end(state: "refused" | "closed", reason: DisconnectedError): void {
    this.#stopWaiting();
    this.#enter(state, reason);
  }

  #lose(reason: DisconnectedError, mayPass: boolean): void {
    if (this.ended) return;
    if (!mayPass || !this.reconnects) {
      this.end(mayPass ? "closed" : "refused", reason);
      return;
    }
    const longest =
      reason.code === CloseCode.MOVED ? 0 : Math.min(FIRST_WAIT_MS * 2 ** this.#failures++, MAX_WAIT_MS);
    // At random, so that the clients of a server that restarts do not all return together.
    const waitMs = longest * (0.5 + 0.5 * Math.random());
    this.retryAtMs = performance.now() + waitMs;
    this.#timer = setTimeout(() => this.start(), waitMs);
    this.#enter(this.state === "connecting" ? "connecting" : "reconnecting", reason);
  }

  #stopWaiting(): void {
    clearTimeout(this.#timer);
    this.retryAtMs = undefined;
  }

  #enter(state: SessionState, reason: DisconnectedError | undefined): void {
    if (this.ended) return;
    this.state = state;
    this.reason = reason;
    this.changed();
  }
}
