// The choice of tool, its hints, and the pointer on the stage.
import { html, onDrag } from "../dom";
import type { Part, Picture, Studio } from "../part";
import { Choice } from "../widgets";
import { GoTool } from "./go-tool";
import { PathTool } from "./path-tool";
import { findReach, ReachTool } from "./reach-tool";
import type { Tool } from "./tool";

/** A pointer that strays further than this, in pixels, is dragging and not clicking. */
const CLICK_SLOP = 6;

export class Toolbox implements Part {
  readonly element: HTMLElement;
  private readonly hints = html("ul", { id: "hints" });
  private readonly choice: Choice<Tool>;
  private chosen: Tool;
  private tool: Tool;

  constructor(private readonly studio: Studio) {
    const reach = findReach(studio.pilot.description);
    const tools: Tool[] = [new GoTool(studio), new PathTool(studio)];
    if (reach) tools.push(new ReachTool(studio, reach));
    this.tool = this.chosen = tools[0];
    const options = tools.map((tool) => ({ value: tool, label: tool.label, icon: tool.icon }));
    const choice = new Choice("Tool", options, this.tool, (tool) => {
      this.chosen = tool;
      this.choose(tool);
    });
    this.choice = choice;
    choice.element.id = "tools";
    for (const tool of tools) tool.element.hidden = true;
    this.element = html("div", {}, choice.element, ...tools.map(({ element }) => element), this.hints);
    this.choose(this.tool);
    this.listenToPointer();
  }

  update(picture: Picture): void {
    const { guestTool } = this.studio;
    if (this.tool !== (guestTool ?? this.chosen)) {
      this.choose(guestTool ?? this.chosen);
      this.choice.element.hidden = guestTool !== undefined;
    }
    this.tool.update?.(picture);
  }

  private choose(tool: Tool): void {
    this.tool.element.hidden = true;
    if (tool !== this.tool) this.tool.choose?.(false);
    this.tool = tool;
    tool.element.hidden = false;
    tool.choose?.(true);
    this.studio.stage.camera.lendPointer(tool.drag !== undefined);
    this.hints.replaceChildren(
      ...tool.hints.map(([input, effect]) => html("li", {}, html("kbd", {}, input), effect)),
    );
  }

  private listenToPointer(): void {
    const { stage, signal } = this.studio;
    let pinched = false;
    const countFinger = ({ isPrimary }: PointerEvent) => {
      pinched = !isPrimary;
    };
    stage.canvas.addEventListener("pointerdown", countFinger, { signal });

    const begin = (press: PointerEvent) => {
      const { tool } = this;
      const drag = tool.drag?.(press);
      let strayed = false;
      return {
        move: (event: PointerEvent) => {
          strayed ||= Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) > CLICK_SLOP;
          if (strayed && !pinched) drag?.move(event);
        },
        end: (event: PointerEvent) => {
          // A second finger is for the camera, so the tool hears that its drag was cancelled.
          const last = pinched ? new PointerEvent("pointercancel") : event;
          drag?.end(last);
          if (!strayed && last.type === "pointerup") tool.click?.(event);
        },
      };
    };
    onDrag(stage.canvas, begin, signal);
  }
}
