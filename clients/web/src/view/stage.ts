// The three.js scene: characters on a lit floor, seen by a camera that follows one of them.
import { Box3, NeutralToneMapping, Scene, Vector3, WebGLRenderer } from "three";
import { type Character, type Description, EventKind, type Placement, type Pose } from "../client";
import { type Figure, Figures } from "../three/figures";
import { Floor } from "./floor";
import { FloorMarks } from "./floor-marks";
import { FollowCamera } from "./follow-camera";
import { Lights } from "./lights";
import { levelFor, Sight } from "../three/sight";

/** Denser screens cost more to fill and look no better. */
const MAX_PIXEL_RATIO = 2;

/** Characters of the same description as the one that is followed. */
export interface Company {
  readonly characters: readonly Character[];
  /** How far they spread, in character sizes. */
  readonly radius: number;
}

export class Stage {
  readonly camera: FollowCamera;
  readonly marks = new FloorMarks();
  /** The largest dimension of the character last drawn, in metres. */
  size = 1;

  private readonly renderer: WebGLRenderer;
  private readonly scene = new Scene();
  private readonly floor = new Floor();
  private readonly lights = new Lights();
  private readonly sight: Sight;
  private figures: Figures | undefined;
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
    this.sight = new Sight(this.camera.camera);
    this.scene.add(this.floor, this.marks, this.lights);
    // Resizing clears the canvas, so it waits for the next picture.
    new ResizeObserver(() => {
      this.resized = true;
    }).observe(canvas);
  }

  /** Draws the character and its company as they are now, `seconds` after the last picture. */
  draw({ description, pose, events, basis }: Character, seconds: number, company?: Company): void {
    if (!pose) return;
    const figures =
      this.figures?.description === description ? this.figures : this.introduce(description, pose);

    for (const { kind, x, z } of events) {
      if (kind === EventKind.FOOT_DOWN) this.marks.addFootprint(x, z);
      if (kind === EventKind.PATH_FINISHED) this.marks.hideGoal();
    }
    this.marks.age(seconds);
    this.floor.spreadShadow(company?.radius ?? 0);
    this.lights.cover(company?.radius ?? 0);
    this.floor.centreOn(pose.x, pose.z);
    this.lights.centreOn(pose.x, pose.z);
    this.camera.follow(pose.x, pose.z, seconds);
    if (this.resized) this.resize();
    this.sight.update(this.canvas.height / this.renderer.getPixelRatio());
    figures.show([{ pose, level: 0 }, ...this.inSight(company?.characters ?? [])], basis);
    this.renderer.render(this.scene, this.camera.camera);
  }

  /** How large the character would look there in the last picture. 0 if it would be out of it. */
  pixelsAt(placement: Placement): number {
    return this.sight.pixels(placement, this.size);
  }

  /** The place on the floor under a pointer. */
  pickFloor({ clientX, clientY }: MouseEvent): { x: number; z: number } | undefined {
    const { left, top, width, height } = this.canvas.getBoundingClientRect();
    return this.camera.pickFloor((2 * (clientX - left)) / width - 1, 1 - (2 * (clientY - top)) / height);
  }

  /** Nearest first. */
  private inSight(characters: readonly Character[]): Figure[] {
    const seen = characters.flatMap(({ description, pose }) => {
      const pixels = pose ? this.pixelsAt(pose) : 0;
      return pose && pixels > 0 ? [{ pose, pixels, level: levelFor(description, pixels) }] : [];
    });
    return seen.sort((a, b) => b.pixels - a.pixels);
  }

  private introduce(description: Description, pose: Pose): Figures {
    this.figures?.removeFromParent().dispose();
    this.figures = new Figures(this.renderer, description);
    this.scene.add(this.figures);

    // Everything is scaled to the character, so a mouse and a whale are staged alike.
    const extent = new Box3().setFromArray(pose.points).expandByPoint(new Vector3()).getSize(new Vector3());
    const height = Math.max(extent.y, description.height);
    const size = Math.max(extent.x, height, extent.z, description.pointUnit);
    this.floor.fit(size);
    this.marks.fit(size);
    this.lights.fit(size);
    this.camera.fit(size, height);
    this.size = size;
    return this.figures;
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
