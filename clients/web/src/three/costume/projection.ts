// View-dependent rendering: chooses the cameras for a viewer, and hands their slides to the shader.
import {
  BufferAttribute,
  BufferGeometry,
  DynamicDrawUsage,
  MathUtils,
  Matrix4,
  type Mesh,
  type Sphere,
  Vector3,
  Vector4,
  type WebGLRenderer,
} from "three";
import type { Mixture, Shot, Wardrobe } from "../../appearance";
import { layOut } from "../../client/layout";
import { CAMERAS, LOOKS, projectionPatch } from "./projection-shader";
import { type Sitting, Slides } from "./slides";
import type { Patch } from "./tailor";

/** A camera fades out over this share of the angle at which the next would take its place. */
const FADE_SHARE = 0.2;

interface Choice extends Sitting {
  /** In the shader's lists. */
  readonly place: number;
  readonly fade: number;
}

/** One look's captured points, laid out as the mesh's vertices. */
interface Shape {
  readonly geometry: BufferGeometry;
  readonly attribute: BufferAttribute;
  points?: Int16Array;
}

const [toViewer, toCamera] = [new Vector3(), new Vector3()];

export class Projection {
  readonly patch: Patch;

  readonly #slides: Slides;
  /** Empty on the mesh stream, where the mesh is the shape. */
  readonly #shapes: Shape[] = [];
  /** The point of each vertex. */
  readonly #points: Uint32Array;
  readonly #matrices = Array.from({ length: LOOKS * CAMERAS }, () => new Matrix4());
  readonly #tiles = this.#matrices.map(() => new Vector4());
  readonly #cameras = this.#matrices.map(() => new Vector4());
  readonly #leeways = this.#matrices.map(() => 1);
  readonly #weights: number[] = Array(LOOKS).fill(0);
  readonly #viewer = new Vector3();
  readonly #textures: Patch["uniforms"] = { slideColours: { value: null }, slideDepths: { value: null } };
  readonly #ended = new AbortController();

  constructor(
    private readonly wardrobe: Wardrobe,
    private readonly mesh: Mesh,
  ) {
    const { description } = wardrobe;
    this.#slides = new Slides(description.meshes ? 1 : LOOKS);
    this.#points = layOut(description).sources.map((source) => description.vertexPoints[source]);
    for (let look = 0; !description.meshes && look < LOOKS; look++) {
      const attribute = new BufferAttribute(new Float32Array(3 * this.#points.length), 3).setUsage(
        DynamicDrawUsage,
      );
      const geometry = new BufferGeometry().setIndex(mesh.geometry.index).setAttribute("position", attribute);
      mesh.geometry.setAttribute(`shape${look}`, attribute);
      this.#shapes.push({ geometry, attribute });
    }
    const uniforms = {
      ...this.#textures,
      slideMatrices: { value: this.#matrices },
      slideTiles: { value: this.#tiles },
      slideCameras: { value: this.#cameras },
      slideLeeways: { value: this.#leeways },
      slideWeights: { value: this.#weights },
      slideViewer: { value: this.#viewer },
    };
    this.patch = projectionPatch(uniforms, !description.meshes);
  }

  /** Puts the looks' captured points in the mesh. That must be done before the picture is begun. */
  pose({ looks, count }: Mixture): void {
    const { pointUnit } = this.wardrobe.description;
    this.#shapes.forEach((shape, at) => {
      const points = at < count ? this.wardrobe.shapes().get(looks[at])?.value : undefined;
      if (points === shape.points) return;
      shape.points = points;
      if (!points) return;
      const { array } = shape.attribute;
      this.#points.forEach((point, vertex) => {
        for (let axis = 0; axis < 3; axis++) array[3 * vertex + axis] = pointUnit * points[3 * point + axis];
      });
      shape.attribute.needsUpdate = true;
    });
  }

  /** Readies the next draw, in which the character is `pixels` in size. `viewer` is in its own frame. */
  show(renderer: WebGLRenderer, mixture: Mixture, viewer: Vector3, pixels: number): void {
    const { supply, description } = this.wardrobe;
    const count = supply.viewDependent ? Math.min(mixture.count, description.meshes ? 1 : LOOKS) : 0;
    const total = mixture.weights.slice(0, count).reduce((sum, weight) => sum + weight, 0);
    const choices: Choice[] = [];
    this.#viewer.copy(viewer);
    this.#weights.fill(0);
    for (let at = 0; at < count; at++) {
      choices.push(...this.#choose(mixture.looks[at], at, pixels));
      this.#weights[at] = mixture.weights[at] / total;
    }
    for (const camera of this.#cameras) camera.w = 0;
    if (choices.length > 0) this.#load(renderer, choices);
  }

  dispose(): void {
    this.#ended.abort();
    this.wardrobe.supply.reservedBytes -= this.#slides.bytes;
    this.#slides.dispose();
    for (const { geometry } of this.#shapes) geometry.dispose();
  }

  /** Asks for the nearest cameras' images, and returns the nearest that can be shown without a gap. */
  #choose(look: number, at: number, pixels: number): Choice[] {
    const { wardrobe } = this;
    const shape = this.#shapes.at(at);
    const ranked = wardrobe.looks[look].shots.map((shot) => ({ shot, angle: this.#angleTo(shot) }));
    ranked.sort((a, b) => a.angle - b.angle);
    for (const { shot } of ranked.slice(0, CAMERAS)) wardrobe.shots(shot.camera).want(look, pixels);
    if (shape) wardrobe.shapes().want(look);
    if (shape && !(shape.points && wardrobe.shapes().isSteady(look))) return [];

    const geometry = shape?.geometry ?? this.mesh.geometry;
    const limit = ranked.at(CAMERAS)?.angle;
    return ranked.slice(0, CAMERAS).flatMap(({ shot, angle }, rank) => {
      const track = wardrobe.shots(shot.camera);
      const image = track.isSteady(look) && track.get(look);
      const fade = limit ? MathUtils.smoothstep(limit - angle, 0, FADE_SHARE * limit) : 1;
      return image ? [{ shot, image, geometry, fade, place: CAMERAS * at + rank }] : [];
    });
  }

  #angleTo({ position }: Shot): number {
    const { center } = this.mesh.geometry.boundingSphere as Sphere;
    return toViewer.subVectors(this.#viewer, center).angleTo(toCamera.fromArray(position).sub(center));
  }

  #load(renderer: WebGLRenderer, choices: readonly Choice[]): void {
    const slides = this.#slides;
    const before = slides.bytes;
    const loaded = slides.load(renderer, choices, this.mesh.geometry.boundingSphere as Sphere);
    if (before === 0)
      renderer.domElement.addEventListener("webglcontextrestored", slides.forget, {
        signal: this.#ended.signal,
      });
    this.wardrobe.supply.reservedBytes += slides.bytes - before;
    this.#textures.slideColours.value = slides.colours;
    this.#textures.slideDepths.value = slides.depths;
    choices.forEach(({ shot, fade, place }, at) => {
      this.#matrices[place].copy(loaded[at].matrix);
      this.#tiles[place].copy(loaded[at].tile);
      this.#cameras[place].fromArray([...shot.position, fade]);
      this.#leeways[place] = loaded[at].leeway;
    });
  }
}
