// Under the stage: the button that plays and stops the plan, the plan along its time, and why there is none.
import type { Plan } from "../../plan";
import { html, setAttributes, setShare, setText } from "../dom";
import { formatNumber } from "../format";
import type { Pilot } from "../pilot";
import { button, icon } from "../widgets";
import type { Draft } from "./draft";
import type { Synthesis } from "./synthesis";

const PLAY = "M4.5 3l8 5-8 5z";
const STOP = "M4 4h8v8H4z";

export class Transport {
  readonly element: HTMLElement;
  private readonly label = html("span");
  private readonly sign = icon(PLAY);
  private readonly button = button("", () => this.press());
  private readonly strip = html("div", { id: "strip", "aria-hidden": "true" });
  private readonly clock = html("span", { id: "plan-clock", class: "figure" });
  private readonly message = html("p", { id: "plan-message", role: "status" });
  private plan: Plan | undefined;

  constructor(
    private readonly pilot: Pilot,
    private readonly draft: Draft,
    private readonly synthesis: Synthesis,
  ) {
    this.button.id = "play-plan";
    this.button.className = "button";
    this.button.append(this.sign, this.label);
    this.element = html("div", {}, this.button, this.strip, this.clock, this.message);
  }

  update(): void {
    const { answer, progress, refusal } = this.synthesis;
    const plan = answer?.plan;
    const text = this.explain();
    if (plan !== this.plan) this.showPlan(plan);
    setText(this.label, progress ? "Stop plan" : "Play plan");
    setAttributes(this.sign.children[0], { d: progress ? STOP : PLAY });
    setAttributes(this.button, { "aria-disabled": String(!progress && !this.canPlay) });
    setAttributes(this.element, { "data-stage": progress?.stage ?? "still" });
    setText(this.message, text);
    this.message.classList.toggle("refused", refusal !== "");
    this.strip.hidden = this.clock.hidden = text !== "";
    if (!plan) return;
    const frame = progress?.frame ?? 0;
    setShare(this.strip, "--played", frame / plan.frames);
    const seconds = formatNumber(frame / this.pilot.description.fps, 1);
    setText(
      this.clock,
      progress?.stage === "waiting" ? "Moving in…" : `${seconds} / ${formatNumber(plan.time, 1)} s`,
    );
  }

  private get canPlay(): boolean {
    const { answer, isStarting } = this.synthesis;
    return answer !== undefined && !isStarting && !this.pilot.isRecorded;
  }

  private press(): void {
    if (this.synthesis.progress) this.synthesis.stop();
    else if (this.canPlay) void this.synthesis.play();
  }

  /** Empty if there is a plan to play, and nothing to say. */
  private explain(): string {
    const { answer, refusal } = this.synthesis;
    if (refusal) return `Refused: ${refusal}`;
    if (answer)
      return this.pilot.isRecorded ? "A script cannot hold a plan. Stop recording to play this one." : "";
    return ["Add two key frames or more.", "Add another key frame."][this.draft.keys.length] ?? "Searching…";
  }

  private showPlan(plan: Plan | undefined): void {
    this.plan = plan;
    if (!plan) return;
    const at = (element: HTMLElement, frame: number, frames = 0) => {
      setShare(element, "--x", frame / plan.frames);
      setShare(element, "--width", frames / plan.frames);
      return element;
    };
    const segments = plan.segments.map(({ clip, start, firstFrame, lastFrame }) => {
      const title = `${clip}, frames ${firstFrame} to ${lastFrame}`;
      return at(html("span", { title }, html("span", {}, clip)), start, lastFrame - firstFrame + 1);
    });
    const keys = plan.keyStarts.map((start, key) =>
      at(html("b", { class: "key-mark" }, String(key + 1)), start),
    );
    this.strip.replaceChildren(...segments, html("i"), ...keys);
  }
}
