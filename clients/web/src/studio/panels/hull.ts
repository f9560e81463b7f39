import type { Spot } from "./graph-layout";

/** The corners of the convex hull, in order (Andrew 1979). */
export function convexHull(spots: readonly Spot[]): Spot[] {
  const sorted = [...spots].sort((a, b) => a.x - b.x || a.y - b.y);
  return [...halfHull(sorted), ...halfHull(sorted.reverse())];
}

function halfHull(spots: readonly Spot[]): Spot[] {
  const chain: Spot[] = [];
  for (const next of spots) {
    while (chain.length > 1) {
      const [a, b] = chain.slice(-2);
      if ((b.x - a.x) * (next.y - a.y) > (b.y - a.y) * (next.x - a.x)) break;
      chain.pop();
    }
    chain.push(next);
  }
  return chain.slice(0, -1);
}
