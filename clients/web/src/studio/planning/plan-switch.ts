// The button that turns the page over to key-frame synthesis. Nothing is fetched or made for that until it is pressed.
import { DisconnectedError } from "../../client";
import { recall, remember } from "../address";
import { showFailure } from "../notice";
import type { Part, Picture, Studio } from "../part";
import { button, icon } from "../widgets";
import { Desk } from "./desk";

const KEY_FRAME = "M8 3l5 5-5 5-5-5z";

export class PlanSwitch implements Part {
  readonly element = button("Plan", () => this.choose(!this.isOpen));
  private isOpen = false;
  private isLoading = false;
  private desk: Desk | undefined;

  constructor(private readonly studio: Studio) {
    const { canPlan } = studio.pilot.description;
    this.element.id = "plan-switch";
    this.element.title = "Find the best way from one captured frame to another";
    this.element.hidden = !canPlan;
    this.element.prepend(icon(KEY_FRAME));
    this.show(canPlan && recall("plan") !== null);
    studio.signal.addEventListener("abort", () => this.show(false));
  }

  update({ nowMs }: Picture): void {
    // Also while it is put away, for a plan plays on.
    if (this.desk) this.desk.update(nowMs);
    else if (this.isOpen && !this.isLoading && this.studio.pilot.isPresent) void this.load();
  }

  private choose(isOpen: boolean): void {
    this.show(isOpen);
    remember("plan", isOpen ? "" : undefined);
  }

  private show(isOpen: boolean): void {
    this.isOpen = isOpen;
    this.element.ariaPressed = String(isOpen);
    document.body.toggleAttribute("data-planning", isOpen);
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
      if (!(error instanceof DisconnectedError || signal.aborted)) this.choose(false);
    }
    this.isLoading = false;
  }
}
