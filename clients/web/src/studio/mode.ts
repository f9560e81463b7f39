// A button in the bar that turns the docks over to one job. At most one is on, and the address keeps it.
import { recall, remember } from "./address";
import { button, icon } from "./widgets";

export interface ModeLooks {
  readonly setting: "plan" | "mocap";
  /** The body has it while the mode is on. */
  readonly attribute: string;
  readonly label: string;
  readonly title: string;
  readonly icon: string;
}

let open: Mode | undefined;

export class Mode {
  readonly button: HTMLButtonElement;

  constructor(
    private readonly looks: ModeLooks,
    isOffered: boolean,
    signal: AbortSignal,
  ) {
    this.button = button(looks.label, () => this.choose(!this.isOpen));
    Object.assign(this.button, { id: `${looks.setting}-switch`, className: "mode", title: looks.title });
    this.button.hidden = !isOffered;
    this.button.prepend(icon(looks.icon));
    this.show(isOffered && !open && recall(looks.setting) !== null);
    signal.addEventListener("abort", () => this.show(false));
  }

  get isOpen(): boolean {
    return open === this;
  }

  choose(isOpen: boolean): void {
    if (isOpen) open?.choose(false);
    this.show(isOpen);
    remember(this.looks.setting, isOpen ? "" : undefined);
  }

  private show(isOpen: boolean): void {
    if (isOpen || this.isOpen) open = isOpen ? this : undefined;
    this.button.ariaPressed = String(isOpen);
    document.body.toggleAttribute(this.looks.attribute, isOpen);
  }
}
