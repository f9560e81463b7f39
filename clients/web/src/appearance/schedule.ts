// Which files to fetch, and in what order: something for each look before it is due, then the sizes that the rate can
// keep up, and with what is left ever larger ones, for when the looks come round again.
import type { FileName } from "./files";

/** Files are fetched this far ahead. */
export const HORIZON_SECONDS = 2;
/** They are decoded this far ahead, and a look that is nearer and has nothing gets its smallest image at once. */
export const SOON_SECONDS = 0.4;
/** Of the rate, for the sizes that are kept up. The rest is for surprises, such as a change of motion. */
const STEADY_SHARE = 0.8;
/** Of the memory, for what is needed now. The rest is for the sizes that are being replaced. */
const WORKING_SHARE = 0.8;

/** One thing that a look will need, such as its texture. */
export interface Need {
  /** Its levels, ever larger. */
  levels: readonly FileName[];
  /** The last that is worth fetching. */
  top: number;
  /** The last that has come, or -1. */
  held: number;
  /** Until it is shown. */
  seconds: number;
  /** Without it there is nothing to show. */
  isVital: boolean;
  /** The memory that a level takes when it is decoded. */
  bytesOf(name: FileName): number;
}

/** The last level that all can have in so much memory. It is at least 0. */
export function levelForMemory(needs: readonly Need[], bytes: number): number {
  return lastLevelWithin(needs, WORKING_SHARE * bytes, (need, level) => {
    const name = need.levels[Math.min(level, Math.max(need.top, need.held))];
    return name.size + (need.seconds <= SOON_SECONDS ? need.bytesOf(name) : 0);
  });
}

/** `rate` is in bytes a second. No file is larger than `largest`, unless it is the smallest of its need. */
export function filesToFetch(needs: readonly Need[], rate: number, largest: number): FileName[] {
  const wishes: { name: FileName; rank: number; seconds: number }[] = [];
  let allowance = STEADY_SHARE * rate * HORIZON_SECONDS;
  for (const isVital of [true, false]) {
    const kind = needs.filter((need) => need.isVital === isVital);
    const sizeAt = (need: Need, level: number) => need.levels[reachable(need, level, largest)].size;
    const steady = lastLevelWithin(kind, allowance, sizeAt);
    for (const need of kind) {
      const { levels, held, seconds } = need;
      const [first, last] = [reachable(need, steady, largest), reachable(need, need.top, largest)];
      allowance -= levels[first].size;
      if (isVital && held < 0 && seconds <= SOON_SECONDS) wishes.push({ name: levels[0], rank: 0, seconds });
      if (held < first) wishes.push({ name: levels[first], rank: isVital ? 1 : 2, seconds });
      else if (held < last) wishes.push({ name: levels[held + 1], rank: 3 + held, seconds });
    }
  }
  return wishes.sort((a, b) => a.rank - b.rank || a.seconds - b.seconds).map(({ name }) => name);
}

function reachable({ levels, top }: Need, level: number, largest: number): number {
  let last = Math.min(level, top);
  while (last > 0 && levels[last].size > largest) last--;
  return last;
}

function lastLevelWithin(
  needs: readonly Need[],
  limit: number,
  cost: (need: Need, level: number) => number,
): number {
  let level = needs.reduce((most, { levels }) => Math.max(most, levels.length - 1), 0);
  while (level > 0 && needs.reduce((sum, need) => sum + cost(need, level), 0) > limit) level--;
  return level;
}
