// Gamepads in the standard layout: the left stick steers, the right one looks, A jumps, the bumpers zoom.
import type { Device, Reading, Triggers } from "./device";
import { DEAD_ZONE, pushOfStick } from "./steering";

const [BUTTON_A, LEFT_BUMPER, RIGHT_BUMPER] = [0, 4, 5];

export class Gamepads implements Device {
  private wasJumping = false;

  constructor(private readonly triggers: Triggers) {}

  read(): Reading {
    // Some browsers offer no gamepads to a page that is not served securely.
    const pads = (navigator.getGamepads?.() ?? []).flatMap((pad) =>
      pad?.mapping === "standard" ? [pad] : [],
    );
    const pressed = (button: number) => pads.some(({ buttons }) => buttons[button]?.pressed);
    const tilt = (axis: number) => pads.find(({ axes }) => Math.abs(axes[axis]) > DEAD_ZONE)?.axes[axis] ?? 0;

    if (pressed(BUTTON_A) && !this.wasJumping) this.triggers.jump();
    this.wasJumping = pressed(BUTTON_A);
    return {
      push: pads.map(({ axes }) => pushOfStick(axes[0], axes[1])).find(Boolean),
      look: {
        right: tilt(2),
        down: tilt(3),
        away: Number(pressed(LEFT_BUMPER)) - Number(pressed(RIGHT_BUMPER)),
      },
    };
  }
}
