import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build, scratchFolder } from "./kinemesh";
import { seededRandom } from "./random";

const RINGS = 20;
const SIDES = 12;
const PERIOD_FRAMES = 16;

/**
 * Builds a column that writhes through some shapes in "writhe", and stands quite still in each of them in "idle"
 * and other motions. So no few components hold its first pose. Returns its file's path.
 */
export function buildColumn(): Promise<string> {
  const folder = scratchFolder();
  const random = seededRandom(1);
  const shapes = Array.from({ length: PERIOD_FRAMES }, () => writeShape(random));
  const stills = shapes.map((shape, at) => [at ? `still${at}` : "idle", shapes.map(() => shape)] as const);
  const clips = [...stills.slice(0, 1), ["writhe", shapes] as const, ...stills.slice(1)];
  for (const [name, period] of clips) {
    mkdirSync(join(folder, name));
    for (const [frame, text] of [...period, ...period, ...period].entries()) {
      writeFileSync(join(folder, name, `${String(frame).padStart(4, "0")}.obj`), text);
    }
  }
  const manifest = join(folder, "character.yaml");
  writeFileSync(
    manifest,
    JSON.stringify({ name: "column", clips: Object.fromEntries(clips.map(([name]) => [name, name])) }),
  );
  return build(manifest);
}

/** Each ring has a width of its own, so the whole neither travels nor turns. */
function writeShape(random: () => number): string {
  const lines: string[] = [];
  for (let ring = 0; ring < RINGS; ring++) {
    const radius = 0.15 + 0.15 * random();
    for (let side = 0; side < SIDES; side++) {
      const angle = (2 * Math.PI * side) / SIDES;
      lines.push(`v ${radius * Math.sin(angle)} ${0.09 * ring} ${0.7 * radius * Math.cos(angle)}`);
    }
  }
  for (let at = 0; at < (RINGS - 1) * SIDES; at++) {
    const next = at - (at % SIDES) + ((at + 1) % SIDES);
    lines.push(`f ${[at, next, next + SIDES, at + SIDES].map((vertex) => vertex + 1).join(" ")}`);
  }
  return `${lines.join("\n")}\n`;
}
