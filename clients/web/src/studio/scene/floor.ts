// An endless ruled floor that fades into the page behind the canvas, and the shadow on it.
import { Group, Mesh, PlaneGeometry, ShaderMaterial, ShadowMaterial, Vector2, Vector3 } from "three";

export type Backdrop = "dark" | "light";

/** In sRGB: the floor far from the character and under it, and its lines. Then the shadow's opacity. */
const PAINTS = {
  dark: { far: [0.11, 0.125, 0.16], near: [0.35, 0.375, 0.43], line: [0.56, 0.61, 0.7], shadow: 0.5 },
  light: { far: [0.93, 0.93, 0.925], near: [0.975, 0.965, 0.945], line: [0.62, 0.64, 0.68], shadow: 0.27 },
};

/** How far the tiles, the shadow and the pool of light reach from the character, in character sizes. */
const TILE_REACH = 14;
const SHADOW_REACH = 2.5;
const POOL_REACH = 1.6;

const vertexShader = `
  varying vec2 away; // From the middle of the floor, along X and Z, as a share of its reach.
  void main() {
    away = position.xz;
    gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
  }`;

const fragmentShader = `
  uniform vec2 middle; // In tiles.
  uniform float reach; // In tiles.
  uniform float pool; // As a share of the reach.
  uniform vec3 far, near, line;
  varying vec2 away;

  // Lines at whole numbers, which give way where they are too fine for the pixels.
  float ruled(vec2 at) {
    vec2 pixel = fwidth(at);
    vec2 toLine = abs(fract(at - 0.5) - 0.5) / pixel;
    return (1.0 - min(min(toLine.x, toLine.y), 1.0)) * (1.0 - smoothstep(0.02, 0.3, max(pixel.x, pixel.y)));
  }

  void main() {
    vec2 at = middle + away * reach;
    float light = 1.0 / (1.0 + dot(away, away) / (pool * pool));
    float lines = max(0.42 * ruled(at), 0.13 * ruled(4.0 * at));
    vec3 colour = mix(mix(far, near, light), line, lines * mix(0.45, 1.0, light));
    float fade = 1.0 - smoothstep(0.0, 1.0, length(away));
    gl_FragColor = vec4(colour, fade * fade);
  }`;

export class Floor extends Group {
  private readonly uniforms = {
    middle: { value: new Vector2() },
    reach: { value: 1 },
    pool: { value: 1 },
    far: { value: new Vector3() },
    near: { value: new Vector3() },
    line: { value: new Vector3() },
  };
  private readonly tiles: Mesh;
  private readonly shadow: Mesh<PlaneGeometry, ShadowMaterial>;
  private tileMetres = 1;

  constructor() {
    super();
    const { uniforms } = this;
    const layer = { transparent: true, depthWrite: false };
    const tiles = new Mesh(
      square(),
      new ShaderMaterial({ ...layer, uniforms, vertexShader, fragmentShader }),
    );
    this.tiles = tiles;
    tiles.renderOrder = -2;
    const shadow = new Mesh(square(), new ShadowMaterial({ ...layer, color: 0x080c24 }));
    shadow.renderOrder = -1;
    shadow.receiveShadow = true;
    this.shadow = shadow;
    this.add(tiles, shadow);
  }

  paint(backdrop: Backdrop): void {
    const paint = PAINTS[backdrop];
    for (const part of ["far", "near", "line"] as const) this.uniforms[part].value.fromArray(paint[part]);
    this.shadow.material.opacity = paint.shadow;
  }

  /** Makes room for a crowd that spreads `radius` character sizes. */
  spread(radius: number): void {
    const reach = TILE_REACH + 2 * radius;
    this.tiles.scale.setScalar(reach);
    this.shadow.scale.setScalar(SHADOW_REACH + radius);
    this.uniforms.reach.value = (reach * this.scale.x) / this.tileMetres;
    this.uniforms.pool.value = (POOL_REACH + radius) / reach;
  }

  /** Tiles are a power of ten metres, so they still tell the character's true size. */
  fit(size: number): void {
    this.scale.setScalar(size);
    this.tileMetres = 10 ** Math.round(Math.log10(size / 2));
  }

  /** The floor travels with the character, and its pattern stays put. */
  centreOn(x: number, z: number): void {
    this.position.set(x, 0, z);
    // The pattern repeats with each tile. Dropping whole repeats keeps the shader's floats exact far from home.
    this.uniforms.middle.value.set((x / this.tileMetres) % 1, (z / this.tileMetres) % 1);
  }
}

function square(): PlaneGeometry {
  return new PlaneGeometry(2, 2).rotateX(-Math.PI / 2);
}
