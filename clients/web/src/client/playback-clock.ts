// The jitter buffer's clock: chooses which moment of the session to show. It stays just far enough behind the
// arriving ticks that there is nearly always a later one to interpolate towards. All times are in seconds.
import { clamp } from "./numbers";

/** Ticks whose arrival is remembered: two seconds at 30 a second. */
const HISTORY = 60;
/** The share of those that the delay covers. Waiting for the very latest would make every hiccup linger. */
const COVERED_SHARE = 0.95;
/** Allows for an arrival slightly later than any remembered. */
const MARGIN = 0.004;
/** Beyond this, a stutter is better than steering that feels late. */
export const MAX_BUFFER = 0.3;
/** The clock corrects itself by running up to this share fast or slow, which the eye does not notice. */
const MAX_SLEW = 0.1;
/** Further behind than this, as after a hidden tab or a stall, it jumps instead. */
const JUMP_DISTANCE = 0.25;

export class PlaybackClock {
  /** For each recent tick, the least that playback had to lag the local clock to have it in time. */
  private readonly neededLags = new Float64Array(HISTORY).fill(Number.POSITIVE_INFINITY);
  private readonly gaps = this.neededLags.slice();
  private readonly sorted = this.neededLags.slice();
  #arrivals = 0;
  #lag = 0;
  #newest = Number.NaN;
  #lastRead = Number.NaN;

  /** The session time to show, as of the last `read`: never less than before, never past the newest tick. */
  shown = Number.NEGATIVE_INFINITY;
  /** Roughly how long the promptest ticks wait before they are shown. */
  buffer = 0;
  /** The least time between recent ticks, which the delay is sure to cover. */
  spacing = 0;

  /** Notes that the tick for `sessionTime` arrived at `now` on the local clock. */
  arrive(sessionTime: number, now: number): void {
    // A tick is needed as soon as playback passes the one before, however many were skipped between them.
    const previous = this.#newest;
    this.#newest = sessionTime;
    if (Number.isNaN(previous)) {
      this.#lag = now - sessionTime;
      return;
    }
    const { neededLags, gaps, sorted } = this;
    const slot = this.#arrivals++ % HISTORY;
    neededLags[slot] = now - previous;
    gaps[slot] = sessionTime - previous;
    this.spacing = gaps[slot];
    for (let at = 0; at < HISTORY; at++) this.spacing = Math.min(this.spacing, gaps[at]);

    sorted.set(neededLags);
    const covered = sorted.sort()[Math.floor(COVERED_SHARE * (Math.min(this.#arrivals, HISTORY) - 1))];
    this.#lag = Math.min(covered + MARGIN, sorted[0] + MAX_BUFFER);
    this.buffer = Math.min(this.#lag - sorted[0] + sessionTime - previous, MAX_BUFFER);
  }

  /** Brings `shown` to `now`, once a tick has arrived. */
  read(now: number): void {
    if (Number.isNaN(this.#newest)) return;
    const elapsed = now > this.#lastRead ? now - this.#lastRead : 0;
    this.#lastRead = now;

    const steady = this.shown + elapsed;
    const target = now - this.#lag;
    const slew = MAX_SLEW * elapsed;
    const next = target - steady > JUMP_DISTANCE ? target : clamp(target, steady - slew, steady + slew);
    this.shown = Math.min(next, this.#newest);
  }
}
