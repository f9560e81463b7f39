// An endless tiled floor that fades into the page behind the canvas, and the shadow on it.
import { Group, Mesh, PlaneGeometry, ShaderMaterial, ShadowMaterial, Vector2 } from "three";

/** How far the tiles, and the shadow, reach from the character, in character sizes. */
const TILE_REACH = 14;
const SHADOW_REACH = 2.5;

const vertexShader = `
  varying vec2 away; // From the middle of the floor, along X and Z, as a share of its reach.
  void main() {
    away = position.xz;
    gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
  }`;

const fragmentShader = `
  uniform vec2 middle; // In tiles.
  uniform float reach; // In tiles.
  varying vec2 away;
  const vec3 PALE = vec3(0.975, 0.965, 0.945);
  const vec3 DARKER = vec3(0.945, 0.935, 0.915);
  const vec3 JOINT = vec3(0.74, 0.75, 0.77);

  void main() {
    vec2 at = middle + away * reach;
    vec2 pixel = fwidth(at);
    // Lines and checks give way to their mean where they are too fine for the pixels.
    float detail = 1.0 - smoothstep(0.02, 0.3, max(pixel.x, pixel.y));
    vec2 toJoint = abs(fract(at - 0.5) - 0.5) / pixel;
    float joint = 1.0 - min(min(toJoint.x, toJoint.y), 1.0);
    float check = mod(floor(at.x) + floor(at.y), 2.0);
    vec3 colour = mix(mix(PALE, DARKER, mix(0.5, check, detail)), JOINT, 0.8 * joint * detail);
    float fade = 1.0 - smoothstep(0.0, 1.0, length(away));
    gl_FragColor = vec4(colour, fade * fade);
  }`;

export class Floor extends Group {
  private readonly uniforms = { middle: { value: new Vector2() }, reach: { value: 1 } };
  private readonly shadow: Mesh;
  private tileMetres = 1;

  constructor() {
    super();
    const { uniforms } = this;
    const layer = { transparent: true, depthWrite: false };
    const tiles = new Mesh(
      square(),
      new ShaderMaterial({ ...layer, uniforms, vertexShader, fragmentShader }),
    );
    tiles.scale.setScalar(TILE_REACH);
    tiles.renderOrder = -2;
    const shadow = new Mesh(square(), new ShadowMaterial({ ...layer, color: 0x232c45, opacity: 0.3 }));
    shadow.renderOrder = -1;
    shadow.receiveShadow = true;
    this.shadow = shadow;
    this.add(tiles, shadow);
  }

  /** Takes the shadows of a crowd that spreads `radius` character sizes. */
  spreadShadow(radius: number): void {
    this.shadow.scale.setScalar(SHADOW_REACH + radius);
  }

  /** Tiles are a power of ten metres, so they still tell the character's true size. */
  fit(size: number): void {
    this.scale.setScalar(size);
    this.tileMetres = 10 ** Math.round(Math.log10(size / 2));
    this.uniforms.reach.value = (TILE_REACH * size) / this.tileMetres;
  }

  /** The floor travels with the character, and its pattern stays put. */
  centreOn(x: number, z: number): void {
    this.position.set(x, 0, z);
    // The pattern repeats every two tiles. Dropping whole repeats keeps the shader's floats exact far from home.
    this.uniforms.middle.value.set((x / this.tileMetres) % 2, (z / this.tileMetres) % 2);
  }
}

function square(): PlaneGeometry {
  return new PlaneGeometry(2, 2).rotateX(-Math.PI / 2);
}
