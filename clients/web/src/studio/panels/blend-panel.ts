// The layers that make the pose: each one's weight, and how far it is through its cycle.
import type { Layer, Motion } from "../../client";
import { html, setShare, setText } from "../dom";
import type { Part, Picture, Studio } from "../part";
import { section } from "../widgets";

/** There is always room for this many, so that the panels below stay still. Older layers are summed up. */
const ROWS = 2;

class LayerRow {
  private readonly name = html("span");
  private readonly weight = html("span", { class: "figure" });
  readonly element = html("li", {}, this.name, html("span", { class: "track" }), this.weight);

  show(name: string, weight: number, phase: number): void {
    setText(this.name, name);
    setText(this.weight, name && `${Math.round(100 * weight)}%`);
    setShare(this.element, "--weight", weight);
    setShare(this.element, "--phase", phase);
  }
}

export class BlendPanel implements Part {
  readonly element: HTMLElement;
  private readonly summary = html("span", { id: "transition" });
  private readonly rows = Array.from({ length: ROWS }, () => new LayerRow());
  private readonly motions: Motion[];

  constructor({ pilot }: Studio) {
    this.motions = pilot.description.motions;
    const list = html("ul", { id: "layers" }, ...this.rows.map(({ element }) => element));
    this.element = section("Blend", this.summary, list);
  }

  update({ pose: { layers } }: Picture): void {
    const nameOf = ({ via, motion }: Layer) => via || this.motions[motion].name;
    let unshown = 1;
    for (const [at, row] of this.rows.entries()) {
      const layer = layers[layers.length - 1 - at];
      const others = at === ROWS - 1 ? layers.length - ROWS : 0;
      if (!layer) row.show("", 0, 0);
      else if (others > 0) row.show(`${nameOf(layer)} +${others}`, unshown, layer.phase);
      else row.show(nameOf(layer), layer.weight, layer.phase);
      unshown -= layer?.weight ?? 0;
    }
    const newest = layers.at(-1);
    const steps = [...layers.map(nameOf), ...(newest?.via ? [this.motions[newest.motion].name] : [])];
    setText(this.summary, steps.length > 1 ? steps.join(" → ") : "Steady");
    this.summary.classList.toggle("busy", steps.length > 1);
  }
}
