// What is fetched when, on made-up links and clocks.
import { describe, expect, test } from "vitest";
import type { FileName } from "../../src/appearance/files";
import { Mixture } from "../../src/appearance/mixture";
import { Pace } from "../../src/appearance/pace";
import { filesToFetch, levelForMemory, type Need } from "../../src/appearance/schedule";
import type { Pose } from "../../src/client";

const SIZES = [2000, 8000, 32_000, 128_000];
const FPS = 30;

/** Two seconds of looks. Each file's hash is its look and its level. */
function needs(changes: Partial<Need> = {}, prefix = ""): Need[] {
  return Array.from({ length: 2 * FPS }, (_, look) => ({
    levels: SIZES.map(
      (size, level) => ({ hash: `${prefix}${look}:${level}`, size, width: 128 << level }) as FileName,
    ),
    top: SIZES.length - 1,
    held: -1,
    seconds: look / FPS,
    isVital: true,
    bytesOf: ({ width }) => 4 * width * width,
    ...changes,
  }));
}

const levelsOf = (names: FileName[]) => [...new Set(names.map(({ hash }) => hash.replace(/\d+:/, "")))];

describe("the schedule", () => {
  test("has the smallest images for what is due, and then the largest that the rate keeps up", () => {
    const names = filesToFetch(needs(), 400_000, Infinity);
    expect(names.slice(0, 3).map(({ hash }) => hash)).toEqual(["0:0", "1:0", "2:0"]);
    // 30 of 8,000 bytes fit in a second, and 30 of 32,000 do not.
    expect(levelsOf(names)).toEqual(["0", "1"]);
    expect(levelsOf(filesToFetch(needs(), 70_000, Infinity))).toEqual(["0"]);
    expect(levelsOf(filesToFetch(needs(), 9e6, Infinity))).toEqual(["0", "3"]);
  });

  test("sharpens with what is left, but not beyond what can be seen or what would hold up the ticks", () => {
    expect(levelsOf(filesToFetch(needs({ held: 1 }), 400_000, Infinity))).toEqual(["2"]);
    expect(filesToFetch(needs({ held: 1, top: 1 }), 400_000, Infinity)).toEqual([]);
    expect(filesToFetch(needs({ held: 1 }), 400_000, 20_000)).toEqual([]);
  });

  test("has flows and cameras after the textures that keep up, and before sharper ones", () => {
    const extras = needs({ isVital: false, top: 0 }, "extra ");
    expect(levelsOf(filesToFetch([...extras, ...needs()], 400_000, Infinity))).toEqual(["0", "1", "extra 0"]);
    expect(levelsOf(filesToFetch([...needs({ held: 1 }), ...extras], 400_000, Infinity))).toEqual([
      "extra 0",
      "2",
    ]);
  });

  test("takes smaller images in less memory", () => {
    // Thirteen are decoded: 4 MiB each at the last level, and a quarter of that at each before.
    expect([100, 30, 8, 0].map((mebibytes) => levelForMemory(needs(), mebibytes << 20))).toEqual([
      3, 2, 1, 0,
    ]);
  });
});

describe("the pace", () => {
  /** Fetches files of 10,000 bytes for a minute, and returns the bytes a second. */
  function rateOver(link: number, budget: number, ticks: number): number {
    const pace = new Pace(0);
    let bytes = 0;
    for (let nowMs = 0; nowMs < 60_000; nowMs += 5) {
      if (pace.waitMs(pace.rate(budget, ticks, nowMs), nowMs) > 0) continue;
      pace.spend(10_000);
      pace.measure(10_000, 10_000 / link, nowMs);
      bytes += 10_000;
    }
    return bytes / 60;
  }

  test("gives files what the ticks leave of the budget, or of most of a slower link", () => {
    expect(rateOver(1e7, 300_000, 100_000) / 200_000).toBeCloseTo(1, 1);
    expect(rateOver(100_000, 300_000, 20_000)).toBeGreaterThan(40_000);
    expect(rateOver(100_000, 300_000, 20_000)).toBeLessThan(60_000);
    expect(rateOver(1e7, 50_000, 60_000)).toBe(0);
  });

  test("tries a link again that was once too slow", () => {
    const pace = new Pace(0);
    pace.measure(100_000, 10, 0);
    expect(pace.rate(1e6, 20_000, 0)).toBe(0);
    expect(pace.rate(1e6, 20_000, 30_000)).toBeGreaterThan(20_000);
  });
});

test("a pose between two frames has the heaviest four of their looks that are known", () => {
  const from = { looks: [7, 3, 99, 1], lookWeights: [102, 51, 51, 51], lookCount: 4 };
  const to = { looks: [3, 4, 5], lookWeights: [153, 85, 17], lookCount: 3 };
  const { looks, weights, count } = new Mixture().read({ from, to, share: 0.5 } as unknown as Pose, 10);
  expect(looks.slice(0, count)).toEqual([3, 7, 4, 1]);
  expect(weights.slice(0, count)).toEqual([204, 102, 85, 51].map((each) => expect.closeTo(each / 442, 6)));
  expect(new Mixture().read({} as Pose, 10).count).toBe(0);
});
