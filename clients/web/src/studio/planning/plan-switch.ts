// The button that turns the page over to key-frame synthesis. Nothing is fetched or made for that until it is pressed.
import { DisconnectedError } from "../../client";
import { Mode } from "../mode";
import { showFailure } from "../notice";
import type { Part, Picture, Studio } from "../part";
import { Desk } from "./desk";

const PLANNING = {
  setting: "plan",
  attribute: "data-planning",
  label: "Plan",
  title: "Find the best way from one captured frame to another",
  icon: "M8 3l5 5-5 5-5-5z",
} as const;

export class PlanSwitch implements Part {
  readonly element: HTMLElement;
  private readonly mode: Mode;
  private isLoading = false;
  private desk: Desk | undefined;

  constructor(private readonly studio: Studio) {
    this.mode = new Mode(PLANNING, studio.pilot.description.canPlan, studio.signal);
    this.element = this.mode.button;
  }

  update({ nowMs }: Picture): void {
    // Also while it is put away, for a plan plays on.
    if (this.desk) this.desk.update(nowMs);
    else if (this.mode.isOpen && !this.isLoading && this.studio.pilot.isPresent) void this.load();
  }

  private async load(): Promise<void> {
    const { pilot, signal } = this.studio;
    this.isLoading = true;
    try {
      const graph = await pilot.planner.graph();
      if (graph.takes.length === 0) throw new Error("the character has no takes");
      if (!signal.aborted) this.desk = new Desk(this.studio, graph);
    } catch (error) {
      showFailure(error);
      if (!(error instanceof DisconnectedError || signal.aborted)) this.mode.choose(false);
    }
    this.isLoading = false;
  }
}
