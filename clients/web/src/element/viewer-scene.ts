// What <kinemesh-viewer> draws: characters, their shadows, and a camera that keeps one of them in the picture.
import {
  DirectionalLight,
  Group,
  HemisphereLight,
  Mesh,
  NeutralToneMapping,
  PerspectiveCamera,
  PlaneGeometry,
  Scene,
  ShadowMaterial,
  WebGLRenderer,
} from "three";
import type { Character } from "../client";
import { CharacterMesh } from "../three";

/** Denser screens cost more to fill and look no better. */
const MAX_PIXEL_RATIO = 2;
const FIELD_OF_VIEW = 30;
/** In the character's radii. */
const DISTANCE = 4.8;
/** In a room it stands this many times as far back, to take in the neighbours. */
const ROOM_SPREAD = 1.8;
const MAX_PITCH = 1.4;

export class ViewerScene {
  readonly camera = new PerspectiveCamera(FIELD_OF_VIEW);
  readonly renderer: WebGLRenderer;

  readonly #scene = new Scene();
  /** Goes with that character, and is scaled to its radius, so that a mouse and a whale are staged alike. */
  readonly #rig = new Group();
  private readonly sun = new DirectionalLight(0xffffff, 2.2);
  private readonly floor = new Mesh(new PlaneGeometry(12, 12), new ShadowMaterial({ opacity: 0.25 }));
  private readonly meshes = new Map<Character, CharacterMesh>();
  /** The one that the camera follows. */
  private mesh: CharacterMesh | undefined;
  #spread = 1;
  #radius = 0;
  private yaw = 0.6;
  private pitch = 0.2;

  /** Throws if there is no WebGL 2. */
  constructor(canvas: HTMLCanvasElement) {
    const context = canvas.getContext("webgl2", { alpha: true, antialias: true });
    if (!context) throw new Error("This browser has no WebGL 2.");
    this.renderer = new WebGLRenderer({ canvas, context, alpha: true });
    this.renderer.setClearAlpha(0); // Else it clears to black until the first picture.
    this.renderer.toneMapping = NeutralToneMapping;
    this.renderer.shadowMap.enabled = true;
    this.floor.rotation.x = -Math.PI / 2;
    this.floor.receiveShadow = true;
    this.sun.position.set(-2, 5, 3); // To one side of the camera, or the character would hide its shadow.
    this.sun.castShadow = true;
    this.sun.shadow.mapSize.setScalar(1024);
    this.#scene.add(
      new HemisphereLight(0xffffff, 0x8a8378, 1.4),
      this.#rig.add(this.sun, this.sun.target, this.floor),
    );
  }

  /** The camera follows the first. */
  show(characters: Character[], inRoom = false): void {
    const { meshes } = this;
    const wanted = new Set(characters);
    for (const [character, mesh] of meshes)
      if (!wanted.has(character) && meshes.delete(character)) mesh.dispose();
    for (const character of characters) {
      if (meshes.has(character)) continue;
      const mesh = new CharacterMesh(character);
      meshes.set(character, mesh);
      this.#scene.add(mesh);
    }
    if (this.mesh?.character !== characters[0]) this.#radius = 0;
    this.mesh = meshes.get(characters[0]);
    this.#spread = inRoom ? ROOM_SPREAD : 1;
    if (!this.mesh) this.renderer.clear();
  }

  /** In radians. */
  orbit(yaw: number, pitch: number): void {
    this.yaw += yaw;
    this.pitch = Math.min(Math.max(this.pitch + pitch, 0), MAX_PITCH);
  }

  resize(width: number, height: number): void {
    this.renderer.setDrawingBufferSize(width, height, Math.min(devicePixelRatio, MAX_PIXEL_RATIO));
    this.camera.aspect = width / height;
    this.camera.zoom = Math.min(1, this.camera.aspect);
    this.camera.updateProjectionMatrix();
  }

  draw(): void {
    const { mesh, camera, yaw, pitch } = this;
    for (const each of this.meshes.values()) each.update();
    const bounds = mesh?.geometry.boundingSphere;
    if (!mesh?.character.pose || !bounds) return;
    if (this.#radius === 0) this.#fit(bounds.radius);
    const { x, z } = this.#rig.position.copy(mesh.position);
    camera.position.setFromSphericalCoords(DISTANCE * this.#spread * this.#radius, Math.PI / 2 - pitch, yaw);
    camera.position.add(mesh.position).add(bounds.center);
    camera.lookAt(x, bounds.center.y, z);
    this.renderer.render(this.#scene, camera);
  }

  dispose(): void {
    const { meshes, floor, sun, renderer } = this;
    for (const each of [...meshes.values(), floor.geometry, floor.material, sun, renderer]) each.dispose();
    // A page may hold only a few contexts.
    renderer.forceContextLoss();
  }

  #fit(radius: number): void {
    const { camera, sun } = this;
    const reach = 2.5 * this.#spread * radius;
    this.#radius = radius;
    this.#rig.scale.setScalar(this.#spread * radius);
    Object.assign(camera, { near: radius / 10, far: 40 * radius }).updateProjectionMatrix();
    const box = {
      left: -reach,
      right: reach,
      top: reach,
      bottom: -reach,
      near: radius,
      far: 12 * this.#spread * radius,
    };
    Object.assign(sun.shadow.camera, box).updateProjectionMatrix();
    sun.shadow.normalBias = radius / 50;
  }
}
