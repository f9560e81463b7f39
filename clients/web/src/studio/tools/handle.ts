// A button that sits on a place in the scene. A pointer drags it and the arrow keys move it.
import { MathUtils, Plane, Vector3 } from "three";
import { html, onDrag } from "../dom";
import type { Stage } from "../scene/stage";

/** In character sizes, for each press of an arrow. */
const STEPS = { floor: 0.1, upright: 0.025 };
const ARROWS: Record<string, [right: number, up: number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};
const UP = new Vector3(0, 1, 0);

export interface HandleOptions {
  /** It moves on the floor, or in the upright plane that faces the camera. */
  plane: "floor" | "upright";
  moved(): void;
  /** It was let go, or pressed with Enter or Space. */
  dropped(): void;
}

export class Handle {
  readonly element: HTMLButtonElement;

  /** It changes `place` itself. */
  constructor(
    private readonly stage: Stage,
    readonly place: Vector3,
    private readonly options: HandleOptions,
  ) {
    this.element = html("button", { type: "button", class: `handle ${options.plane}` });
    onDrag(this.element, (press) => this.drag(press));
    this.element.addEventListener("keydown", (event) => this.step(event));
    this.element.addEventListener("keyup", ({ code }) => code in ARROWS && options.dropped());
    this.element.addEventListener("click", ({ detail }) => detail === 0 && options.dropped());
    this.update();
  }

  /** Call it after each picture. */
  update(): void {
    const at = this.stage.project(this.place);
    this.element.style.translate = at ? `${at.x.toFixed(1)}px ${at.y.toFixed(1)}px` : "-100vw 0";
  }

  /** Away from the camera, along the floor. */
  private get ahead(): Vector3 {
    return new Vector3(0, 0, 1).applyAxisAngle(UP, MathUtils.degToRad(this.stage.camera.heading));
  }

  private drag(press: PointerEvent) {
    const { stage, place, options } = this;
    const normal = options.plane === "floor" ? UP : this.ahead;
    const plane = new Plane().setFromNormalAndCoplanarPoint(normal, place);
    const grip = stage.pick(press, plane)?.sub(place) ?? new Vector3();
    stage.camera.held = true;
    return {
      move: (event: PointerEvent) => {
        const under = stage.pick(event, plane);
        if (!under) return;
        place.subVectors(under, grip);
        options.moved();
      },
      end: () => {
        stage.camera.held = false;
        options.dropped();
      },
    };
  }

  private step(event: KeyboardEvent): void {
    if (!(event.code in ARROWS)) return;
    event.preventDefault();
    const { ahead, options } = this;
    const [right, up] = ARROWS[event.code].map((way) => way * STEPS[options.plane] * this.stage.size);
    this.place.addScaledVector(options.plane === "floor" ? ahead : UP, up);
    this.place.addScaledVector(ahead.cross(UP), right);
    options.moved();
  }
}
