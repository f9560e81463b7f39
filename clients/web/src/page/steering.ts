// Turns held keys and the camera's direction into as few `head` commands as will do.
import type { Paces } from "../client";
import { wrapDegrees } from "../client/numbers";

/** By KeyboardEvent.code, so that WASD is the same four places on any layout. */
const DIRECTION_KEYS = {
  forward: ["KeyW", "ArrowUp"],
  back: ["KeyS", "ArrowDown"],
  left: ["KeyA", "ArrowLeft"],
  right: ["KeyD", "ArrowRight"],
};
const RUN_KEYS = ["ShiftLeft", "ShiftRight"];
const STEERING_KEYS = new Set([...Object.values(DIRECTION_KEYS).flat(), ...RUN_KEYS]);

/** An orbiting camera changes the heading in every picture. Smaller changes than this, in degrees, wait. */
const HEADING_STEP = 3;

export interface Course {
  heading: number;
  /** 0 stops. Undefined leaves the speed to the server. */
  speed: number | undefined;
}

export class Steering {
  private readonly held = new Set<string>();
  private course: Course | undefined;

  constructor(private readonly paces: Paces | undefined) {}

  get speed(): number | undefined {
    return this.holds(RUN_KEYS) ? this.paces?.run : this.paces?.walk;
  }

  /** False if the key does not steer. */
  press(code: string): boolean {
    if (STEERING_KEYS.has(code)) this.held.add(code);
    return STEERING_KEYS.has(code);
  }

  release(code: string): void {
    this.held.delete(code);
  }

  releaseAll(): void {
    this.held.clear();
  }

  /** The course to send now, if the server does not have it yet. */
  update(cameraHeading: number): Course | undefined {
    const { course: last, speed } = this;
    const forward = Number(this.holds(DIRECTION_KEYS.forward)) - Number(this.holds(DIRECTION_KEYS.back));
    const left = Number(this.holds(DIRECTION_KEYS.left)) - Number(this.holds(DIRECTION_KEYS.right));
    if (forward === 0 && left === 0) {
      this.course = undefined;
      return last && { heading: last.heading, speed: 0 };
    }
    const heading = wrapDegrees(cameraHeading + (Math.atan2(left, forward) * 180) / Math.PI);
    const same = last && last.speed === speed && Math.abs(wrapDegrees(heading - last.heading)) < HEADING_STEP;
    if (same) return undefined;
    this.course = { heading, speed };
    return this.course;
  }

  private holds(codes: string[]): boolean {
    return codes.some((code) => this.held.has(code));
  }
}
