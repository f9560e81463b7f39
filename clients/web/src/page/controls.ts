// The keyboard and clicks on the floor, for one character.
import { type Character, choosePaces, findJump, type Motion } from "../client";
import type { Stage } from "../view/stage";
import { find } from "./dom";
import type { MotionPanel } from "./motion-panel";
import type { Notice } from "./notice";
import { Steering } from "./steering";

/** A pointer that strays further than this, in pixels, is orbiting and not clicking. */
const CLICK_SLOP = 6;

export class Controls {
  private readonly steering: Steering;
  private readonly jump: Motion | undefined;
  private pressed: PointerEvent | undefined;

  /** Listens until `signal` is aborted. */
  constructor(
    private readonly character: Character,
    private readonly stage: Stage,
    private readonly panel: MotionPanel,
    private readonly notice: Notice,
    signal: AbortSignal,
  ) {
    const paces = choosePaces(character.description);
    this.steering = new Steering(paces);
    this.jump = findJump(character.description);
    find("#hint-run").hidden = !paces;
    find("#hint-jump").hidden = !this.jump;

    const canvas = find("#stage");
    window.addEventListener("keydown", (event) => this.keyDown(event), { signal });
    window.addEventListener("keyup", (event) => this.keyUp(event), { signal });
    window.addEventListener("blur", () => this.letGo(), { signal });
    canvas.addEventListener("pointerdown", (event) => this.pointerDown(event), { signal });
    canvas.addEventListener("pointermove", (event) => this.pointerMove(event), { signal });
    canvas.addEventListener("pointerup", (event) => this.pointerUp(event), { signal });
  }

  /** Sends the course if it has changed. Call it for each picture too, because it follows the camera. */
  steer(): void {
    const course = this.steering.update(this.stage.camera.heading);
    if (!course) return;
    this.stage.marks.hideGoal();
    this.character.head(course.heading, course.speed).then(
      (outcome) => this.panel.showOutcome(outcome),
      (error) => this.notice.showFailure(error),
    );
  }

  private keyDown(event: KeyboardEvent): void {
    if (event.ctrlKey || event.altKey || event.metaKey) {
      // A shortcut is coming, and the keys' release may never be reported.
      this.letGo();
    } else if (belongsToFocusedControl(event)) {
      return;
    } else if (event.code === "Space") {
      event.preventDefault();
      if (this.jump && !event.repeat) this.panel.play(this.jump);
    } else if (this.steering.press(event.code)) {
      event.preventDefault();
      this.steer();
    }
  }

  private keyUp(event: KeyboardEvent): void {
    this.steering.release(event.code);
    this.steer();
  }

  private letGo(): void {
    this.steering.releaseAll();
    this.steer();
  }

  private pointerDown(event: PointerEvent): void {
    this.pressed = event.isPrimary && event.button === 0 ? event : undefined;
  }

  private pointerMove({ clientX, clientY }: PointerEvent): void {
    const { pressed } = this;
    if (pressed && Math.hypot(clientX - pressed.clientX, clientY - pressed.clientY) > CLICK_SLOP) {
      this.pressed = undefined;
    }
  }

  private pointerUp(event: PointerEvent): void {
    const goal = this.pressed && this.stage.pickFloor(event);
    this.pressed = undefined;
    if (!goal) return;
    this.character.goTo(goal.x, goal.z, this.steering.speed).then(
      (outcome) => {
        this.panel.showOutcome(outcome);
        this.stage.marks.showGoal(goal.x, goal.z);
      },
      (error) => this.notice.showFailure(error),
    );
  }
}

/** Someone who tabs to a control gets its usual keys. */
function belongsToFocusedControl({ target, code }: KeyboardEvent): boolean {
  if (target instanceof HTMLButtonElement) return code === "Space";
  if (target instanceof HTMLInputElement) return code.startsWith("Arrow");
  return target instanceof HTMLSelectElement;
}
