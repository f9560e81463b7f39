import { create, type MessageInitShape } from "@bufbuild/protobuf";
import { describe, expect, test } from "vitest";
import { choosePaces, findJump } from "../../src/client";
import { checkDescription } from "../../src/client/description";
import { type Description, DescriptionSchema, MaterialSchema } from "../../src/generated/kinemesh_pb";

const describing = (fields: MessageInitShape<typeof DescriptionSchema>) => create(DescriptionSchema, fields);
const gait = (minimum: number, maximum: number) => ({
  loops: true,
  parameters: [{ name: "speed", minimum, maximum }],
});

describe("paces", () => {
  test("of a person are a usual walk, and the fastest of any loop", () => {
    const paces = choosePaces(describing({ height: 1.75, motions: [gait(0.5, 2), gait(2.5, 4)] }));
    expect(paces?.walk).toBeCloseTo(1.4, 1);
    expect(paces?.run).toBe(4);
  });

  test("stay inside the range, and apart, whatever the height", () => {
    expect(choosePaces(describing({ height: 0.1, motions: [gait(2, 4)] }))).toEqual({ walk: 2, run: 4 });
    expect(choosePaces(describing({ height: 30, motions: [gait(2, 4)] }))).toEqual({ walk: 3, run: 4 });
  });

  test("of a character that can also back away are still forwards", () => {
    expect(choosePaces(describing({ height: 1.75, motions: [gait(-2, 2)] }))).toEqual({ walk: 1, run: 2 });
  });

  test("are left to the server if no loop has a speed", () => {
    const motions = [{ loops: true }, { ...gait(1, 9), loops: false }];
    expect(choosePaces(describing({ height: 1.75, motions }))).toBeUndefined();
  });
});

describe("the jump", () => {
  const height = [{ name: "height" }];
  const hop = { name: "hop", parameters: height };
  const hover = { name: "hover", loops: true, parameters: height };

  test("is the motion that has a height and plays once, or else the one so named", () => {
    expect(findJump(describing({ motions: [{ name: "Jump" }, hover, hop] }))?.name).toBe("hop");
    expect(findJump(describing({ motions: [hover, { name: "Jump" }] }))?.name).toBe("Jump");
    expect(findJump(describing({ motions: [hover] }))).toBeUndefined();
  });
});

describe("a description", () => {
  const painted = (fields: MessageInitShape<typeof MaterialSchema>) => ({
    materials: [create(MaterialSchema, fields)],
    triangleMaterials: [0],
  });
  const sound = describing({
    name: "flag",
    fps: 30,
    pointUnit: 0.001,
    pointCount: 3,
    motions: [{ name: "wave" }],
    triangles: [0, 1, 2],
    vertexPoints: [2, 1, 0],
  });

  test("that hangs together is accepted", () => {
    expect(() => checkDescription(sound)).not.toThrow();
  });

  test.each<[string, Partial<Description>]>([
    ["no frame rate", { fps: Number.NaN }],
    ["no point unit", { pointUnit: 0 }],
    ["no start motion", { startMotion: 1 }],
    ["an incomplete triangle", { triangles: [0, 1] }],
    ["a triangle with an unknown vertex", { triangles: [0, 1, 3] }],
    ["a vertex with an unknown point", { pointCount: 2 }],
    ["the wrong number of colours", { colours: new Uint8Array(9) }],
    ["a UV that is not two numbers", { uvs: [0, Number.NaN], uvTriangles: [0, 0, 0] }],
    ["a triangle with an unknown UV", { uvs: [0, 0], uvTriangles: [0, 0, 1] }],
    ["a triangle with an unknown material", { triangleMaterials: [0] }],
    ["a material out of range", painted({ colour: [1, 1, 1] })],
    [
      "a material with an unknown image",
      painted({ colour: [1, 1, 1, 1], texture: { case: "image", value: 0 } }),
    ],
  ])("with %s is refused", (fault, damage) => {
    expect(() => checkDescription({ ...sound, ...damage })).toThrow(`character "flag" has ${fault}`);
  });
});
