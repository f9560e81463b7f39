// What can be shown of a mixture of looks, with the images that have come so far.
import { MAX_LOOKS, type Mixture, type Track, type Wardrobe } from "../../appearance";

/** In place of a look whose images are all missing or damaged. */
export const SPOILT = -2;

export class Outfit {
  /** For each of the mixture's places: its look, a stand-in, or SPOILT. */
  readonly looks: number[] = Array(MAX_LOOKS).fill(0);
  /** They sum to 1. One that cannot be shown has 0. */
  readonly weights: number[] = Array(MAX_LOOKS).fill(0);
  /** Whether there is a blend, and all the flows for it. */
  isAligned = false;

  constructor(
    private readonly wardrobe: Wardrobe,
    private readonly textures: Track<ImageBitmap>,
    private readonly flows: Track<ImageBitmap>,
  ) {}

  /** Has the mixture's images fetched, until they are `pixels` on a side. */
  want({ looks, count }: Mixture, pixels: number): void {
    for (let at = 0; at < count; at++) {
      this.textures.want(looks[at], pixels);
      if (count > 1) this.flows.want(looks[at]);
    }
  }

  /** Returns false, and has no weights, if nothing can be shown. */
  choose(mixture: Pick<Mixture, "looks" | "weights" | "count">): boolean {
    const { textures, looks, weights } = this;
    let total = 0;
    let blended = 0;
    let hasFlows = true;
    weights.fill(0);
    for (let at = 0; at < mixture.count; at++) {
      const look = textures.isSpoilt(mixture.looks[at]) ? SPOILT : textures.standIn(mixture.looks[at]);
      if (look === -1) continue;
      looks[at] = look;
      weights[at] = mixture.weights[at];
      total += weights[at];
      blended++;
      if (look !== SPOILT && this.wardrobe.looks[look].flow && !this.flows.get(look)) hasFlows = false;
    }
    for (let at = 0; total > 0 && at < mixture.count; at++) weights[at] /= total;
    this.isAligned = blended > 1 && hasFlows;
    return total > 0;
  }
}
