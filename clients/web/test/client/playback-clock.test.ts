import { describe, expect, test } from "vitest";
import { PlaybackClock } from "../../src/client/playback-clock";
import { seededRandom } from "../support/random";

const TICK = 1 / 30;
const PICTURE = 1 / 144;
/** The local clock and the session's have nothing to do with each other. */
const LOCAL_START = 5000;

interface Picture {
  /** Seconds since the session began. */
  now: number;
  shown: number;
  newest: number;
}

/** Plays 20 s over a link that delays tick n by `transit(n)`, or skips it. Ticks keep their order, as in TCP. */
function play(transit: (tick: number) => number | undefined): Picture[] {
  const clock = new PlaybackClock();
  const arrivals: { time: number; at: number }[] = [];
  for (let tick = 0; tick < 21 / TICK; tick++) {
    const delay = transit(tick);
    if (delay === undefined) continue;
    arrivals.push({ time: tick * TICK, at: Math.max(tick * TICK + delay, arrivals.at(-1)?.at ?? 0) });
  }
  const pictures: Picture[] = [];
  let arrived = 0;
  for (let now = 0; now < 20; now += PICTURE) {
    for (; arrived < arrivals.length && arrivals[arrived].at <= now; arrived++) {
      clock.arrive(arrivals[arrived].time, LOCAL_START + arrivals[arrived].at);
    }
    clock.read(LOCAL_START + now);
    const shown = Number.isFinite(clock.shown) ? clock.shown : undefined;
    if (shown !== undefined) pictures.push({ now, shown, newest: arrivals[arrived - 1].time });
  }
  return pictures;
}

const since = (seconds: number, pictures: Picture[]) => pictures.filter(({ now }) => now > seconds);
const worstDelay = (pictures: Picture[]) => Math.max(...pictures.map(({ now, shown }) => now - shown));

/** The share of pictures that move on by more than 11% too much or too little. */
function roughShare(pictures: Picture[]): number {
  const steps = pictures.slice(1).map(({ shown }, index) => shown - pictures[index].shown);
  return steps.filter((step) => Math.abs(step / PICTURE - 1) > 0.11).length / steps.length;
}

describe("the playback clock", () => {
  test("shows nothing before the first tick", () => {
    expect(new PlaybackClock().read(1)).toBeUndefined();
  });

  test("on a steady link is smooth, and adds little more than one tick of delay", () => {
    const pictures = since(
      1,
      play(() => 0.02),
    );
    expect(roughShare(pictures)).toBe(0);
    expect(worstDelay(pictures)).toBeLessThan(0.02 + TICK + 0.01);
  });

  test.each([1, 2, 3])("absorbs 80 ms of jitter (seed %i)", (seed) => {
    const random = seededRandom(seed);
    const pictures = play(() => 0.02 + 0.08 * random());
    expect(roughShare(since(2, pictures))).toBeLessThan(0.01);
    expect(worstDelay(pictures)).toBeLessThan(0.1 + TICK + 0.01);
  });

  test("stays smooth when the server skips two ticks in three", () => {
    const pictures = play((tick) => (tick % 3 === 0 ? 0.02 : undefined));
    expect(roughShare(since(2, pictures))).toBe(0);
  });

  test("gives back its delay when the link calms down", () => {
    const random = seededRandom(4);
    const pictures = play((tick) => (tick < 150 ? 0.2 * random() : 0));
    expect(worstDelay(since(10, pictures))).toBeLessThan(TICK + 0.01);
  });

  test("jumps to the present after an outage, without replaying it", () => {
    const pictures = play((tick) => (tick > 150 && tick < 300 ? undefined : 0));
    expect(worstDelay(since(10.1, pictures))).toBeLessThan(0.1);
  });

  test.each([0.99, 1.01])("follows a server whose clock runs at %f of ours", (rate) => {
    const pictures = since(
      3,
      play((tick) => 0.3 + tick * TICK * (1 / rate - 1)),
    );
    expect(roughShare(pictures)).toBeLessThan(0.01);
    expect(Math.max(...pictures.map(({ newest, shown }) => newest - shown))).toBeLessThan(2 * TICK);
  });

  test.each([5, 6, 7])("never runs backwards or past the newest tick (seed %i)", (seed) => {
    const random = seededRandom(seed);
    const pictures = play(() => (random() < 0.3 ? undefined : 2 * random() ** 20));
    expect(pictures.filter(({ shown, newest }) => shown > newest)).toEqual([]);
    expect(pictures.slice(1).filter(({ shown }, index) => shown < pictures[index].shown)).toEqual([]);
  });
});
