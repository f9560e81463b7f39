import { expect, test } from "vitest";
import { RateMeter } from "../../src/client/rate-meter";

test("a rate is right from the start, follows a change, and falls to nothing in silence", () => {
  const meter = new RateMeter();
  const feed = (amount: number, fromMs: number, toMs: number) => {
    for (let now = fromMs; now <= toMs; now += 100) meter.add(amount, now);
    return meter.perSecond(toMs);
  };
  expect(meter.perSecond(0)).toBe(0);
  expect(feed(50, 1000, 1300)).toBe(500);
  expect(feed(20, 1400, 9000)).toBe(200);
  expect(meter.perSecond(20000)).toBe(0);
});
