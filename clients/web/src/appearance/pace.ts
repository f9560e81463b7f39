// How fast files may be fetched: within the budget, and with room left on the link for the ticks.

/** Of the link's speed. The rest keeps its queue short. */
const LINK_SHARE = 0.7;
/** A tick may wait behind a whole file, so none is fetched that takes longer than the jitter buffer can hide. */
const LONGEST_FILE_SECONDS = 0.3;
/** Credit that is saved up, which makes up for late timers. */
const BURST_SECONDS = 0.1;
/** What is supposed of a link before it has been measured: 6.4 Mbit/s, on the strength of one small file. */
const FIRST_GUESS = { bytes: 4000, seconds: 0.005 };
/** A measurement counts half as much after this many more bytes. */
const HALF_LIFE_BYTES = 100_000;
/** With nothing to measure, the link is supposed twice as fast after this long, so that one bad spell is outlived. */
const HOPE_MS = 10_000;

export class Pace {
  #bytes = FIRST_GUESS.bytes;
  #seconds = FIRST_GUESS.seconds;
  #measuredAtMs: number;
  #credit = 0;
  #creditAtMs: number;

  constructor(nowMs: number) {
    this.#measuredAtMs = this.#creditAtMs = nowMs;
  }

  /** A file has come over the link. `seconds` is from its first byte to its last. */
  measure(bytes: number, seconds: number, nowMs: number): void {
    const kept = 2 ** (-bytes / HALF_LIFE_BYTES);
    this.#bytes = kept * this.#bytes + bytes;
    this.#seconds = kept * this.#seconds + seconds;
    this.#measuredAtMs = nowMs;
  }

  /** The bytes a second that are left for files, of a `budget` and a link that the `ticks` share. */
  rate(budget: number, ticks: number, nowMs: number): number {
    return Math.max(Math.min(budget, LINK_SHARE * this.#linkSpeed(nowMs)) - ticks, 0);
  }

  /** The most bytes that should be on their way at once. */
  window(nowMs: number): number {
    return LONGEST_FILE_SECONDS * this.#linkSpeed(nowMs);
  }

  /** How long the next file must wait, at `rate`. */
  waitMs(rate: number, nowMs: number): number {
    if (rate === 0) return Number.POSITIVE_INFINITY;
    const earned = (rate * (nowMs - this.#creditAtMs)) / 1000;
    this.#credit =
      rate < Number.POSITIVE_INFINITY ? Math.min(this.#credit + earned, BURST_SECONDS * rate) : 0;
    this.#creditAtMs = nowMs;
    return Math.max((-1000 * this.#credit) / rate, 0);
  }

  /** A file is paid for when it is asked for. A negative amount gives that back. */
  spend(bytes: number): void {
    this.#credit -= bytes;
  }

  #linkSpeed(nowMs: number): number {
    return (this.#bytes / this.#seconds) * 2 ** ((nowMs - this.#measuredAtMs) / HOPE_MS);
  }
}
