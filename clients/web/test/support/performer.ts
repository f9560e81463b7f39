// A performer who walks along +Z, as skeletons and as a BVH file.
import { MathUtils, Matrix4, Vector3 } from "three";

export const SPEED = 1.2;

/** Name, parent, offset, and the degrees by which it swings. */
const BONES: [string, number, [number, number, number], number][] = [
  ["Hips", -1, [0, 0, 0], 0],
  ["Spine1", 0, [0, 0.3, 0], 0],
  ["Head", 1, [0, 0.32, 0], 0],
  ["LeftArm", 1, [0.19, 0.2, 0], 20],
  ["LeftForeArm", 3, [0.04, -0.28, 0], 0],
  ["LeftHand", 4, [0, -0.25, 0.04], 0],
  ["RightArm", 1, [-0.19, 0.2, 0], -20],
  ["RightForeArm", 6, [-0.04, -0.28, 0], 0],
  ["RightHand", 7, [0, -0.25, 0.04], 0],
  ["LeftUpLeg", 0, [0.09, -0.06, 0], -20],
  ["LeftLeg", 9, [0, -0.42, 0.03], 0],
  ["LeftFoot", 10, [0, -0.42, -0.03], 0],
  ["LeftToeBase", 11, [0, -0.05, 0.14], 0],
  ["RightUpLeg", 0, [-0.09, -0.06, 0], 20],
  ["RightLeg", 13, [0, -0.42, 0.03], 0],
  ["RightFoot", 14, [0, -0.42, -0.03], 0],
  ["RightToeBase", 15, [0, -0.05, 0.14], 0],
];

const swingAt = (seconds: number) => Math.sin(2 * Math.PI * seconds);

/** `roll` is in degrees about its way. */
export function jointsAt(seconds: number, roll = 0): number[] {
  const frames = [
    new Matrix4().makeRotationZ(roll * MathUtils.DEG2RAD).setPosition(0, 0.96, SPEED * seconds),
  ];
  for (const [, parent, offset, swing] of BONES.slice(1)) {
    const own = new Matrix4()
      .makeRotationX(swing * swingAt(seconds) * MathUtils.DEG2RAD)
      .setPosition(...offset);
    frames.push(own.premultiply(frames[parent]));
  }
  return frames.flatMap((frame) => new Vector3().setFromMatrixPosition(frame).toArray());
}

/** The `lostFrames` first ones are far away, as if the body had not been found. */
export function writeBvh(seconds: number, { fps = 60, lostFrames = 0 } = {}): string {
  const frames = Array.from({ length: seconds * fps + 1 }, (_, frame) => {
    const root = frame < lostFrames ? [0, 0, -3] : [0, 0.96, (SPEED * frame) / fps];
    return [...root, ...BONES.map((bone) => bone[3] * swingAt(frame / fps))]
      .map((value) => value.toFixed(5))
      .join(" ");
  });
  const head = `HIERARCHY\n${writeJoint(0)}MOTION\nFrames: ${frames.length}\nFrame Time: ${1 / fps}`;
  return `${[head, ...frames].join("\n")}\n`;
}

/** Its left foot is then "<b>4</b>", which no server can match, and no page may take for markup. */
export function renameLeftLeg(bvh: string): string {
  return bvh.replace(/Left(UpLeg|Leg|Foot|ToeBase)/g, (_, part) => `<b>${part.length}</b>`);
}

function writeJoint(joint: number): string {
  const [name, , offset] = BONES[joint];
  const children = BONES.map(([, parent], child) => (parent === joint ? writeJoint(child) : "")).join("");
  const channels = joint ? "1 Xrotation" : "4 Xposition Yposition Zposition Xrotation";
  const inside = children || "End Site\n{\nOFFSET 0 0 0.02\n}\n";
  return `${joint ? "JOINT" : "ROOT"} ${name}\n{\nOFFSET ${offset.join(" ")}\nCHANNELS ${channels}\n${inside}}\n`;
}
