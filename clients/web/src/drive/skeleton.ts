// The skeleton that a driven character is following.
import "./fields";
import type { Character } from "../client/character";
import type { Blend, Frame } from "../client/frame";
import { decode } from "../client/messages";
import type { Driven } from "../generated/kinemesh_pb";

/** In the order of a skeleton's numbers. The first three and the toes may be NaN in one that is sent. */
export const JOINTS = [
  "Hips",
  "Spine1",
  "Head",
  "LeftArm",
  "LeftForeArm",
  "LeftHand",
  "RightArm",
  "RightForeArm",
  "RightHand",
  "LeftUpLeg",
  "LeftLeg",
  "LeftFoot",
  "LeftToeBase",
  "RightUpLeg",
  "RightLeg",
  "RightFoot",
  "RightToeBase",
] as const;

export interface Following {
  /** x, y, z for each of JOINTS, in metres, on the character's own bones and in its own frame. */
  readonly joints: readonly number[];
  /** The captured frame that the shape was made from. */
  readonly retrieved: { readonly clip: string; readonly frame: number };
  /** Since the drive started. */
  readonly seconds: number;
}

/** At the moment of the character's pose. Undefined unless mocap drives it and its view is `inspected`. */
export function followingOf(character: Character): Following | undefined {
  const pose = character.pose as Blend | undefined;
  const later = pose && read(pose.to);
  if (!later) return undefined;
  const { share } = pose;
  const earlier = read(pose.from) ?? later;
  const mix = (from: number, to: number) => from + (to - from) * share;
  return {
    joints: later.joints.map((value, at) => mix(earlier.joints[at], value)),
    retrieved: (share < 0.5 ? earlier : later).retrieved,
    seconds: Math.max(0, mix(earlier.seconds, later.seconds)),
  };
}

function read({ driven }: Frame): Following | undefined {
  try {
    const { joints, retrieved, seconds } = decode("Driven", Uint8Array.from(driven)) as Driven;
    if (!retrieved || joints.length !== 3 * JOINTS.length) return undefined;
    return { joints, retrieved: { clip: retrieved.clip, frame: retrieved.frame }, seconds };
  } catch {
    return undefined; // The mesh does not depend on it, so a bad one is only not shown.
  }
}
