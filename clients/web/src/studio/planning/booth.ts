// A small scene of its own, in which one captured frame at a time is photographed.
import {
  Box3,
  CircleGeometry,
  Mesh,
  MeshBasicMaterial,
  NeutralToneMapping,
  PerspectiveCamera,
  Scene,
  Vector3,
  WebGLRenderer,
} from "three";
import type { Description, MeshFrame, Pose } from "../../client";
import { CharacterMesh } from "../../three";
import { Lights } from "../scene/lights";
import { sparePhotographs } from "../scene/troupe";

export const PORTRAIT = { width: 280, height: 364 };
const FIELD_OF_VIEW = 20;
/** From ahead and well to one side, which shows both a stride and an arm that is held out. */
const DIRECTION = new Vector3(0.8, 0.14, 0.58).normalize();
const MARGIN = 1.16;

export class Booth {
  private readonly renderer = new WebGLRenderer({ alpha: true, antialias: true });
  private readonly camera = new PerspectiveCamera(FIELD_OF_VIEW, PORTRAIT.width / PORTRAIT.height);
  private readonly scene = new Scene();
  private readonly mat = new Mesh(
    new CircleGeometry(0.24, 48),
    new MeshBasicMaterial({ color: 0x3a4254, toneMapped: false }),
  );
  private readonly sitter: CharacterMesh<{ description: Description; pose: Pose | undefined }>;

  /** `size` is the character's, as on the stage. Throws if the browser gives no more WebGL. */
  constructor(
    description: Description,
    private readonly size: number,
  ) {
    const lights = new Lights();
    lights.fit(size);
    this.mat.rotation.x = -Math.PI / 2;
    this.mat.scale.setScalar(size);
    this.renderer.setSize(PORTRAIT.width, PORTRAIT.height, false);
    this.renderer.toneMapping = NeutralToneMapping;
    this.sitter = new CharacterMesh({ description, pose: undefined });
    this.scene.add(lights, this.mat, this.sitter);
  }

  /** Takes over a mesh, until the next frame is seated. */
  seat(frame: Float32Array | MeshFrame): void {
    const [points, mesh] = frame instanceof Float32Array ? [frame] : [frame.positions, frame];
    const still = { x: 0, z: 0, heading: 0, motion: 0, parameters: [], layers: [], level: 0 };
    this.sitter.character.pose?.mesh?.release();
    this.sitter.character.pose = { ...still, points, mesh, coefficients: undefined };
    this.aimAt(new Box3().setFromArray(points));
  }

  /** False until the character's images are in place, and while the graphics are being reset. */
  shoot(): boolean {
    this.sitter.update();
    sparePhotographs(this.sitter.material, this.sitter.character.description);
    if (this.sitter.geometry.drawRange.count === 0 || this.renderer.getContext().isContextLost())
      return false;
    this.renderer.render(this.scene, this.camera);
    return true;
  }

  /** Call it straight after `shoot`, while the picture is still there. */
  print(canvas: HTMLCanvasElement): void {
    const context = canvas.getContext("2d");
    if (!context) return;
    context.imageSmoothingQuality = "high";
    context.clearRect(0, 0, canvas.width, canvas.height);
    context.drawImage(this.renderer.domElement, 0, 0, canvas.width, canvas.height);
  }

  dispose(): void {
    this.sitter.character.pose?.mesh?.release();
    for (const each of [this.sitter, this.mat.geometry, this.mat.material, this.renderer]) each.dispose();
    this.renderer.forceContextLoss();
  }

  /** It steps back only for a pose that would not fit, so that scrubbing does not make the picture breathe. */
  private aimAt({ min, max }: Box3): void {
    const { camera } = this;
    const reach = Math.max(-min.x, max.x, -min.z, max.z);
    const height = Math.max(this.size, max.y, (2 * reach) / camera.aspect / MARGIN);
    const distance = (MARGIN * height) / 2 / Math.tan((FIELD_OF_VIEW * Math.PI) / 360);
    const target = new Vector3(0, 0.49 * height, 0);
    camera.position.copy(target).addScaledVector(DIRECTION, distance);
    camera.lookAt(target);
    camera.near = distance / 4;
    camera.far = distance * 2;
    camera.updateProjectionMatrix();
  }
}
