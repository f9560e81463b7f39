// A figure, and a small plot of its recent values from zero up.
import { html, setAttributes, setText, svg } from "../dom";

const SAMPLES = 80;
const HEIGHT = 30;

export class Sparkline {
  readonly element: HTMLElement;
  private readonly figure: HTMLElement;
  private readonly peak = html("span", { class: "peak" });
  private readonly line = svg("polyline");
  private readonly area = svg("polygon");
  private readonly values: number[] = [];

  constructor(
    id: string,
    label: string,
    title: string,
    private readonly format: (value: number) => string,
  ) {
    this.figure = html("span", { id, class: "figure" }, "–");
    const frame = {
      viewBox: `0 0 ${SAMPLES - 1} ${HEIGHT}`,
      preserveAspectRatio: "none",
      "aria-hidden": "true",
    };
    const plot = svg("svg", frame, this.area, this.line);
    this.element = html(
      "div",
      { class: `sparkline ${id}`, title },
      html("span", {}, label),
      this.figure,
      plot,
      this.peak,
    );
  }

  add(value: number): void {
    const { values } = this;
    if (values.push(value) > SAMPLES) values.shift();
    const most = Math.max(...values);
    const first = SAMPLES - values.length;
    const heightOf = (each: number) => (HEIGHT * (1 - (0.68 * each) / (most || 1))).toFixed(1);
    const points = values.map((each, at) => `${first + at},${heightOf(each)}`).join(" ");
    setAttributes(this.line, { points });
    setAttributes(this.area, { points: `${first},${HEIGHT} ${points} ${SAMPLES - 1},${HEIGHT}` });
    setText(this.figure, this.format(value));
    setText(this.peak, `peak ${this.format(most)}`);
  }
}
