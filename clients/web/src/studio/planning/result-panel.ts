// What the plan comes to beside what was asked, and the command that writes it to a file.
import type { Description } from "../../client";
import { html, setText } from "../dom";
import { formatCounted, formatMilliseconds, formatNumber } from "../format";
import { copyButton, row, section } from "../widgets";
import { synthCommand } from "./synth-command";
import type { Answer } from "./synthesis";

/** In metres or seconds. `kinemesh synth` warns of the same. */
const NEAR = 0.3;

class Measure {
  private readonly value = html("b");
  private readonly error = html("span");
  readonly element: HTMLElement;

  constructor(
    id: string,
    private readonly unit: string,
  ) {
    this.element = html("p", { id, class: "measure" }, this.value, this.error);
  }

  show(value: number, target: number | undefined): void {
    const { unit } = this;
    const error = formatNumber(value - (target ?? 0), 2).replace(/^(?=\d)/, "+");
    setText(this.value, `${formatNumber(value, 2)} ${unit}`);
    setText(
      this.error,
      target ? `${error} from ${target} ${unit}` : target === 0 ? "Least asked for" : "Free",
    );
    this.error.className = target && Math.abs(value - target) > NEAR ? "missed" : "";
  }
}

export class ResultPanel {
  readonly element: HTMLElement;
  private readonly verdict = html("span", { id: "verdict" });
  private readonly distance = new Measure("plan-distance", "m");
  private readonly time = new Measure("plan-time", "s");
  private readonly route = html("span", { class: "figure" });
  private readonly cost = html("span", { class: "figure" });
  private readonly solving = html("span", { id: "solve-time", class: "figure" });
  private readonly command = html("code", { id: "synth-command" });
  private shown: Answer | undefined;

  constructor(private readonly character: Description) {
    this.element = section(
      "Plan",
      this.verdict,
      html("div", { class: "pair" }, this.distance.element, this.time.element),
      html(
        "div",
        { class: "facts" },
        row("Route", this.route),
        row("Cost", this.cost),
        row("Found in", this.solving),
      ),
      row("As a file", copyButton("the command", this.command)),
      this.command,
    );
    this.element.hidden = true;
  }

  show(answer: Answer | undefined, isStale: boolean): void {
    this.element.ariaBusy = String(isStale);
    if (answer === this.shown) return;
    this.shown = answer;
    this.element.hidden = !answer;
    if (!answer) return;
    const { request, plan } = answer;
    const [cost, bound] = [plan.cost, plan.bound].map((value) => formatNumber(value, 2));
    setText(this.verdict, plan.optimal ? "Proven best" : "Not proven best");
    this.verdict.classList.toggle("proven", plan.optimal);
    this.distance.show(plan.distance, request.distance);
    this.time.show(plan.time, request.time);
    setText(
      this.route,
      `${formatCounted(plan.frames, "frame")}, ${formatCounted(plan.segments.length - 1, "transition")}`,
    );
    setText(this.cost, plan.optimal ? cost : `${cost}; none is under ${bound}`);
    setText(this.solving, formatMilliseconds(plan.solveMs));
    const pieces = synthCommand(this.character, request);
    this.command.replaceChildren(...pieces.flatMap((piece) => [" ", html("span", {}, piece)]).slice(1));
  }
}
