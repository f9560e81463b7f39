// The figures at the top of the page.
import type { Placement, Statistics } from "../client";
import { find, setText } from "./dom";
import { formatBitRate, formatMilliseconds, formatNumber } from "./format";

export function showReadouts(statistics: Statistics, { x, z }: Placement): void {
  setText(find("#bit-rate"), formatBitRate(statistics.bitsPerSecond));
  setText(find("#latency"), formatMilliseconds(statistics.roundTripMs));
  setText(find("#buffer"), formatMilliseconds(statistics.bufferMs));
  setText(find("#position"), `${formatNumber(x, 1)}, ${formatNumber(z, 1)} m`);
}
