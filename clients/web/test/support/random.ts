/** A repeatable source of numbers from 0 up to 1: the linear congruential generator of Press et al. (1992). */
export function seededRandom(seed: number): () => number {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}
