// Holds the character still, and marks the joint whose turn it is under the pointer, or under a sight that keys move.
import { MathUtils, Matrix4 } from "three";
import { html, setAttributes, setText } from "../dom";
import { BODY } from "../mocap/body";
import type { Marking } from "../mocap/marking";
import { markAlong } from "../mocap/marks";
import { showNotice } from "../notice";
import type { Studio } from "../part";
import type { Tool } from "./tool";

const ARROWS: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};
/** Pixels for each press of an arrow, and for one with Shift. */
const STEP = 3;
const STRIDE = 24;
const FULL_FIGURE = { distance: 2.5, elevation: 3 };

export class MarkTool implements Tool {
  readonly element: HTMLElement;
  readonly label = "Mark";
  readonly icon = "";
  readonly hints: Tool["hints"] = [
    ["Click", "Mark"],
    ["Drag", "Orbit"],
    ["Arrows", "Aim"],
    ["Enter", "Mark there"],
    ["Backspace", "Undo"],
  ];
  private readonly title = html("b");
  private readonly advice = html("span");
  private readonly prompt = html("p", { id: "mark-prompt", role: "status" }, this.title, this.advice);
  private readonly sight = html("i", { id: "sight", hidden: "" });
  /** In pixels from the middle of the stage. */
  private readonly aim = { x: 0, y: 0 };

  constructor(
    private readonly studio: Studio,
    private readonly marking: Marking,
  ) {
    const { stage, signal } = studio;
    this.element = html("div", { hidden: "" }, this.prompt, this.sight);
    stage.canvas.addEventListener("keydown", (event) => this.press(event), { signal });
  }

  choose(chosen: boolean): void {
    const { pilot, stage } = this.studio;
    if (!chosen) return;
    // From the front, a ray through any joint meets only its own limb.
    const heading = pilot.character.pose?.heading ?? 0;
    stage.camera.nudge((stage.camera.heading - 180 - heading) * MathUtils.DEG2RAD, 0, 0);
    stage.camera.frame(FULL_FIGURE);
    stage.canvas.focus({ preventScroll: true });
  }

  update(): void {
    const joint = BODY.at(this.marking.state.turn);
    setText(this.title, joint ? `${joint.label}${joint.isOptional ? " (optional)" : ""}` : "All marked");
    setText(this.advice, joint?.advice ?? "Orbit to see that each lies inside its limb.");
    setAttributes(this.prompt, { "data-side": joint?.side ?? "none" });
  }

  click(pointer: Pick<MouseEvent, "clientX" | "clientY">): void {
    const { pilot, stage } = this.studio;
    const { pose } = pilot.character;
    if (!pose || this.marking.state.turn === BODY.length) return;
    const toWorld = new Matrix4()
      .makeRotationY(pose.heading * MathUtils.DEG2RAD)
      .setPosition(pose.x, 0, pose.z);
    const vertices = markAlong(
      stage.rayThrough(pointer).applyMatrix4(toWorld.invert()),
      pilot.description,
      pose.points,
    );
    if (vertices.length > 0) this.marking.mark(vertices);
    else showNotice("warning", "That is beside the character.");
  }

  private press(event: KeyboardEvent): void {
    if (this.element.hidden) return;
    const { left, top, width, height } = this.studio.stage.canvas.getBoundingClientRect();
    const { aim, sight } = this;
    const arrow = ARROWS[event.code];
    if (arrow) {
      const step = event.shiftKey ? STRIDE : STEP;
      aim.x = MathUtils.clamp(aim.x + step * arrow[0], -width / 2, width / 2);
      aim.y = MathUtils.clamp(aim.y + step * arrow[1], -height / 2, height / 2);
      sight.style.translate = `${aim.x}px ${aim.y}px`;
      sight.hidden = false;
    } else if (event.key === "Enter") {
      if (!sight.hidden) this.click({ clientX: left + width / 2 + aim.x, clientY: top + height / 2 + aim.y });
      sight.hidden = false;
    } else if (event.key === "Backspace" || (event.key === "z" && (event.ctrlKey || event.metaKey))) {
      this.marking.undo();
    } else return;
    event.preventDefault();
  }
}
