// Turns a push on keys or a stick, and the camera's direction, into as few `head` commands as will do.
import { MathUtils } from "three";
import { type Paces, wrapDegrees } from "../../client";

/** An orbiting camera changes the heading in every picture. Smaller changes than this, in degrees, wait. */
const HEADING_STEP = 3;
/** A stick never rests. Changes of speed by less than this share wait. */
const SPEED_STEP = 0.06;
/** A stick within this share of its travel is at rest. */
export const DEAD_ZONE = 0.18;
/** A stick pushed this far walks. From there to its rim it speeds up to a run. */
const WALKING_TRAVEL = 0.65;

/** As seen from the camera. */
export interface Push {
  forward: number;
  left: number;
  /** 1 is a walk and 2 is the top speed. */
  effort: number;
}

export interface Course {
  heading: number;
  /** 0 stops. Undefined leaves the speed to the server. */
  speed: number | undefined;
}

/** From a stick whose axes run from -1 to 1, rightwards and downwards. */
export function pushOfStick(x: number, y: number): Push | undefined {
  const travel = Math.min(Math.hypot(x, y), 1);
  if (!(travel > DEAD_ZONE)) return undefined;
  const effort =
    travel < WALKING_TRAVEL ? travel / WALKING_TRAVEL : MathUtils.mapLinear(travel, WALKING_TRAVEL, 1, 1, 2);
  return { forward: -y, left: -x, effort };
}

export class Steering {
  private course: Course | undefined;

  constructor(private readonly paces: Paces | undefined) {}

  /** The course to send now, if the server does not have it yet. */
  update(push: Push | undefined, cameraHeading: number): Course | undefined {
    const last = this.course;
    if (!push) {
      this.course = undefined;
      return last && { heading: last.heading, speed: 0 };
    }
    const heading = wrapDegrees(cameraHeading + MathUtils.radToDeg(Math.atan2(push.left, push.forward)));
    const speed = this.speedAt(push.effort);
    const same =
      last &&
      Math.abs((speed ?? 0) - (last.speed ?? 0)) <= SPEED_STEP * (speed ?? 0) &&
      Math.abs(wrapDegrees(heading - last.heading)) < HEADING_STEP;
    if (same) return undefined;
    this.course = { heading, speed };
    return this.course;
  }

  /** For a character that has not heard the course. */
  forget(): void {
    this.course = undefined;
  }

  /** For a course that no server took. The next update sends one, if only to stop. */
  doubt({ heading }: Course): void {
    this.course = { heading, speed: -1 };
  }

  private speedAt(effort: number): number | undefined {
    if (!this.paces) return undefined;
    const { walk, run } = this.paces;
    return effort <= 1 ? effort * walk : MathUtils.lerp(walk, run, effort - 1);
  }
}
