// The three.js scene: characters on a lit floor, seen by a camera that follows one of them.
import {
  Box3,
  NeutralToneMapping,
  type Object3D,
  Plane,
  type Ray,
  Raycaster,
  Scene,
  Vector2,
  Vector3,
  WebGLRenderer,
} from "three";
import { type Character, type Description, EventKind, type Placement, type Pose } from "../../client";
import { Sight } from "../../three";
import { type Backdrop, Floor } from "./floor";
import { FloorMarks } from "./floor-marks";
import { FollowCamera } from "./follow-camera";
import { Lights } from "./lights";
import { Troupe } from "./troupe";

/** Denser screens cost more to fill and look no better. */
const MAX_PIXEL_RATIO = 2;
/** In character sizes. A click further off, near the horizon, is a slip and not a destination. */
const MAX_PICK_DISTANCE = 40;

const FLOOR = new Plane(new Vector3(0, 1, 0));

/** The characters around the one that is followed. */
export interface Company {
  readonly characters: readonly Character[];
  /** How far they spread, in character sizes. */
  readonly radius: number;
}

export class Stage {
  readonly camera: FollowCamera;
  readonly marks = new FloorMarks();
  /** The largest dimension of the character, in metres. */
  size = 1;
  wireframe = false;
  /** From the followed character to where the camera aims, on the floor. */
  readonly aside = new Vector3();

  private readonly renderer: WebGLRenderer;
  private readonly scene = new Scene();
  private readonly floor = new Floor();
  private readonly lights = new Lights();
  private readonly sight: Sight;
  private readonly troupe: Troupe;
  private resized = true;
  private readonly extent = new Vector2();
  private readonly projected = new Vector3();

  /** Undefined if the browser has no WebGL 2. */
  static create(canvas: HTMLCanvasElement): Stage | undefined {
    const context = canvas.getContext("webgl2", { alpha: true, antialias: true });
    return context ? new Stage(canvas, context) : undefined;
  }

  private constructor(
    readonly canvas: HTMLCanvasElement,
    context: WebGL2RenderingContext,
  ) {
    this.renderer = new WebGLRenderer({ canvas, context, alpha: true });
    this.renderer.setClearAlpha(0);
    this.renderer.toneMapping = NeutralToneMapping;
    this.renderer.shadowMap.enabled = true;
    this.camera = new FollowCamera(canvas);
    this.sight = new Sight(this.camera.camera);
    this.troupe = new Troupe(this.renderer, (pose) => this.pixelsAt(pose));
    this.scene.add(this.floor, this.marks, this.lights, this.troupe);
    // Resizing clears the canvas, so it waits for the next picture.
    new ResizeObserver(() => {
      this.resized = true;
    }).observe(canvas);
  }

  /** Draws the character and its company as they are now, `seconds` after the last picture. */
  draw(followed: Character, seconds: number, company: Company): void {
    const { pose, events } = followed;
    if (!pose) return;

    for (const { kind, x, z } of events) {
      if (kind === EventKind.FOOT_DOWN) this.marks.addFootprint(x, z);
      if (kind === EventKind.PATH_FINISHED) this.marks.hideGoal();
    }
    this.marks.age(seconds);
    this.marks.showHalo(pose.x, pose.z, company.radius > 0);
    this.floor.spread(company.radius);
    this.lights.cover(company.radius);
    this.floor.centreOn(pose.x, pose.z);
    this.lights.centreOn(pose.x + this.aside.x, pose.z + this.aside.z);
    this.camera.follow(pose.x + this.aside.x, pose.z + this.aside.z, seconds);
    if (this.resized) this.resize();
    this.sight.update(this.canvas.height / this.renderer.getPixelRatio());
    this.troupe.show(followed, company.characters, this.wireframe);
    this.renderer.render(this.scene, this.camera.camera);
  }

  /** Leaves only the backdrop. */
  clear(): void {
    this.renderer.clear();
  }

  /** How large the character would look there in the last picture. 0 if it would be out of it. */
  pixelsAt(placement: Placement): number {
    return this.sight.pixels(placement, this.size);
  }

  paint(backdrop: Backdrop): void {
    this.floor.paint(backdrop);
    document.body.dataset.backdrop = backdrop;
  }

  /** Shows a tool's object until `signal` is aborted, and then frees it. */
  add(object: Object3D & { dispose(): void }, signal: AbortSignal): void {
    this.scene.add(object);
    signal.addEventListener("abort", () => object.removeFromParent().dispose());
  }

  /** From the camera through a pointer. */
  rayThrough({ clientX, clientY }: Pick<MouseEvent, "clientX" | "clientY">): Ray {
    const { left, top, width, height } = this.canvas.getBoundingClientRect();
    const raycaster = new Raycaster();
    const at = new Vector2((2 * (clientX - left)) / width - 1, 1 - (2 * (clientY - top)) / height);
    raycaster.setFromCamera(at, this.camera.camera);
    return raycaster.ray;
  }

  /** The place on a plane that is under a pointer. */
  pick(pointer: MouseEvent, plane = FLOOR): Vector3 | undefined {
    const place = this.rayThrough(pointer).intersectPlane(plane, new Vector3());
    return place && place.distanceTo(this.camera.target) < MAX_PICK_DISTANCE * this.size ? place : undefined;
  }

  /** Where a place is in the last picture, in pixels from its top left. Undefined if behind the camera. */
  project(place: Vector3): { x: number; y: number } | undefined {
    const { x, y, z } = this.projected.copy(place).project(this.camera.camera);
    return Math.abs(z) > 1
      ? undefined
      : { x: ((1 + x) * this.extent.x) / 2, y: ((1 - y) * this.extent.y) / 2 };
  }

  /** Sets the stage for a character, from its first pose. */
  introduce(description: Description, pose: Pose): void {
    // Everything is scaled to the character, so a mouse and a whale are staged alike.
    const extent = new Box3().setFromArray(pose.points).expandByPoint(new Vector3()).getSize(new Vector3());
    const height = Math.max(extent.y, description.height);
    const size = Math.max(extent.x, height, extent.z, description.pointUnit);
    this.floor.fit(size);
    this.marks.fit(size);
    this.lights.fit(size);
    this.camera.fit(size, height);
    this.size = size;
    this.aside.set(0, 0, 0);
  }

  private resize(): void {
    const width = Math.max(1, this.canvas.clientWidth);
    const height = Math.max(1, this.canvas.clientHeight);
    this.renderer.setPixelRatio(Math.min(devicePixelRatio, MAX_PIXEL_RATIO));
    this.renderer.setSize(width, height, false);
    this.extent.set(width, height);
    this.camera.setAspect(width / height);
    this.resized = false;
  }
}
