// What `play` and `record` write, read by others' code where there is any.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { validateBytes } from "gltf-validator";
import { AnimationMixer, LoopOnce, Mesh, Texture, Vector3 } from "three";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";
import { expect } from "vitest";
import { run, scratchFolder } from "./kinemesh";

/** Runs `play` or `record`, and returns the file that it wrote. */
export async function write(words: string[], script: string, name: string): Promise<Buffer> {
  const folder = scratchFolder();
  writeFileSync(join(folder, "script.txt"), script);
  await run([...words, "--script", join(folder, "script.txt"), "-o", join(folder, name)]);
  return readFileSync(join(folder, name));
}

/** A PC2 file's frames. */
export function framesOf(pc2: Buffer): Float32Array[] {
  const size = 12 * pc2.readInt32LE(16);
  return Array.from(
    { length: pc2.readInt32LE(28) },
    (_, frame) =>
      new Float32Array(Uint8Array.from(pc2.subarray(32 + frame * size, 32 + (frame + 1) * size)).buffer),
  );
}

/** A GLB that Khronos's validator has passed, playing in three.js. */
export class Playback {
  static async open(glb: Buffer): Promise<Playback> {
    const bytes = Uint8Array.from(glb);
    const { issues } = await validateBytes(bytes, { maxIssues: 0 });
    expect(issues.messages.filter(({ severity }) => severity <= 1)).toEqual([]);

    // Node.js cannot decode images.
    const loader = new GLTFLoader().register(() => ({
      name: "blank",
      loadTexture: async () => new Texture(),
    }));
    const { scene, animations } = await loader.parseAsync(bytes.buffer, "");
    const meshes: Mesh[] = [];
    scene.traverse((object) => object instanceof Mesh && meshes.push(object));
    const mixer = new AnimationMixer(scene);
    const action = mixer.clipAction(animations[0]).setLoop(LoopOnce, 1);
    action.clampWhenFinished = true;
    return new Playback(meshes, animations[0].duration, (seconds) => {
      action.reset().play();
      mixer.setTime(seconds);
      scene.updateMatrixWorld();
    });
  }

  private constructor(
    readonly meshes: Mesh[],
    readonly seconds: number,
    readonly seek: (seconds: number) => void,
  ) {}

  /** In the world. */
  position(vertex: number): Vector3 {
    const [mesh] = this.meshes;
    return mesh.localToWorld(mesh.getVertexPosition(vertex, new Vector3()));
  }

  /** The furthest that a vertex lies from its place in every `stride`th frame, and in the last. */
  errorAgainst(frames: Float32Array[], fps: number, stride: number): number {
    expect(this.seconds * fps).toBeCloseTo(frames.length - 1, 2);
    const wanted = new Vector3();
    let worst = 0;
    for (let frame = frames.length - 1; frame >= 0; frame -= stride) {
      this.seek(frame / fps);
      for (let vertex = 0; 3 * vertex < frames[frame].length; vertex++) {
        worst = Math.max(
          worst,
          this.position(vertex).distanceTo(wanted.fromArray(frames[frame], 3 * vertex)),
        );
      }
    }
    return worst;
  }
}
