/** Long enough to cover a gait cycle, so that the figure does not swing with the legs. */
const WINDOW_MS = 2000;

/** Measures how much of something arrives in a second, over the recent past. */
export class RateMeter {
  private readonly samples: { amount: number; timeMs: number }[] = [];
  private startMs: number | undefined;

  /** The first call only starts the meter: its amount took an unknown time to arrive. */
  add(amount: number, nowMs: number): void {
    if (this.startMs === undefined) this.startMs = nowMs;
    else this.samples.push({ amount, timeMs: nowMs });
    this.forget(nowMs);
  }

  perSecond(nowMs: number): number {
    this.forget(nowMs);
    const spanMs = Math.min(WINDOW_MS, nowMs - (this.startMs ?? nowMs));
    const total = this.samples.reduce((sum, sample) => sum + sample.amount, 0);
    return spanMs > 0 ? (1000 * total) / spanMs : 0;
  }

  private forget(nowMs: number): void {
    while (this.samples.length > 0 && this.samples[0].timeMs <= nowMs - WINDOW_MS) this.samples.shift();
  }
}
