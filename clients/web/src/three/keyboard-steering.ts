// Steers a character by keys, with as few commands as will do.
import { MathUtils, type Object3D } from "three";
import { type Character, choosePaces, findJump, wrapDegrees } from "../client";

// By KeyboardEvent.code, so that WASD is the same four places on any layout.
const FORWARD = ["KeyW", "ArrowUp"];
const BACK = ["KeyS", "ArrowDown"];
const LEFT = ["KeyA", "ArrowLeft"];
const RIGHT = ["KeyD", "ArrowRight"];
const JUMP = "Space";
const KEYS = [...FORWARD, ...BACK, ...LEFT, ...RIGHT, JUMP];
/** Their keys are their own. */
const CONTROLS = "input, textarea, select, button, summary, [contenteditable]";
/** An orbiting camera changes the heading in every picture. Smaller changes than this, in degrees, wait. */
const HEADING_STEP = 3;

interface Course {
  heading: number;
  running: boolean;
  identity: string;
}

/** W, A, S and D or the arrows walk, Shift runs and Space jumps. */
export class KeyboardSteering {
  /** The object whose space the characters walk in, if that is turned against the world. */
  floor: Object3D | undefined;

  readonly #held = new Set<string>();
  readonly #listening = new AbortController();
  #forward = 0;
  #left = 0;
  private running = false;
  /** What the server was last told; undefined at rest. */
  private course: Course | undefined;

  /** Forward is away from `camera`; without one it is -Z. Keys are heard on `target`. */
  constructor(
    private readonly character: Character,
    private readonly camera?: Object3D,
    target: EventTarget = window,
  ) {
    const { signal } = this.#listening;
    const hear = (event: Event) => this.#hear(event as KeyboardEvent);
    target.addEventListener("keydown", hear, { signal });
    target.addEventListener("keyup", hear, { signal });
    // The release of a key would go unheard.
    for (const each of [target, window]) each.addEventListener("blur", () => this.#releaseAll(), { signal });
  }

  /** Call it for each picture, so that the course follows the camera. */
  update(): void {
    const { course, running, character } = this;
    if (this.#forward === 0 && this.#left === 0) {
      this.course = undefined;
      // Should no server take it, a character that is resumed later would walk on.
      if (course)
        character
          .head(course.heading, 0)
          .catch((error) => this.#retryAfter(error, undefined, { ...course, identity: "" }));
      return;
    }
    const angle = yawOf(this.camera) - yawOf(this.floor) + Math.atan2(this.#left, this.#forward);
    const heading = wrapDegrees(180 + angle * MathUtils.RAD2DEG);
    // A fresh start, which changes the identity, knows nothing of a key that is still held.
    const stands = course?.running === running && course.identity === character.identity;
    if (stands && Math.abs(wrapDegrees(heading - course.heading)) < HEADING_STEP) return;
    this.#send(heading, running);
  }

  /** Stops listening, and stops the character if it was being steered. */
  dispose(): void {
    this.#listening.abort();
    this.#releaseAll();
  }

  #send(heading: number, running: boolean): void {
    const paces = choosePaces(this.character.description);
    const course = { heading, running, identity: this.character.identity };
    this.course = course;
    this.character
      .head(heading, running ? paces?.run : paces?.walk)
      .catch((error) => this.#retryAfter(error, course, undefined));
  }

  /** Has the next update send again what waited in vain for a connection, unless the keys have changed since. */
  #retryAfter(error: Error, sent: Course | undefined, before: Course | undefined): void {
    if (error.name === "DisconnectedError" && this.course === sent) this.course = before;
  }

  #hear(event: KeyboardEvent): void {
    const { code, type } = event;
    const [source] = event.composedPath();
    const foreign =
      event.ctrlKey ||
      event.metaKey ||
      event.altKey ||
      (source instanceof Element && source.closest(CONTROLS));
    this.running = event.shiftKey;
    if (type === "keyup") this.#held.delete(code);
    else if (KEYS.includes(code) && !foreign) {
      event.preventDefault();
      this.#held.add(code);
      const jump = code === JUMP && !event.repeat && findJump(this.character.description);
      if (jump) this.character.play(jump.name).catch(() => {});
    }
    this.#readKeys();
  }

  #releaseAll(): void {
    this.#held.clear();
    this.#readKeys();
  }

  /** It acts at once, so that a tap between two pictures counts, and a tab that is hidden stops. */
  #readKeys(): void {
    const holds = (codes: string[]) => Number(codes.some((code) => this.#held.has(code)));
    this.#forward = holds(FORWARD) - holds(BACK);
    this.#left = holds(LEFT) - holds(RIGHT);
    this.update();
  }
}

/** In radians. It goes by the object's X axis, which stays level when a camera looks straight down. */
function yawOf(object: Object3D | undefined): number {
  return object ? Math.atan2(-object.matrixWorld.elements[2], object.matrixWorld.elements[0]) : 0;
}
