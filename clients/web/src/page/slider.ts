// A slider for one parameter: its thumb is what is asked for, and its bar is what the character is doing.
import type { Parameter } from "../client";
import { clamp } from "../client/numbers";
import { find, fromTemplate, setText } from "./dom";
import { formatParameter } from "./format";

export class Slider {
  readonly element = fromTemplate("slider-template");
  private readonly input = find<HTMLInputElement>("input", this.element);
  private readonly readout = find(".value", this.element);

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
    const { minimum, maximum } = this.parameter;
    const share = value === undefined || minimum >= maximum ? 0 : (value - minimum) / (maximum - minimum);
    this.input.style.setProperty("--actual", clamp(share, 0, 1).toFixed(3));
  }

  private showValue(): void {
    const text = formatParameter(this.value, this.parameter);
    setText(this.readout, text);
    this.input.ariaValueText = text;
  }
}
