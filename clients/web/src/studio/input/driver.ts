// Steers the character and turns the camera by whichever device is in use.
import { choosePaces, findJump } from "../../client";
import type { Part, Picture, Studio } from "../part";
import type { Device, Reading } from "./device";
import { Gamepads } from "./gamepad";
import { Keyboard } from "./keyboard";
import { Steering } from "./steering";
import { TouchStick } from "./touch-stick";

/** Radians a second, and powers of e a second, at full tilt. */
const TURN_RATE = 2;
const ZOOM_RATE = 1.2;
/** After a stall, the camera moves no further than in this many seconds. */
const LONGEST_STEP = 0.25;

export class Driver implements Part {
  readonly element: HTMLElement;
  private readonly devices: Device[];
  private readonly steering: Steering;

  constructor(private readonly studio: Studio) {
    const { pilot, requests, signal } = studio;
    const jump = findJump(pilot.description);
    const triggers = {
      jump: () => jump && requests.play(pilot.description.motions.indexOf(jump)),
      // A tap on a key can be over before the next picture.
      changed: () => this.steer(this.read()),
    };
    const stick = new TouchStick(triggers, jump !== undefined);
    this.devices = [new Keyboard(triggers, signal), stick, new Gamepads(triggers)];
    this.element = stick.element;
    this.steering = new Steering(choosePaces(pilot.description));
    pilot.listen({ restarted: () => this.steering.forget() });
  }

  update({ seconds }: Picture): void {
    const readings = this.read();
    const step = Math.min(seconds, LONGEST_STEP);
    for (const { look } of readings) {
      if (!look || !(look.right || look.down || look.away)) continue;
      const turn = TURN_RATE * step;
      this.studio.stage.camera.nudge(turn * look.right, turn * look.down, ZOOM_RATE * step * look.away);
    }
    this.steer(readings);
  }

  private read(): Reading[] {
    return this.devices.map((device) => device.read());
  }

  private steer(readings: Reading[]): void {
    const { pilot, session, stage } = this.studio;
    if (!pilot.isPresent) return;
    const course = this.steering.update(readings.find(({ push }) => push)?.push, stage.camera.heading);
    if (!course) return;
    void pilot.give({ kind: "head", ...course }).then((outcome) => {
      if (!outcome && session.state !== "open") this.steering.doubt(course);
    });
  }
}
