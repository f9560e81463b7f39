// A card for each motion that the server says the character has.
import type { Character, Motion, MotionState, Outcome, Values } from "../client";
import { find } from "./dom";
import { MotionCard } from "./motion-card";
import type { Notice } from "./notice";

export class MotionPanel {
  private readonly cards: MotionCard[];

  /** `accepted` is called whenever a motion takes over from whatever the character was doing. */
  constructor(
    private readonly character: Character,
    private readonly notice: Notice,
    private readonly accepted: () => void,
  ) {
    this.cards = character.description.motions.map(
      (motion, index) => new MotionCard(motion, (values) => this.request(index, values)),
    );
    find("#motions").replaceChildren(...this.cards.map((card) => card.element));
  }

  /** As if its button were pressed. */
  play(motion: Motion): void {
    this.cards.find((card) => card.motion === motion)?.play();
  }

  show({ motion, parameters }: MotionState): void {
    for (const [index, card] of this.cards.entries())
      card.showPlaying(index === motion ? parameters : undefined);
  }

  private async request(index: number, values: Values): Promise<Outcome | undefined> {
    const card = this.cards[index];
    try {
      const outcome = await this.character.play(card.motion.name, values);
      if (outcome.clamped) this.notice.show("clamped", `Clamped to ${card.describe(outcome.parameters)}`);
      else this.notice.hide();
      this.accepted();
      return outcome;
    } catch (error) {
      this.notice.showFailure(error);
      return undefined;
    }
  }
}
