// Keys are known by KeyboardEvent.code, so that WASD is the same four places on any layout.
import type { Device, Reading, Triggers } from "./device";

const KEYS = {
  forward: ["KeyW", "ArrowUp"],
  back: ["KeyS", "ArrowDown"],
  left: ["KeyA", "ArrowLeft"],
  right: ["KeyD", "ArrowRight"],
  run: ["ShiftLeft", "ShiftRight"],
  lookLeft: ["KeyQ"],
  lookRight: ["KeyE"],
  lookDown: ["KeyR"],
  lookUp: ["KeyF"],
  nearer: ["Equal", "NumpadAdd"],
  further: ["Minus", "NumpadSubtract"],
};
const KNOWN = new Set(Object.values(KEYS).flat());

export function readKeys(held: ReadonlySet<string>): Reading {
  const holds = (action: keyof typeof KEYS) => Number(KEYS[action].some((code) => held.has(code)));
  const [forward, left] = [holds("forward") - holds("back"), holds("left") - holds("right")];
  return {
    push: forward || left ? { forward, left, effort: 1 + holds("run") } : undefined,
    look: {
      right: holds("lookRight") - holds("lookLeft"),
      down: holds("lookDown") - holds("lookUp"),
      away: holds("further") - holds("nearer"),
    },
  };
}

export class Keyboard implements Device {
  private readonly held = new Set<string>();

  constructor(
    private readonly triggers: Triggers,
    signal: AbortSignal,
  ) {
    window.addEventListener("keydown", (event) => this.press(event), { signal });
    window.addEventListener("keyup", ({ code }) => this.held.delete(code) && triggers.changed(), { signal });
    window.addEventListener("blur", () => this.letGo(), { signal });
  }

  read(): Reading {
    return readKeys(this.held);
  }

  private press(event: KeyboardEvent): void {
    if (event.ctrlKey || event.altKey || event.metaKey) {
      // A shortcut is coming, and the keys' release may never be reported.
      this.letGo();
    } else if (event.defaultPrevented || belongsToFocusedControl(event)) {
      return;
    } else if (event.code === "Space") {
      event.preventDefault();
      if (!event.repeat) this.triggers.jump();
    } else if (KNOWN.has(event.code)) {
      event.preventDefault();
      this.held.add(event.code);
      this.triggers.changed();
    }
  }

  private letGo(): void {
    this.held.clear();
    this.triggers.changed();
  }
}

/** Someone who tabs to a control gets its usual keys. */
function belongsToFocusedControl({ target, code }: KeyboardEvent): boolean {
  if (target instanceof HTMLButtonElement) return code === "Space";
  if (target instanceof HTMLInputElement) {
    return target.type === "number" || code === "Space" || code.startsWith("Arrow");
  }
  return target instanceof HTMLSelectElement;
}
