// One motion's parameter space, as plots to drag in and as sliders. A thumb or a ring is what is asked for; a
// bar, a figure or a dot is what the character is doing.
import type { Motion } from "../../client";
import { html, setAttributes, setText } from "../dom";
import { formatParameter } from "../format";
import type { Requests } from "../requests";
import { Slider } from "../widgets";
import { growsLeftwards, type PlotListener, type PlotShape, SpacePlot } from "./space-plot";

const WIDTH = 264;

export class SpaceEditor {
  readonly element: HTMLElement;
  private readonly plots: SpacePlot[];
  private readonly sliders: Slider[];
  private readonly nearest = html("b");

  constructor(
    private readonly motion: Motion,
    private readonly index: number,
    private readonly requests: Requests,
  ) {
    const listener: PlotListener = {
      moved: (parameter, value) => {
        requests.values[index][parameter] = value;
      },
      // A loop follows its controls as they move. Anything else plays once, when they are let go.
      changed: (released) => {
        requests.held = !released;
        if (released || motion.loops) requests.play(index);
      },
    };
    this.plots = shapesFor(motion).map((shape) => new SpacePlot(motion, shape, listener));
    this.sliders = motion.parameters.map(({ name, minimum, maximum }, parameter) => {
      const slider = new Slider(name, minimum, maximum, "any");
      if (growsLeftwards(name)) slider.input.dir = "rtl";
      slider.input.addEventListener("input", () => {
        listener.moved(parameter, slider.input.valueAsNumber);
        listener.changed(false);
      });
      slider.input.addEventListener("change", () => listener.changed(true));
      // A thumb that is let go where it began makes no change.
      slider.input.addEventListener("pointerup", () => {
        requests.held = false;
      });
      return slider;
    });
    const count = motion.clips.length;
    this.element = html(
      "fieldset",
      { class: "space", "aria-label": motion.name },
      html("div", { class: "space-plots" }, ...this.plots.map(({ element }) => element)),
      html("p", { class: "caption" }, count > 1 ? `Nearest of ${count} clips: ` : "One clip: ", this.nearest),
      ...this.sliders.map(({ element }) => element),
    );
  }

  /** `present` is undefined while the motion is not playing. */
  show(present: readonly number[] | undefined): void {
    const asked = this.requests.values[this.index];
    const shown = present ?? asked;
    for (const plot of this.plots) plot.show(asked, present);
    for (const [at, slider] of this.sliders.entries()) {
      const parameter = this.motion.parameters[at];
      if (!this.requests.held) slider.input.valueAsNumber = asked[at];
      setAttributes(slider.input, { "aria-valuetext": formatParameter(asked[at], parameter) });
      slider.show(shown[at], formatParameter(shown[at], parameter));
    }
    this.element.classList.toggle("playing", present !== undefined);
    setText(this.nearest, nearestClip(this.motion, shown));
  }
}

/** Three parameters are seen from the front and from the side. */
function shapesFor({ parameters }: Motion): PlotShape[] {
  if (parameters.length === 1) return [{ across: 0, width: WIDTH, height: 60 }];
  if (parameters.length > 2)
    return [0, 2].map((across) => ({ across, up: 1, width: WIDTH / 2 - 3, height: 140 }));
  const up = Math.max(
    0,
    parameters.findIndex(({ name }) => name === "speed" || name === "height" || name === "y"),
  );
  return [{ across: 1 - up, up, width: WIDTH, height: 172 }];
}

function nearestClip({ clips, parameters }: Motion, values: readonly number[]): string {
  const misses = clips.map((clip) =>
    Math.hypot(
      ...parameters.map(
        ({ minimum, maximum }, at) => (clip.parameters[at] - values[at]) / (maximum - minimum || 1),
      ),
    ),
  );
  return clips[misses.indexOf(Math.min(...misses))]?.name ?? "";
}
