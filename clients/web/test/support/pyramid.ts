import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build, scratchFolder } from "./kinemesh";

const PERIOD_FRAMES = 20;
const FACES = ["1 2 5", "2 3 5", "3 4 5", "4 1 5", "1 3 2", "1 4 3"];

/** Builds the least of characters, a pyramid whose tip bobs, with any names. Returns its file's path. */
export function buildPyramid(name: string, motion: string, fps = 30): Promise<string> {
  const folder = scratchFolder();
  mkdirSync(join(folder, "frames"));
  for (let frame = 0; frame < 3 * PERIOD_FRAMES; frame++) {
    const tip = 1 + 0.2 * Math.sin((2 * Math.PI * frame) / PERIOD_FRAMES);
    const vertices = ["0 0 0.5", "0.5 0 0", "0 0 -0.5", "-0.5 0 0", `0 ${tip.toFixed(4)} 0`];
    const lines = [...vertices.map((vertex) => `v ${vertex}\n`), ...FACES.map((face) => `f ${face}\n`)];
    writeFileSync(join(folder, "frames", `${String(frame).padStart(4, "0")}.obj`), lines.join(""));
  }
  const manifest = join(folder, "character.yaml");
  // JSON is also YAML, and quotes the names.
  writeFileSync(manifest, JSON.stringify({ name, fps, clips: { [motion]: "frames" } }));
  return build(manifest);
}
