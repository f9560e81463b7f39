// The points of all the figures in a picture, in one texture, where each figure has some whole rows. One draw fills
// it: a figure on the basis stream is expanded here, once for each point, however many vertices and passes use it.
import {
  Camera,
  DynamicDrawUsage,
  GLSL3,
  InstancedBufferAttribute,
  InstancedBufferGeometry,
  IntType,
  MathUtils,
  Mesh,
  NearestFilter,
  NoBlending,
  PlaneGeometry,
  RawShaderMaterial,
  RGBAIntegerFormat,
  type WebGLRenderer,
  WebGLRenderTarget,
} from "three";
import type { Description, Pose } from "../client";
import { type Basis, COMPONENT_GROUP } from "../codec/basis";
import { floatTable, integerTable, TABLE_GLSL, TABLE_WIDTH } from "./tables";

/** About this many rows hold a whole figure, so that a coarse one wastes little of its last row. */
const ROWS_A_FIGURE = 32;

const vertexShader = /* glsl */ `
  uniform int width;
  uniform float height;
  in vec3 position; // A corner of a square from -1 to 1.
  in ivec4 job;     // The first row, the number of points, where the inputs start, and 1 if they are weights.
  flat out ivec4 task;
  void main() {
    task = job;
    int row = position.y > 0.0 ? job.x + (job.y + width - 1) / width : job.x;
    gl_Position = vec4(position.x, 2.0 * float(row) / height - 1.0, 0.0, 1.0);
  }`;

const fragmentShader = /* glsl */ `
  precision highp float;
  precision highp int;
  uniform highp sampler2D inputs;
  uniform highp isampler2D basis;
  uniform int width, pointCount, groupCount;
  uniform float pointUnit;
  flat in ivec4 task;
  out ivec4 bits; // Of floats: drawing to a float texture needs an extension.
  ${TABLE_GLSL}

  float weigh(int entry, vec4 low, vec4 high) {
    ivec4 pairs = texelFetch(basis, tablePlace(entry), 0);
    return dot(vec4((pairs << 16) >> 16), low) + dot(vec4(pairs >> 16), high);
  }

  vec3 expand(int point) {
    vec3 sum = vec3(texelFetch(basis, tablePlace(point), 0).xyz);
    for (int group = 0; group < groupCount; group++) {
      vec4 low = texelFetch(inputs, tablePlace(task.z + 2 * group), 0);
      vec4 high = texelFetch(inputs, tablePlace(task.z + 2 * group + 1), 0);
      int x = (1 + 3 * group) * pointCount + point;
      sum += vec3(weigh(x, low, high), weigh(x + pointCount, low, high), weigh(x + 2 * pointCount, low, high));
    }
    return sum * pointUnit;
  }

  void main() {
    int point = (int(gl_FragCoord.y) - task.x) * width + int(gl_FragCoord.x);
    vec3 place = vec3(0.0);
    if (point < task.y) {
      place = task.w == 1 ? expand(point) : texelFetch(inputs, tablePlace(task.z + point), 0).xyz;
    }
    bits = ivec4(floatBitsToInt(place), 0);
  }`;

export class PointSheet {
  /** A row holds 2 to the power of this many points. */
  readonly widthBits: number;

  private readonly target = new WebGLRenderTarget(1, 1, {
    format: RGBAIntegerFormat,
    type: IntType,
    minFilter: NearestFilter,
    magFilter: NearestFilter,
    depthBuffer: false,
  });
  private readonly quads: Mesh<InstancedBufferGeometry, RawShaderMaterial>;
  readonly #jobs: InstancedBufferAttribute;
  readonly #camera = new Camera();
  readonly #maxRows: number;
  private inputs = floatTable(1);
  private components = integerTable(1);
  /** The one in `components`. */
  #basis: Basis | undefined;
  readonly #used = { figures: 0, rows: 0, inputs: 0 };

  constructor(
    private readonly renderer: WebGLRenderer,
    { pointCount, pointUnit }: Description,
    private readonly maxFigures: number,
  ) {
    this.#maxRows = renderer.capabilities.maxTextureSize;
    this.widthBits = Math.ceil(Math.log2(MathUtils.clamp(pointCount / ROWS_A_FIGURE, 16, TABLE_WIDTH)));
    this.#jobs = new InstancedBufferAttribute(new Int32Array(4 * maxFigures), 4).setUsage(DynamicDrawUsage);
    const square = new PlaneGeometry(2, 2);
    const geometry = new InstancedBufferGeometry().setIndex(square.index);
    geometry.setAttribute("position", square.attributes.position).setAttribute("job", this.#jobs);
    const uniforms = {
      width: { value: 1 << this.widthBits },
      height: { value: 1 },
      inputs: { value: this.inputs.texture },
      basis: { value: this.components.texture },
      pointCount: { value: pointCount },
      groupCount: { value: 0 },
      pointUnit: { value: pointUnit },
    };
    const plain = { glslVersion: GLSL3, blending: NoBlending, depthTest: false };
    this.quads = new Mesh(
      geometry,
      new RawShaderMaterial({ ...plain, uniforms, vertexShader, fragmentShader }),
    );
    this.quads.frustumCulled = false;
  }

  get texture() {
    return this.target.texture;
  }

  /** Adds the first `pointCount` points of a pose, and returns their first row; undefined if there is no room. */
  add(pose: Pose, pointCount: number, basis: Basis | undefined): number | undefined {
    const { figures, rows, inputs } = this.#used;
    const endRow = rows + Math.ceil(pointCount / (1 << this.widthBits));
    if (figures === this.maxFigures || endRow > this.#maxRows) return undefined;
    const { coefficients } = pose;
    const expanding = coefficients && basis && this.#adopt(basis);
    if (expanding) this.#addWeights(coefficients, basis.scales);
    else this.#addPoints(pose.points, pointCount);
    this.#jobs.setXYZW(figures, rows, pointCount, inputs, expanding ? 1 : 0);
    this.#used.figures++;
    this.#used.rows = endRow;
    return rows;
  }

  /** Fills the texture with all that was added since the last time. */
  draw(): void {
    const { renderer, target, quads } = this;
    const { figures, rows } = this.#used;
    this.#used.figures = this.#used.rows = this.#used.inputs = 0;
    if (figures === 0) return;
    if (target.width === 1 || rows > target.height) {
      target.setSize(1 << this.widthBits, Math.min(MathUtils.ceilPowerOfTwo(rows), this.#maxRows));
    }
    quads.material.uniforms.height.value = target.height;
    quads.material.uniforms.inputs.value = this.inputs.texture;
    quads.geometry.instanceCount = figures;
    this.inputs.texture.needsUpdate = true;
    this.#jobs.needsUpdate = true;
    // The application's renderer is left as it was found.
    const previous = renderer.getRenderTarget();
    const { autoClear } = renderer;
    const { enabled } = renderer.xr;
    renderer.autoClear = renderer.xr.enabled = false;
    renderer.setRenderTarget(target);
    renderer.render(quads, this.#camera);
    renderer.setRenderTarget(previous);
    renderer.autoClear = autoClear;
    renderer.xr.enabled = enabled;
  }

  dispose(): void {
    const { target, quads, inputs, components } = this;
    for (const each of [target, quads.geometry, quads.material, inputs.texture, components.texture])
      each.dispose();
  }

  /** False if the basis is too large for a texture. */
  #adopt(basis: Basis): boolean {
    if (basis === this.#basis) return true;
    const groupCount = basis.componentCount / COMPONENT_GROUP;
    const entries = basis.pointCount * (1 + 3 * groupCount);
    if (entries > TABLE_WIDTH * this.#maxRows) return false;
    this.components.texture.dispose();
    this.components = integerTable(entries);
    packBasis(basis, this.components.values);
    this.quads.material.uniforms.basis.value = this.components.texture;
    this.quads.material.uniforms.groupCount.value = groupCount;
    this.#basis = basis;
    return true;
  }

  #addWeights(coefficients: Float32Array, scales: Float32Array): void {
    const start = this.#reserve(scales.length / 4);
    const weights = this.inputs.values;
    for (let k = 0; k < scales.length; k++) weights[start + k] = coefficients[k] * scales[k];
  }

  #addPoints(points: Float32Array, count: number): void {
    const start = this.#reserve(count);
    const entries = this.inputs.values;
    for (let point = 0; point < count; point++) {
      for (let axis = 0; axis < 3; axis++) entries[start + 4 * point + axis] = points[3 * point + axis];
    }
  }

  /** Returns where the entries start among the values of `inputs`, which it may replace. */
  #reserve(entries: number): number {
    const start = this.#used.inputs;
    this.#used.inputs += entries;
    if (4 * this.#used.inputs > this.inputs.values.length) {
      const old = this.inputs;
      this.inputs = floatTable(Math.min(1.5 * this.#used.inputs, TABLE_WIDTH * this.#maxRows));
      this.inputs.values.set(old.values);
      old.texture.dispose();
    }
    return 4 * start;
  }
}

/**
 * An entry for each point's mean; then, for each group of components and each axis, an entry for each point, with
 * the group's first four components in the low halves of its numbers and the others in the high halves.
 */
function packBasis({ pointCount, componentCount, shapes }: Basis, table: Int32Array): void {
  const [mean, ...components] = shapes;
  for (let at = 0; at < mean.length; at++)
    table[4 * (at % pointCount) + Math.floor(at / pointCount)] = mean[at];
  for (let first = 0; first < componentCount; first += COMPONENT_GROUP) {
    const entries = table.subarray(4 * pointCount * (1 + (3 * first) / COMPONENT_GROUP));
    for (let lane = 0; lane < 4; lane++) {
      const [low, high] = [components[first + lane], components[first + lane + 4]];
      for (let at = 0; at < low.length; at++) entries[4 * at + lane] = (low[at] & 0xffff) | (high[at] << 16);
    }
  }
}
