/** Long enough to cover a gait cycle, so that the figure does not swing with the legs. */
const WINDOW_MS = 2000;
/** Samples that are kept: a window's worth at up to 256 a second. */
const CAPACITY = 512;

/** Measures how much of something arrives in a second, over the recent past. */
export class RateMeter {
  readonly #amounts = new Float64Array(CAPACITY);
  readonly #timesMs = new Float64Array(CAPACITY);
  #count = 0;

  /** The first call only starts the meter: its amount took an unknown time to arrive. */
  add(amount: number, nowMs: number): void {
    const at = this.#count++ % CAPACITY;
    this.#amounts[at] = amount;
    this.#timesMs[at] = nowMs;
  }

  perSecond(nowMs: number): number {
    if (this.#count === 0) return 0;
    const oldestMs = this.#timesMs[this.#count < CAPACITY ? 0 : this.#count % CAPACITY];
    const startMs = Math.max(oldestMs, nowMs - WINDOW_MS);
    let total = 0;
    for (let at = 0; at < CAPACITY; at++) total += this.#timesMs[at] > startMs ? this.#amounts[at] : 0;
    return nowMs > startMs ? (1000 * total) / (nowMs - startMs) : 0;
  }
}
