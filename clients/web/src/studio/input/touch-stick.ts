// A stick and a jump button on the picture. The style sheet shows them where there is a touch screen.
import { html, onDrag, setShare } from "../dom";
import type { Device, Reading, Triggers } from "./device";
import { pushOfStick } from "./steering";

export class TouchStick implements Device {
  readonly element: HTMLElement;
  private readonly stick = html("div", { id: "stick", "aria-hidden": "true" });
  private reading: Reading = {};

  constructor(
    private readonly triggers: Triggers,
    canJump: boolean,
  ) {
    const jump = html("button", { id: "touch-jump", type: "button" }, "Jump");
    // A second finger makes no click, and the first may be on the stick.
    jump.addEventListener("pointerdown", () => triggers.jump());
    jump.addEventListener("click", ({ detail }) => detail === 0 && triggers.jump());
    jump.hidden = !canJump;
    this.element = html("div", { id: "touch" }, this.stick, jump);

    onDrag(this.stick, (press) => {
      const { left, top, width } = this.stick.getBoundingClientRect();
      const move = ({ clientX, clientY }: PointerEvent) =>
        this.tilt((2 * (clientX - left)) / width - 1, (2 * (clientY - top)) / width - 1);
      move(press);
      return { move, end: () => this.tilt(0, 0) };
    });
  }

  read(): Reading {
    return this.reading;
  }

  private tilt(x: number, y: number): void {
    const beyond = Math.max(1, Math.hypot(x, y));
    setShare(this.stick, "--x", x / beyond);
    setShare(this.stick, "--y", y / beyond);
    this.reading = { push: pushOfStick(x, y) };
    this.triggers.changed();
  }
}
