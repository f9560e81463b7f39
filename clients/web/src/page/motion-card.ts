// One motion's button and sliders.
import type { Motion, Outcome, Values } from "../client";
import { find, fromTemplate, setText } from "./dom";
import { formatParameter } from "./format";
import { Slider } from "./slider";

/** Asks for the motion. Resolves to undefined if that failed. */
export type MotionRequest = (values: Values) => Promise<Outcome | undefined>;

export class MotionCard {
  readonly element = fromTemplate("motion-template");
  private readonly button = find("button", this.element);
  private readonly sliders: Slider[];
  private dragging = false;
  private asking = false;
  private askAgain = false;

  constructor(
    readonly motion: Motion,
    private readonly request: MotionRequest,
  ) {
    setText(find(".name", this.button), motion.name);
    this.element.ariaLabel = motion.name;
    this.button.title = motion.name;
    this.element.classList.toggle("loops", motion.loops);
    this.sliders = motion.parameters.map((parameter) => new Slider(parameter));
    this.element.classList.toggle("has-sliders", this.sliders.length > 0);
    this.element.append(...this.sliders.map((slider) => slider.element));

    this.button.addEventListener("click", () => this.play());
    // A loop follows its sliders as they move. Anything else plays once, when they are let go.
    this.element.addEventListener("input", () => {
      this.dragging = true;
      if (motion.loops) this.play();
    });
    this.element.addEventListener("change", () => {
      this.dragging = false;
      this.play();
    });
  }

  /** Asks for the motion at the sliders' values. One request is open at a time, and the newest values win. */
  async play(): Promise<void> {
    this.askAgain = true;
    if (this.asking) return;
    this.asking = true;
    let outcome: Outcome | undefined;
    while (this.askAgain) {
      this.askAgain = false;
      outcome = await this.request(
        Object.fromEntries(this.sliders.map((slider) => [slider.parameter.name, slider.value])),
      );
    }
    this.asking = false;
    if (outcome?.clamped) this.moveSliders(outcome.parameters);
  }

  /** Undefined while another motion is playing. */
  showPlaying(parameters: readonly number[] | undefined): void {
    const current = parameters ? "true" : "false";
    if (this.button.ariaCurrent !== current) this.button.ariaCurrent = current;
    for (const [index, slider] of this.sliders.entries()) slider.showActual(parameters?.[index]);
  }

  /** Such as "speed 1.20 m/s, turn 45°/s". */
  describe(values: readonly number[]): string {
    return this.motion.parameters
      .slice(0, values.length)
      .map((parameter, index) => `${parameter.name} ${formatParameter(values[index], parameter)}`)
      .join(", ");
  }

  /** Leaves them alone while one is being dragged. */
  moveSliders(values: readonly number[]): void {
    if (this.dragging) return;
    for (const [index, slider] of this.sliders.entries()) slider.value = values[index] ?? slider.value;
  }
}
