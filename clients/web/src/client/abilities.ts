// What a game's usual controls should ask of a character, judged from its description.
import type { Description, Motion } from "../generated/kinemesh_pb";
import { clamp } from "./numbers";

const GRAVITY = 9.81;
/** Legs are about half of a walker's height. */
const LEG_SHARE = 0.52;
/** Speed² / (gravity × leg length) in an easy walk. It gives 1.37 m/s at a height of 1.75 m. */
const WALKING_FROUDE_NUMBER = 0.21;

/** In metres a second. */
export interface Paces {
  walk: number;
  run: number;
}

/** Undefined if no looping motion has a speed to choose. */
export function choosePaces({ motions, height }: Description): Paces | undefined {
  const ranges = motions
    .filter((motion) => motion.loops)
    .flatMap((motion) => motion.parameters.filter(({ name, maximum }) => name === "speed" && maximum > 0));
  if (ranges.length === 0) return undefined;
  const slowest = Math.min(...ranges.map((range) => range.minimum));
  const fastest = Math.max(...ranges.map((range) => range.maximum));
  const natural = Math.sqrt(WALKING_FROUDE_NUMBER * GRAVITY * LEG_SHARE * height);
  // Staying in the slower half leaves a difference between walking and running.
  return { walk: clamp(natural, slowest, (Math.max(slowest, 0) + fastest) / 2), run: fastest };
}

export function findJump({ motions }: Description): Motion | undefined {
  return (
    motions.find((motion) => !motion.loops && motion.parameters.some(({ name }) => name === "height")) ??
    motions.find((motion) => motion.name.toLowerCase() === "jump")
  );
}
