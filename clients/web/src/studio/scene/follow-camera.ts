// A camera that keeps up with the character, and that the mouse or fingers orbit and zoom.
import { MathUtils, MOUSE, PerspectiveCamera, Spherical, TOUCH, Vector3 } from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";

/** Degrees, from top to bottom. A long lens keeps a figure's proportions. */
const FIELD_OF_VIEW = 32;
/** In a window narrower than this, the view widens so that the character still fits across. */
const MIN_ASPECT = 0.62;
/** The camera starts ahead of the character, this many radians to one side. */
const START_AZIMUTH = 0.535;
/** How quickly it closes on the character, per second. Its lag hides the sway of each step. */
const FOLLOW_RATE = 8;
/** In character sizes, in a close-up. Without it, one that is fast for its size would run out of the picture. */
const MAX_LAG = 0.25;
/** How quickly it moves to a new framing, per second. */
const FRAMING_RATE = 5;
/** In character sizes. */
const MAX_DISTANCE = 60;
const REDUCED_MOTION = matchMedia("(prefers-reduced-motion: reduce)");

/** Where the camera stands: how many character sizes away, and how many degrees above the level. */
export interface Framing {
  distance: number;
  elevation: number;
}

export const CLOSE_UP: Framing = { distance: 2.9, elevation: 12 };
/** Takes in the neighbours too. */
export const ROOM_SHOT: Framing = { distance: 5.5, elevation: 16 };

export class FollowCamera {
  readonly camera = new PerspectiveCamera(FIELD_OF_VIEW);
  /** While it is held it does not follow, so that the floor stays under a pointer that drags on it. */
  held = false;
  private readonly controls: OrbitControls;
  private readonly orbit = new Spherical();
  private goal: Framing | undefined;
  private catchingUp = false;
  private readonly shift = new Vector3();
  private size = 1;

  constructor(canvas: HTMLCanvasElement) {
    this.controls = new OrbitControls(this.camera, canvas);
    this.controls.enablePan = false;
    this.controls.enableDamping = true;
    this.controls.dampingFactor = 0.2;
    this.controls.maxPolarAngle = Math.PI / 2;
    this.controls.mouseButtons.RIGHT = MOUSE.ROTATE;
    this.controls.touches.TWO = TOUCH.DOLLY_ROTATE;
    this.controls.addEventListener("start", () => {
      this.goal = undefined;
    });
  }

  get target(): Vector3 {
    return this.controls.target;
  }

  /** Leaves the left button and a single finger to a tool. The right button and two fingers always orbit. */
  lendPointer(lent: boolean): void {
    this.controls.mouseButtons.LEFT = lent ? null : MOUSE.ROTATE;
    this.controls.touches.ONE = lent ? null : TOUCH.ROTATE;
  }

  /** Glides to a framing, unless the user takes over. */
  frame(framing: Framing): void {
    this.goal = framing;
  }

  /** Turns the view by radians, and multiplies its distance by e to the power of `away`. */
  nudge(right: number, down: number, away: number): void {
    this.goal = undefined;
    this.moveInOrbit((orbit) => {
      orbit.theta -= right;
      orbit.phi -= down;
      orbit.radius *= Math.exp(away);
    });
  }

  /** The way it looks, as a character's heading. */
  get heading(): number {
    return MathUtils.radToDeg(this.controls.getAzimuthalAngle()) + 180;
  }

  /** Frames a character at the origin whose largest dimension is `size`. */
  fit(size: number, height: number): void {
    this.size = size;
    this.camera.near = 0.05 * size;
    this.camera.far = 3 * MAX_DISTANCE * size;
    this.camera.updateProjectionMatrix();
    this.controls.minDistance = 0.8 * size;
    this.controls.maxDistance = MAX_DISTANCE * size;
    this.controls.target.set(0, 0.54 * height, 0);
    this.goal = undefined;
    this.held = false;
    this.moveInOrbit((orbit) => orbit.set(CLOSE_UP.distance * size, polarAngle(CLOSE_UP), START_AZIMUTH));
    this.controls.update();
  }

  setAspect(aspect: number): void {
    this.camera.aspect = aspect;
    this.camera.zoom = Math.min(1, aspect / MIN_ASPECT);
    this.camera.updateProjectionMatrix();
  }

  follow(x: number, z: number, seconds: number): void {
    if (this.held) {
      this.catchingUp = true;
    } else {
      this.closeOn(x, z, seconds);
      if (this.goal) this.glide(this.goal, seconds);
    }
    this.controls.update(seconds);
  }

  private closeOn(x: number, z: number, seconds: number): void {
    const { target } = this.controls;
    const distance = this.shift.set(x - target.x, 0, z - target.z).length();
    const eased = distance * Math.exp(-FOLLOW_RATE * seconds);
    const allowed = (MAX_LAG * this.controls.getDistance()) / CLOSE_UP.distance;
    this.catchingUp &&= eased > allowed;
    this.shift.setLength(distance - (this.catchingUp ? eased : Math.min(eased, allowed)));
    target.add(this.shift);
    this.camera.position.add(this.shift);
  }

  private glide(goal: Framing, seconds: number): void {
    const share = REDUCED_MOTION.matches ? 1 : 1 - Math.exp(-FRAMING_RATE * seconds);
    const radius = Math.min(goal.distance, MAX_DISTANCE) * this.size;
    this.moveInOrbit((orbit) => {
      orbit.radius = MathUtils.lerp(orbit.radius, radius, share);
      orbit.phi = MathUtils.lerp(orbit.phi, polarAngle(goal), share);
    });
  }

  private moveInOrbit(move: (orbit: Spherical) => void): void {
    const { position } = this.camera;
    move(this.orbit.setFromVector3(position.sub(this.target)));
    position.setFromSpherical(this.orbit.makeSafe()).add(this.target);
  }
}

function polarAngle({ elevation }: Framing): number {
  return MathUtils.degToRad(90 - elevation);
}
