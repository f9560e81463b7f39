// The figures at the top of the page.
import type { Placement, Session, View } from "../client";
import { find, setText } from "./dom";
import { formatBitRate, formatMilliseconds, formatNumber } from "./format";

export function showReadouts({ statistics, characters }: Session, { x, z }: Placement, view: View): void {
  const drawn = characters.filter(({ pose }) => pose).length;
  setText(find("#stream"), drawn > 1 ? `${view.stream} × ${drawn}` : view.stream);
  setText(find("#bit-rate"), formatBitRate(statistics.bitsPerSecond));
  setText(find("#latency"), formatMilliseconds(statistics.roundTripMs));
  setText(find("#buffer"), formatMilliseconds(statistics.bufferMs));
  setText(find("#position"), `${formatNumber(x, 1)}, ${formatNumber(z, 1)} m`);
}
