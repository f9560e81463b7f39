// A card for each motion that the server says the character has.
import type { Character, Motion, MotionState, Outcome, Values } from "../client";
import { find } from "./dom";
import { MotionCard } from "./motion-card";
import type { Notice } from "./notice";

export class MotionPanel {
  private readonly cards: MotionCard[];

  /** `tookOver` is called when a loop ends any steering. A motion that plays once only interrupts it. */
  constructor(
    private readonly character: Character,
    private readonly notice: Notice,
    private readonly tookOver: () => void,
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

  /** Moves the sliders to what a command from elsewhere, such as the keys, asked for. */
  showOutcome({ motion, parameters }: Outcome): void {
    this.cards.at(motion)?.moveSliders(parameters);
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
      if (card.motion.loops) this.tookOver();
      return outcome;
    } catch (error) {
      this.notice.showFailure(error);
      return undefined;
    }
  }
}
