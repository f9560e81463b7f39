// Which captured frames a pose looks like.
import type { Blend, Frame, Pose } from "../client/frame";

/** As many as a frame can have. */
export const MAX_LOOKS = 4;
const WHOLE_WEIGHT = 255;

/** Filled again for each pose. */
export class Mixture {
  /** The first `count` are numbers into the wardrobe's looks, the heaviest first. */
  readonly looks: number[] = [];
  /** Theirs, which sum to 1. */
  readonly weights: number[] = [];
  count = 0;

  /** Looks from `lookCount` on are left out. A pose that did not come from a session has none. */
  read(pose: Pose, lookCount: number): this {
    const { from, to, share = 0 } = pose as Partial<Blend>;
    this.count = 0;
    if (from) this.#addFrame(from, 1 - share, lookCount);
    if (to) this.#addFrame(to, share, lookCount);
    this.count = Math.min(this.count, MAX_LOOKS);
    let total = 0;
    for (let at = 0; at < this.count; at++) total += this.weights[at];
    for (let at = 0; at < this.count; at++) this.weights[at] /= total;
    return this;
  }

  #addFrame(frame: Frame, share: number, lookCount: number): void {
    for (let at = 0; at < Math.min(frame.lookCount, MAX_LOOKS); at++) {
      const weight = share * (frame.lookCount > 1 ? frame.lookWeights[at] / WHOLE_WEIGHT : 1);
      if (weight > 0 && frame.looks[at] >>> 0 < lookCount) this.#add(frame.looks[at], weight);
    }
  }

  #add(look: number, more: number): void {
    const { looks, weights } = this;
    let at = 0;
    while (at < this.count && looks[at] !== look) at++;
    const weight = more + (at < this.count ? weights[at] : 0);
    this.count = Math.max(this.count, at + 1);
    for (; at > 0 && weights[at - 1] < weight; at--) {
      looks[at] = looks[at - 1];
      weights[at] = weights[at - 1];
    }
    looks[at] = look;
    weights[at] = weight;
  }
}
