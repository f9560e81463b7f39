// The controls that panels share. All are native inputs, so they work by keyboard and with screen readers.
import { type Child, html, setShare, setText, svg } from "./dom";
import { showNotice } from "./notice";

export function section(title: string, aside: Child, ...children: Child[]): HTMLElement {
  const heading = html("header", {}, html("h2", {}, title), aside);
  return html("section", { class: "panel", "aria-label": title }, heading, ...children);
}

export function button(label: string, press: () => void): HTMLButtonElement {
  const element = html("button", { type: "button" }, label);
  element.addEventListener("click", press);
  return element;
}

/** Copies the text of `source`, which `what` names. */
export function copyButton(what: string, source: HTMLElement): HTMLButtonElement {
  const element = button("Copy", async () => {
    try {
      await navigator.clipboard.writeText(source.textContent);
      showNotice("news", `Copied ${what}.`);
    } catch {
      // A page that came over plain HTTP has no clipboard.
      getSelection()?.selectAllChildren(source);
      showNotice(
        "warning",
        "The browser keeps its clipboard from this page. The text is selected: copy it yourself.",
      );
    }
  });
  element.ariaLabel = `Copy ${what}`;
  element.className = "plain";
  return element;
}

/** A line drawing on a square of 16. */
export function icon(outline: string): SVGElement {
  return svg(
    "svg",
    { class: "icon", viewBox: "0 0 16 16", "aria-hidden": "true" },
    svg("path", { d: outline }),
  );
}

export function row(label: string, control: Child): HTMLElement {
  return html("div", { class: "row" }, html("span", {}, label), control);
}

export function toggle(label: string, on: boolean, change: (on: boolean) => void): HTMLElement {
  const input = html("input", { type: "checkbox", role: "switch" });
  input.checked = on;
  input.addEventListener("change", () => change(input.checked));
  return html("label", { class: "row" }, html("span", {}, label), input);
}

export interface Option<T> {
  value: T;
  label: string;
  title?: string;
  icon?: string;
}

/** One of a few options, side by side. */
export class Choice<T> {
  readonly element: HTMLElement;
  private readonly inputs = new Map<T, HTMLInputElement>();

  constructor(name: string, options: Option<T>[], chosen: T, change: (value: T) => void) {
    const labels = options.map((option) => {
      const input = html("input", { type: "radio", name });
      input.addEventListener("change", () => change(option.value));
      this.inputs.set(option.value, input);
      const picture = option.icon ? [icon(option.icon)] : [];
      const text = html("span", {}, option.label);
      return html("label", { title: option.title ?? option.label }, input, ...picture, text);
    });
    this.element = html("div", { class: "choice", role: "radiogroup", "aria-label": name }, ...labels);
    this.show(chosen);
  }

  /** Does not call `change`. */
  show(chosen: T): void {
    for (const [value, input] of this.inputs) input.checked = value === chosen;
  }

  allow(value: T, allowed: boolean): void {
    this.inputs.get(value)?.toggleAttribute("disabled", !allowed);
  }
}

/** A range with its name and a figure above it. */
export class Slider {
  readonly input: HTMLInputElement;
  readonly element: HTMLElement;
  private readonly figure = html("span", { class: "figure" });

  constructor(
    label: string,
    private readonly minimum: number,
    private readonly maximum: number,
    step: number | "any",
  ) {
    this.input = html("input", { type: "range", min: minimum, max: maximum, step, "aria-label": label });
    this.input.disabled = minimum >= maximum;
    this.element = html("div", { class: "slider" }, html("span", {}, label), this.figure, this.input);
  }

  /** Fills the bar from zero, or the end nearest it, to `value`, which need not be where the thumb is. */
  show(value: number, text: string): void {
    setText(this.figure, text);
    const shares = [0, value].map((each) => (each - this.minimum) / (this.maximum - this.minimum || 1));
    setShare(this.input, "--from", Math.min(...shares));
    setShare(this.input, "--to", Math.max(...shares));
  }
}
