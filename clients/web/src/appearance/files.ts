// A session's blobs, fetched over HTTP in the order given and checked against their hashes. Across visits the browser's
// own cache keeps them, since an address never changes its content.
import { RateMeter } from "../client/rate-meter";
import type { Blob as FileName } from "../generated/kinemesh_pb";
import { Pace } from "./pace";

export type { FileName };

/** Enough for a file a frame over a round trip of 130 ms. It leaves the page two of HTTP/1.1's six connections. */
const MAX_REQUESTS = 4;
/** About what an answer's headers take. */
const HEADER_BYTES = 300;
/** A file that could not be had is left alone this long. */
const RETRY_MS = 30_000;
/** A request that takes longer counts as failed. */
const PATIENCE_MS = 60_000;

export interface Dispatcher {
  /** The bytes a second that files may take now. */
  rate(): number;
  /** A file has come, or has failed. */
  changed(): void;
  warn(fault: string): void;
}

export class Files {
  readonly pace = new Pace(performance.now());
  /** Of what came over the link. */
  readonly meter = new RateMeter();
  /** Of those that are held. */
  bytes = 0;

  /** By hash. The one that was wanted last is last. */
  readonly #held = new Map<string, Blob>();
  readonly #requests = new Map<string, { size: number; abort: AbortController }>();
  /** When each that has failed may be tried again. */
  readonly #retriesAtMs = new Map<string, number>();
  /** What each address was charged, until the browser tells whether it came from its cache. */
  readonly #charges = new Map<string, number>();
  readonly #timings = new PerformanceObserver((list) => {
    for (const entry of list.getEntries()) this.#account(entry as PerformanceResourceTiming);
  });
  /** The next to be fetched is last. */
  #queue: FileName[] = [];
  #timer: ReturnType<typeof setTimeout> | undefined;

  /** `streamUrl` is the WebSocket's: the blobs lie beside it. */
  constructor(
    private readonly streamUrl: string,
    private readonly dispatcher: Dispatcher,
  ) {
    this.#timings.observe({ type: "resource" });
    this.meter.add(0, performance.now());
  }

  get(name: FileName): Blob | undefined {
    return this.#held.get(name.hash);
  }

  hasFailed({ hash }: FileName): boolean {
    return this.#retriesAtMs.has(hash);
  }

  isDueAgain({ hash }: FileName): boolean {
    return (this.#retriesAtMs.get(hash) ?? Number.POSITIVE_INFINITY) < performance.now();
  }

  /** For one that has the right hash and still is of no use, which another try cannot mend. */
  condemn({ hash }: FileName, fault: string): void {
    this.#drop(hash);
    this.#retriesAtMs.set(hash, Number.POSITIVE_INFINITY);
    this.dispatcher.warn(`${this.#addressOf(hash)} ${fault}`);
  }

  /** Fetches these, from the first on, in place of any that were still waiting. */
  order(names: readonly FileName[]): void {
    this.#queue = [...names].reverse();
    this.#fetchNext();
  }

  /** Drops the longest unwanted, until they take at most `limit` bytes or only the `wanted` are left. */
  trim(limit: number, wanted: ReadonlySet<string>): void {
    for (const hash of wanted) {
      const file = this.#held.get(hash);
      if (file && this.#held.delete(hash)) this.#held.set(hash, file);
    }
    for (const hash of this.#held.keys()) {
      if (this.bytes <= limit || wanted.has(hash)) break;
      this.#drop(hash);
    }
  }

  /** Nothing is fetched or reported after this. */
  close(): void {
    this.order([]);
    this.#timings.disconnect();
    for (const { abort } of this.#requests.values()) abort.abort();
    this.#requests.clear();
    this.trim(-1, new Set());
  }

  readonly #fetchNext = (): void => {
    clearTimeout(this.#timer);
    for (let name = this.#queue.at(-1); name; name = this.#queue.at(-1)) {
      if (!this.#held.has(name.hash) && !this.#requests.has(name.hash)) {
        if (!this.#hasRoomFor(name)) return;
        const waitMs = this.pace.waitMs(this.dispatcher.rate(), performance.now());
        if (waitMs > 0) {
          if (waitMs < PATIENCE_MS) this.#timer = setTimeout(this.#fetchNext, waitMs);
          return;
        }
        void this.#fetch(name);
      }
      this.#queue.pop();
    }
  };

  #hasRoomFor({ size }: FileName): boolean {
    let bytes = size;
    for (const request of this.#requests.values()) bytes += request.size;
    const count = this.#requests.size;
    return count === 0 || (count < MAX_REQUESTS && bytes <= this.pace.window(performance.now()));
  }

  async #fetch(name: FileName): Promise<void> {
    const { hash, size } = name;
    const abort = new AbortController();
    const deadline = setTimeout(() => abort.abort(), PATIENCE_MS);
    this.#requests.set(hash, { size, abort });
    // The second try replaces a damaged copy in a cache.
    const file =
      (await this.#download(name, "default", abort.signal)) ??
      (await this.#download(name, "reload", abort.signal));
    clearTimeout(deadline);
    if (!this.#requests.delete(hash)) return;
    if (file) {
      this.#held.set(hash, file);
      this.bytes += file.size;
      this.#retriesAtMs.delete(hash);
    } else {
      this.#retriesAtMs.set(hash, performance.now() + RETRY_MS);
      this.dispatcher.warn(`${this.#addressOf(hash)} cannot be had, or does not match its hash`);
    }
    this.dispatcher.changed();
    this.#fetchNext();
  }

  async #download(
    { hash, size }: FileName,
    cache: RequestCache,
    signal: AbortSignal,
  ): Promise<Blob | undefined> {
    if (!/^[0-9a-f]{64}$/.test(hash) || signal.aborted) return undefined;
    const address = this.#addressOf(hash);
    this.#charges.set(address, size + HEADER_BYTES);
    this.pace.spend(size + HEADER_BYTES);
    // With `integrity` the browser checks the hash on a thread of its own, even for a page on plain HTTP.
    const digest = hash.replace(/../g, (pair) => String.fromCharCode(Number.parseInt(pair, 16)));
    try {
      const response = await fetch(address, {
        cache,
        signal,
        integrity: `sha256-${btoa(digest)}`,
        priority: "low",
      });
      return response.ok ? await response.blob() : undefined;
    } catch {
      return undefined; // The browser tells no reason.
    }
  }

  /** Without the header Timing-Allow-Origin, another origin's entry has no sizes, and counts as fetched. */
  #account({
    name,
    transferSize,
    encodedBodySize,
    startTime,
    responseStart,
    responseEnd,
  }: PerformanceResourceTiming) {
    const charge = this.#charges.get(name);
    if (charge === undefined) return;
    this.#charges.delete(name);
    if (transferSize === 0 && encodedBodySize > 0) {
      this.pace.spend(-charge);
      this.#fetchNext();
      return;
    }
    this.meter.add(transferSize || charge, performance.now());
    this.pace.measure(charge, (responseEnd - (responseStart || startTime)) / 1000, performance.now());
  }

  #drop(hash: string): void {
    this.bytes -= this.#held.get(hash)?.size ?? 0;
    this.#held.delete(hash);
  }

  #addressOf(hash: string): string {
    return new URL(`blob/${encodeURIComponent(hash)}`, this.streamUrl.replace(/^ws/, "http")).href;
  }
}
