// Camera images made ready to be projected, side by side in two textures. One has the depth of the captured shape as
// the camera saw it. The other has the image, with an alpha that falls to 0 at the shape's outlines, where a small
// error would put the background or an arm on the wrong surface.
import {
  type BufferGeometry,
  Camera,
  DepthTexture,
  DoubleSide,
  GLSL3,
  Matrix4,
  Mesh,
  NoBlending,
  PlaneGeometry,
  RawShaderMaterial,
  RedFormat,
  type Sphere,
  SRGBColorSpace,
  type Texture,
  Vector2,
  Vector3,
  Vector4,
  type WebGLRenderer,
  WebGLRenderTarget,
} from "three";
import type { Held, Shot } from "../../appearance";
import { CAMERAS } from "./projection-shader";
import { textureOf, withoutMipmaps } from "./tailor";

/** These are in diameters of the shape's bounds, or in the image's pixels if that is more: JPEG smears colour. */
const FEATHER = { share: 0.016, pixels: 3 };
const LEEWAY = { share: 0.005, pixels: 2 };
/** A surface that falls away more steeply than this across the feather is taken for an outline. */
const STEEPEST = 5;
const FEATHER_TAPS = 16;
/** Depths are stored over this many diameters, since the bounds are those of the blended pose. */
const DEPTH_RANGE = 2;
/** Tiles grow in these steps, so that images of slightly different sizes do not have the textures made again. */
const TILE_STEP = 64;
/** Of colour, of depth, and of the depth's unused colour. */
const BYTES_A_PIXEL = 4 + 4 + 1;

const DEPTH_SHADERS = {
  vertexShader: /* glsl */ `
    uniform mat4 matrix;
    in vec3 position;
    out float depth;
    void main() {
      vec4 projected = matrix * vec4(position, 1.0);
      depth = projected.z;
      gl_Position = vec4(2.0 * projected.xy - projected.w, 0.5 * projected.w, projected.w);
    }`,
  fragmentShader: /* glsl */ `
    precision highp float;
    in float depth;
    out vec4 unused;
    void main() {
      gl_FragDepth = depth;
      unused = vec4(0.0);
    }`,
};

const FEATHER_SHADERS = {
  vertexShader: /* glsl */ `
    in vec3 position;
    out vec2 place;
    void main() {
      place = 0.5 * position.xy + 0.5;
      gl_Position = vec4(position, 1.0);
    }`,
  fragmentShader: /* glsl */ `
    precision highp float;
    uniform sampler2D image;
    uniform highp sampler2D depths;
    uniform vec4 tile;
    uniform vec2 reach;
    uniform float cliff;
    in vec2 place;
    out vec4 colour;

    float depthAt(vec2 at) {
      return texture(depths, tile.xy + tile.zw * at).r;
    }

    void main() {
      float depth = depthAt(place), level = 0.0;
      for (int tap = 0; tap < ${FEATHER_TAPS}; tap++) {
        // A sunflower's spiral covers the disc evenly.
        float angle = 2.39996 * float(tap), radius = sqrt((float(tap) + 0.5) / ${FEATHER_TAPS}.0);
        vec2 at = place + reach * radius * vec2(cos(angle), sin(angle));
        if (at == clamp(at, 0.0, 1.0) && abs(depthAt(at) - depth) < cliff) level++;
      }
      colour = texture(image, vec2(place.x, 1.0 - place.y));
      colour.a = depth > 0.0 && depth < 1.0 ? smoothstep(0.6, 1.0, level / ${FEATHER_TAPS}.0) : 0.0;
    }`,
};

export interface Sitting {
  readonly shot: Shot;
  readonly image: Held<ImageBitmap>;
  /** Has the captured shape for its positions. */
  readonly geometry: BufferGeometry;
}

/** As the projection's shader takes them. */
export class Slide {
  readonly matrix = new Matrix4();
  readonly tile = new Vector4();
  leeway = 1;
  image: Held<ImageBitmap> | undefined;
}

const eye = new Camera();
const point = new Vector3();
const asPhotograph = (texture: Texture) =>
  Object.assign(withoutMipmaps(texture), { colorSpace: SRGBColorSpace });

export class Slides {
  readonly #colours = new WebGLRenderTarget(1, 1, { colorSpace: SRGBColorSpace, depthBuffer: false });
  readonly #depths = new WebGLRenderTarget(1, 1, { format: RedFormat, depthTexture: new DepthTexture(1, 1) });
  readonly #matrix = new Matrix4();
  readonly #feathering = {
    image: { value: null as Texture | null },
    depths: { value: this.depths },
    tile: { value: new Vector4() },
    reach: { value: new Vector2() },
    cliff: { value: 0 },
  };
  readonly #shape = pass({
    ...DEPTH_SHADERS,
    uniforms: { matrix: { value: this.#matrix } },
    side: DoubleSide,
  });
  readonly #square = pass({ ...FEATHER_SHADERS, uniforms: this.#feathering, depthTest: false });
  readonly #slides: Slide[];
  readonly #tileSize = new Vector2();

  constructor(private readonly rows: number) {
    this.#slides = Array.from({ length: rows * CAMERAS }, () => new Slide());
    this.#colours.scissorTest = this.#depths.scissorTest = true;
  }

  get colours(): Texture {
    return this.#colours.texture;
  }

  get depths(): Texture {
    return this.#depths.depthTexture as Texture;
  }

  /** On the graphics card. */
  get bytes(): number {
    return BYTES_A_PIXEL * this.#tileSize.x * this.#tileSize.y * this.#slides.length;
  }

  /** Returns each one's slide, and draws those that it did not have. `bounds` are about those of the shapes. */
  load(renderer: WebGLRenderer, sittings: readonly Sitting[], bounds: Sphere): Slide[] {
    this.#fit(sittings, renderer.capabilities.maxTextureSize);
    const spare = this.#slides.filter(({ image }) => !sittings.some((sitting) => sitting.image === image));
    return sittings.map((sitting) => {
      let slide = this.#slides.find(({ image }) => image === sitting.image);
      if (!slide) {
        slide = spare.pop() as Slide;
        asideFrom(renderer, () => this.#develop(renderer, slide as Slide, sitting, bounds));
      }
      return slide;
    });
  }

  /** For when the graphics card has lost them. */
  readonly forget = (): void => {
    for (const slide of this.#slides) slide.image = undefined;
  };

  dispose(): void {
    for (const each of [this.#colours, this.#depths, this.#shape.material, this.#square.material])
      each.dispose();
    this.#square.geometry.dispose();
  }

  #fit(sittings: readonly Sitting[], maxTextureSize: number): void {
    const size = this.#tileSize;
    const sideFor = (pixels: number) =>
      Math.min(TILE_STEP * Math.ceil(pixels / TILE_STEP), maxTextureSize / CAMERAS);
    const width = Math.max(size.x, ...sittings.map(({ image }) => sideFor(image.value.width)));
    const height = Math.max(size.y, ...sittings.map(({ image }) => sideFor(image.value.height)));
    if (width === size.x && height === size.y) return;
    size.set(width, height);
    for (const target of [this.#colours, this.#depths]) target.setSize(CAMERAS * width, this.rows * height);
    this.forget();
  }

  #develop(renderer: WebGLRenderer, slide: Slide, { shot, image, geometry }: Sitting, bounds: Sphere): void {
    const at = this.#slides.indexOf(slide);
    const size = this.#tileSize;
    const [x, y] = [(at % CAMERAS) * size.x, Math.floor(at / CAMERAS) * size.y];
    const [width, height] = [Math.min(image.value.width, size.x), Math.min(image.value.height, size.y)];
    for (const { viewport, scissor } of [this.#colours, this.#depths])
      scissor.copy(viewport.set(x, y, width, height));
    const whole = this.#colours;
    slide.tile.set(x / whole.width, y / whole.height, width / whole.width, height / whole.height);
    slide.image = image;

    const diameter = 2 * bounds.radius;
    const perMetre = (renderer.state.buffers.depth.getReversed() ? -1 : 1) / (DEPTH_RANGE * diameter);
    this.#matrix.copy(aim(slide.matrix, shot, bounds.center, perMetre));
    const pixelMetres = metresAcross(shot, bounds.center) / width;
    const metresOf = ({ share, pixels }: typeof FEATHER) => Math.max(share * diameter, pixels * pixelMetres);
    slide.leeway = perMetre * metresOf(LEEWAY);

    this.#shape.geometry = geometry;
    renderer.setRenderTarget(this.#depths);
    renderer.state.buffers.depth.setMask(true);
    renderer.clearDepth();
    renderer.render(this.#shape, eye);

    const feathering = this.#feathering;
    feathering.image.value = textureOf(image, asPhotograph);
    feathering.tile.value.copy(slide.tile);
    feathering.reach.value.set(1 / width, 1 / height).multiplyScalar(metresOf(FEATHER) / pixelMetres);
    feathering.cliff.value = STEEPEST * Math.abs(perMetre) * metresOf(FEATHER);
    renderer.setRenderTarget(this.#colours);
    renderer.render(this.#square, eye);
  }
}

function pass(
  parameters: ConstructorParameters<typeof RawShaderMaterial>[0],
): Mesh<BufferGeometry, RawShaderMaterial> {
  const material = new RawShaderMaterial({ ...parameters, glslVersion: GLSL3, blending: NoBlending });
  return Object.assign(new Mesh(new PlaneGeometry(2, 2), material), { frustumCulled: false });
}

/** The shot's matrix, with a row for the stored depth, which is a half at `centre`. */
function aim(target: Matrix4, { matrix }: Shot, centre: Vector3, perMetre: number): Matrix4 {
  const depth = matrix.slice(8);
  const stored = [
    ...depth.slice(0, 3).map((each) => perMetre * each),
    0.5 - perMetre * point.fromArray(depth).dot(centre),
  ];
  return target.fromArray([...matrix.slice(0, 8), ...stored, ...depth]).transpose();
}

/** How wide the image is at the depth of `centre`. */
function metresAcross({ matrix }: Shot, centre: Vector3): number {
  const forwards = new Vector3().fromArray(matrix, 8);
  return Math.abs(forwards.dot(centre) + matrix[11]) / point.fromArray(matrix).cross(forwards).length();
}

/** It may be in the middle of the application's picture, and is left as it was found. */
function asideFrom(renderer: WebGLRenderer, draw: () => void): void {
  const { autoClear, xr, info } = renderer;
  const [{ enabled }, { autoReset }] = [xr, info];
  const target = renderer.getRenderTarget();
  const [face, level] = [renderer.getActiveCubeFace(), renderer.getActiveMipmapLevel()];
  const viewport = renderer.getCurrentViewport(new Vector4());
  renderer.autoClear = xr.enabled = info.autoReset = false;
  draw();
  renderer.setRenderTarget(target, face, level);
  renderer.state.viewport(viewport); // That of one eye, in a headset.
  renderer.autoClear = autoClear;
  xr.enabled = enabled;
  info.autoReset = autoReset;
}
