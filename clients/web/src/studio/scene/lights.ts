// A warm sun that casts the shadow, a cool rim from behind, and the sky. They travel with the character.
import { DirectionalLight, Group, HemisphereLight } from "three";

/** Half the width of what the shadow covers, in character sizes: enough for a jump with raised arms. */
const SHADOW_HALF_WIDTH = 1.3;
const SHADOW_PIXELS = 1024;
const CROWD_SHADOW_PIXELS = 2048;

export class Lights extends Group {
  private readonly sun = new DirectionalLight(0xfff3e2, 2.6);
  private readonly sky = new HemisphereLight(0xe6eeff, 0xa39a94, 1.7);

  constructor() {
    super();
    const rim = new DirectionalLight(0xcfe2ff, 2.4);
    rim.position.set(1.2, 1.8, -3);
    rim.target = this.sun.target;
    this.sun.target.position.set(0, 0.6, 0);
    this.sun.position.set(-1.2, 3.8, 2.4);
    this.sun.castShadow = true;
    this.add(this.sky, this.sun, this.sun.target, rim);
  }

  fit(size: number): void {
    this.scale.setScalar(size);
  }

  /** Casts the shadows of a crowd that spreads `radius` character sizes, or with 0 of one character. */
  cover(radius: number): void {
    const { shadow } = this.sun;
    const size = this.scale.x;
    const half = (SHADOW_HALF_WIDTH + radius) * size;
    const pixels = radius > 0 ? CROWD_SHADOW_PIXELS : SHADOW_PIXELS;
    if (shadow.mapSize.x !== pixels) {
      shadow.mapSize.setScalar(pixels);
      shadow.map?.setSize(pixels, pixels);
    }
    shadow.radius = radius > 0 ? 1.5 : 3; // A crowd's pixels are wider.
    Object.assign(shadow.camera, {
      left: -half,
      right: half,
      bottom: -half,
      top: half,
      near: (1 - radius) * size,
      far: (8 + radius) * size,
    });
    shadow.camera.updateProjectionMatrix();
    // As wide as the blur, or lit surfaces would shade themselves in stripes.
    shadow.normalBias = (2 * half * (shadow.radius + 1)) / pixels;
    shadow.bias = -0.0004;
  }

  centreOn(x: number, z: number): void {
    this.position.set(x, 0, z);
    // The sky's direction is its place as seen from the world's origin, so it must stay above that.
    this.sky.position.set(-x / this.scale.x, 1, -z / this.scale.z);
  }
}
