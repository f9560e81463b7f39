// The parameter space of the motion that is playing, or of the one that is chosen.
import { html } from "../dom";
import type { Part, Picture, Studio } from "../part";
import { Choice, section } from "../widgets";
import { SpaceEditor } from "./space-editor";

export class SpacePanel implements Part {
  readonly element: HTMLElement;
  private readonly editors = new Map<number, SpaceEditor>();
  private readonly choice: Choice<number>;
  private lastPlaying: number | undefined;

  constructor({ pilot, requests }: Studio) {
    const { motions } = pilot.description;
    for (const [index, motion] of motions.entries()) {
      if (motion.parameters.length > 0) this.editors.set(index, new SpaceEditor(motion, index, requests));
    }
    const options = [...this.editors.keys()].map((value) => ({ value, label: motions[value].name }));
    const first = options.at(0)?.value ?? 0;
    this.choice = new Choice("Space shown", options, first, (motion) => this.open(motion));
    const body =
      options.length > 0
        ? [this.choice.element, ...[...this.editors.values()].map(({ element }) => element)]
        : [html("p", { class: "hint" }, "None of this character's motions has parameters.")];
    this.element = section("Parameter space", "", ...body);
    this.open(first);
  }

  update({ pose }: Picture): void {
    if (pose.motion !== this.lastPlaying) {
      this.lastPlaying = pose.motion;
      const inUse = this.element.matches(":focus-within, :active");
      if (this.editors.has(pose.motion) && !inUse) this.open(pose.motion);
    }
    for (const [motion, editor] of this.editors) {
      if (editor.element.hidden) continue;
      editor.show(pose.layers.filter((layer) => layer.motion === motion && !layer.via).at(-1)?.parameters);
    }
  }

  private open(shown: number): void {
    this.choice.show(shown);
    for (const [motion, { element }] of this.editors) element.hidden = motion !== shown;
  }
}
