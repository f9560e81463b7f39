// A slider for one parameter. Its thumb is what is asked for; its bar and its figure are what the character is
// doing, while the motion plays.
import type { Parameter } from "../client";
import { clamp } from "../client/numbers";
import { find, fromTemplate, setText } from "./dom";
import { formatParameter } from "./format";

export class Slider {
  readonly element = fromTemplate("slider-template");
  private readonly input = find<HTMLInputElement>("input", this.element);
  private readonly readout = find(".value", this.element);
  private actual: number | undefined;

  constructor(readonly parameter: Parameter) {
    setText(find(".name", this.element), parameter.name);
    this.input.ariaLabel = parameter.name;
    this.input.min = String(parameter.minimum);
    this.input.max = String(parameter.maximum);
    this.input.disabled = parameter.minimum >= parameter.maximum;
    this.input.addEventListener("input", () => this.showValue());
    this.value = parameter.initial;
  }

  get value(): number {
    return this.input.valueAsNumber;
  }

  set value(value: number) {
    this.input.valueAsNumber = value;
    this.showValue();
  }

  /** Undefined while the motion is not playing. */
  showActual(value: number | undefined): void {
    if (value === this.actual) return;
    this.actual = value;
    this.showValue();
    const { minimum, maximum } = this.parameter;
    const share = value === undefined || minimum >= maximum ? 0 : (value - minimum) / (maximum - minimum);
    this.input.style.setProperty("--actual", clamp(share, 0, 1).toFixed(3));
  }

  private showValue(): void {
    setText(this.readout, formatParameter(this.actual ?? this.value, this.parameter));
    this.input.ariaValueText = formatParameter(this.value, this.parameter);
  }
}
