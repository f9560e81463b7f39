// A warm sun that casts the shadow, a cool rim from behind, and the sky. They travel with the character.
import { DirectionalLight, Group, HemisphereLight } from "three";

/** Half the width of what the shadow covers, in character sizes: enough for a jump with raised arms. */
const SHADOW_HALF_WIDTH = 1.3;
const SHADOW_PIXELS = 1024;

export class Lights extends Group {
  private readonly sun = new DirectionalLight(0xfff3e2, 2.3);
  private readonly sky = new HemisphereLight(0xe6eeff, 0xc4b8aa, 1.9);

  constructor() {
    super();
    const rim = new DirectionalLight(0xdce8ff, 1.3);
    rim.position.set(2, 1.6, -2.6);
    rim.target = this.sun.target;
    this.sun.target.position.set(0, 0.6, 0);
    this.sun.position.set(-1.2, 3.8, 2.4);
    this.sun.castShadow = true;
    this.sun.shadow.mapSize.setScalar(SHADOW_PIXELS);
    this.sun.shadow.radius = 3;
    this.add(this.sky, this.sun, this.sun.target, rim);
  }

  fit(size: number): void {
    this.scale.setScalar(size);
    const { shadow } = this.sun;
    const half = SHADOW_HALF_WIDTH * size;
    Object.assign(shadow.camera, {
      left: -half,
      right: half,
      bottom: -half,
      top: half,
      near: size,
      far: 8 * size,
    });
    shadow.camera.updateProjectionMatrix();
    // As wide as the blur, or lit surfaces would shade themselves in stripes.
    shadow.normalBias = (2 * half * (shadow.radius + 1)) / SHADOW_PIXELS;
    shadow.bias = -0.0004;
  }

  centreOn(x: number, z: number): void {
    this.position.set(x, 0, z);
    // The sky's direction is its place as seen from the world's origin, so it must stay above that.
    this.sky.position.set(-x / this.scale.x, 1, -z / this.scale.z);
  }
}
