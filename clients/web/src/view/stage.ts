// The three.js scene: one character on a lit floor, seen by a following camera.
import { NeutralToneMapping, Scene, WebGLRenderer } from "three";
import { type Character, type Description, EventKind, type Pose } from "../client";
import { Figure } from "./figure";
import { Floor } from "./floor";
import { FloorMarks } from "./floor-marks";
import { FollowCamera } from "./follow-camera";
import { Lights } from "./lights";

/** Denser screens cost more to fill and look no better. */
const MAX_PIXEL_RATIO = 2;

export class Stage {
  readonly camera: FollowCamera;
  readonly marks = new FloorMarks();

  private readonly renderer: WebGLRenderer;
  private readonly scene = new Scene();
  private readonly floor = new Floor();
  private readonly lights = new Lights();
  private shown: { description: Description; figure: Figure } | undefined;
  private resized = true;

  /** Undefined if the browser has no WebGL 2. */
  static create(canvas: HTMLCanvasElement): Stage | undefined {
    const context = canvas.getContext("webgl2", { alpha: true, antialias: true });
    return context ? new Stage(canvas, context) : undefined;
  }

  private constructor(
    private readonly canvas: HTMLCanvasElement,
    context: WebGL2RenderingContext,
  ) {
    this.renderer = new WebGLRenderer({ canvas, context, alpha: true });
    this.renderer.setClearAlpha(0);
    this.renderer.toneMapping = NeutralToneMapping;
    this.renderer.shadowMap.enabled = true;
    this.camera = new FollowCamera(canvas);
    this.scene.add(this.floor, this.marks, this.lights);
    // Resizing clears the canvas, so it waits for the next picture.
    new ResizeObserver(() => {
      this.resized = true;
    }).observe(canvas);
  }

  /** Draws the character as it is now, `seconds` after the last picture. It replaces any other. */
  draw({ description, pose, events }: Character, seconds: number): void {
    if (!pose) return;
    if (this.shown?.description !== description) this.introduce(description, pose);
    else this.shown.figure.show(pose);

    for (const { kind, x, z } of events) {
      if (kind === EventKind.FOOT_DOWN) this.marks.addFootprint(x, z);
      if (kind === EventKind.PATH_FINISHED) this.marks.hideGoal();
    }
    this.marks.age(seconds);
    this.floor.centreOn(pose.x, pose.z);
    this.lights.centreOn(pose.x, pose.z);
    this.camera.follow(pose.x, pose.z, seconds);
    if (this.resized) this.resize();
    this.renderer.render(this.scene, this.camera.camera);
  }

  /** The place on the floor under a pointer. */
  pickFloor({ clientX, clientY }: MouseEvent): { x: number; z: number } | undefined {
    const { left, top, width, height } = this.canvas.getBoundingClientRect();
    return this.camera.pickFloor((2 * (clientX - left)) / width - 1, 1 - (2 * (clientY - top)) / height);
  }

  private introduce(description: Description, pose: Pose): void {
    this.shown?.figure.removeFromParent().dispose();
    const figure = new Figure(description);
    figure.show(pose);
    this.scene.add(figure);
    this.shown = { description, figure };

    // Everything is scaled to the character, so a mouse and a whale are staged alike.
    const extent = figure.measure();
    const height = Math.max(extent.y, description.height);
    const size = Math.max(extent.x, height, extent.z, description.pointUnit);
    this.floor.fit(size);
    this.marks.fit(size);
    this.lights.fit(size);
    this.camera.fit(size, height);
  }

  private resize(): void {
    const width = Math.max(1, this.canvas.clientWidth);
    const height = Math.max(1, this.canvas.clientHeight);
    this.renderer.setPixelRatio(Math.min(devicePixelRatio, MAX_PIXEL_RATIO));
    this.renderer.setSize(width, height, false);
    this.camera.setAspect(width / height);
    this.resized = false;
  }
}
