// The joints as people know them, and the bones between them.
import { JOINTS } from "../../drive";

export type Side = "left" | "right" | "middle";

export interface Joint {
  /** As in a manifest. */
  readonly name: string;
  readonly label: string;
  readonly side: Side;
  readonly isOptional: boolean;
  /** Where to click. */
  readonly advice: string;
  /** In the diagram of a figure that faces the reader, in hundredths of its width and height. */
  readonly x: number;
  readonly y: number;
}

type Place = [label: string, advice: string, outward: number, y: number];

const PLACES: Record<string, Place> = {
  Hips: ["Hips", "The middle of the pelvis, just below the belt.", 0, 43],
  Spine1: ["Chest", "The middle of the trunk, at the lowest ribs.", 0, 29],
  Head: ["Head", "The middle of the head, between the ears.", 0, 7],
  Arm: ["shoulder", "Where the arm turns, above the armpit.", 12, 19],
  ForeArm: ["elbow", "The middle of the arm, where it bends.", 21, 33],
  Hand: ["wrist", "Where the hand begins.", 29, 47],
  UpLeg: ["hip", "The top of the thigh, level with the seat.", 8, 52],
  Leg: ["knee", "The middle of the leg, where it bends.", 10, 69],
  Foot: ["ankle", "Where the foot begins.", 10, 86],
  ToeBase: ["toes", "The ball of the foot.", 20, 94],
};

/** In the order of JOINTS. */
export const BODY: readonly Joint[] = JOINTS.map((name) => {
  const [, prefix, part] = name.match(/^(Left|Right|)(.*)/) ?? [];
  const [label, advice, outward, y] = PLACES[part];
  const side = (prefix.toLowerCase() || "middle") as Side;
  return {
    name,
    label: `${prefix} ${label}`.trim(),
    side,
    isOptional: side === "middle" || part === "ToeBase",
    advice,
    x: 50 + (side === "left" ? outward : -outward),
    y,
  };
});

const CHAINS: (typeof JOINTS)[number][][] = [
  ["Hips", "Spine1", "Head"],
  ["Spine1", "LeftArm", "LeftForeArm", "LeftHand"],
  ["Spine1", "RightArm", "RightForeArm", "RightHand"],
  ["Hips", "LeftUpLeg", "LeftLeg", "LeftFoot", "LeftToeBase"],
  ["Hips", "RightUpLeg", "RightLeg", "RightFoot", "RightToeBase"],
  ["LeftArm", "RightArm"],
];

/** Pairs of places in BODY. */
export const BONES = CHAINS.flatMap((chain) =>
  chain.slice(1).map((name, at) => [JOINTS.indexOf(chain[at]), JOINTS.indexOf(name)] as const),
);

/** A bone between the two sides belongs to neither. */
export function sideOfBone([from, to]: (typeof BONES)[number]): Side {
  return BODY[from].side === BODY[to].side ? BODY[to].side : "middle";
}
