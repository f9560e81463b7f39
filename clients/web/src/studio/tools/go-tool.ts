// A click on the floor sends the character there.
import { choosePaces, findJump } from "../../client";
import { html } from "../dom";
import type { Studio } from "../part";
import type { Tool } from "./tool";

export class GoTool implements Tool {
  readonly element = html("div");
  readonly label = "Go";
  readonly icon = "M3.5 2.5l9.5 4.7-4.2 1.6-1.6 4.2z";
  readonly hints: Tool["hints"] = [["WASD", "Steer"]];

  constructor(private readonly studio: Studio) {
    const { pilot, stage } = studio;
    if (choosePaces(pilot.description)) this.hints.push(["Shift", "Run"]);
    if (findJump(pilot.description)) this.hints.push(["Space", "Jump"]);
    this.hints.push(["Click", "Go there"], ["Drag", "Orbit"]);
    pilot.listen({
      granted: (command, outcome) => {
        if (command.kind === "goto") stage.marks.showGoal(command.point.x, command.point.z);
        else if (pilot.endsSteering(command, outcome)) stage.marks.hideGoal();
      },
      planned: () => stage.marks.hideGoal(),
    });
  }

  click(event: PointerEvent): void {
    const { pilot, stage } = this.studio;
    const point = stage.pick(event);
    const speed = choosePaces(pilot.description)?.[event.shiftKey ? "run" : "walk"];
    if (point) pilot.give({ kind: "goto", point, speed });
  }
}
