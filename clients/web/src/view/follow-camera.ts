// A camera that keeps up with the character, and that the mouse or fingers orbit and zoom.
import { MathUtils, PerspectiveCamera, Plane, Raycaster, Vector2, Vector3 } from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { wrapDegrees } from "../client/numbers";

/** Degrees, from top to bottom. A long lens keeps a figure's proportions. */
const FIELD_OF_VIEW = 32;
/** In a window narrower than this, the view widens so that the character still fits across. */
const MIN_ASPECT = 0.62;
/** Where the camera starts, in character sizes: ahead, to one side and a little above. */
const START_OFFSET = new Vector3(1.45, 0.62, 2.45);
/** How quickly it closes on the character, per second. Its lag hides the sway of each step. */
const FOLLOW_RATE = 8;
/** In character sizes. Without it, one that is fast for its size would run out of the picture. */
const MAX_LAG = 0.25;
/** In character sizes. A click further off, near the horizon, is a slip and not a destination. */
const MAX_PICK_DISTANCE = 30;

const FLOOR = new Plane(new Vector3(0, 1, 0));

export class FollowCamera {
  readonly camera = new PerspectiveCamera(FIELD_OF_VIEW);
  private readonly controls: OrbitControls;
  private readonly shift = new Vector3();
  private size = 1;

  constructor(canvas: HTMLCanvasElement) {
    this.controls = new OrbitControls(this.camera, canvas);
    this.controls.enablePan = false;
    this.controls.enableDamping = true;
    this.controls.dampingFactor = 0.2;
    this.controls.maxPolarAngle = Math.PI / 2;
  }

  /** The way it looks, as a character's heading. */
  get heading(): number {
    return wrapDegrees(MathUtils.radToDeg(this.controls.getAzimuthalAngle()) + 180);
  }

  /** Frames a character at the origin whose largest dimension is `size`. */
  fit(size: number, height: number): void {
    this.size = size;
    this.camera.near = 0.05 * size;
    this.camera.far = 60 * size;
    this.camera.updateProjectionMatrix();
    this.controls.minDistance = 0.8 * size;
    this.controls.maxDistance = 12 * size;
    this.controls.target.set(0, 0.54 * height, 0);
    this.camera.position.copy(this.controls.target).addScaledVector(START_OFFSET, size);
    this.controls.update();
  }

  setAspect(aspect: number): void {
    this.camera.aspect = aspect;
    this.camera.zoom = Math.min(1, aspect / MIN_ASPECT);
    this.camera.updateProjectionMatrix();
  }

  follow(x: number, z: number, seconds: number): void {
    const { target } = this.controls;
    const distance = this.shift.set(x - target.x, 0, z - target.z).length();
    const lag = Math.min(distance * Math.exp(-FOLLOW_RATE * seconds), MAX_LAG * this.size);
    this.shift.setLength(distance - lag);
    target.add(this.shift);
    this.camera.position.add(this.shift);
    this.controls.update(seconds);
  }

  /** The place on the floor under a point of the picture, whose x and y run from -1 to 1, with y upwards. */
  pickFloor(x: number, y: number): Vector3 | undefined {
    const raycaster = new Raycaster();
    raycaster.setFromCamera(new Vector2(x, y), this.camera);
    const place = raycaster.ray.intersectPlane(FLOOR, new Vector3());
    return place && place.distanceTo(this.controls.target) < MAX_PICK_DISTANCE * this.size
      ? place
      : undefined;
  }
}
