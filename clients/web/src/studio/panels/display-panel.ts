// How the stage is drawn.
import { recall, remember } from "../address";
import type { Part, Studio } from "../part";
import type { Backdrop } from "../scene/floor";
import { Choice, row, section, toggle } from "../widgets";

export class DisplayPanel implements Part {
  readonly element: HTMLElement;

  constructor({ stage }: Studio) {
    const first = recall("backdrop") === "light" ? "light" : "dark";
    stage.paint(first);
    const options = [
      { value: "dark" as const, label: "Dark" },
      { value: "light" as const, label: "Light" },
    ];
    const backdrops = new Choice<Backdrop>("Backdrop", options, first, (backdrop) => {
      stage.paint(backdrop);
      remember("backdrop", backdrop === "dark" ? undefined : backdrop);
    });
    const wireframe = toggle("Wireframe", stage.wireframe, (on) => {
      stage.wireframe = on;
    });
    this.element = section("Display", "", wireframe, row("Backdrop", backdrops.element));
  }
}
