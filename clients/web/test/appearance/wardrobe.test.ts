// What a server may say of a character's looks, and how long those who share them keep them.
import { PerformanceObserver } from "node:perf_hooks";
import { create, type MessageInitShape, toBinary } from "@bufbuild/protobuf";
import { BufferGeometry, InstancedMesh, MeshStandardMaterial, type WebGLRenderer } from "three";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { readCatalogue } from "../../src/appearance/catalogue";
import type { FileName, Files } from "../../src/appearance/files";
import { Track } from "../../src/appearance/track";
import { Wardrobe } from "../../src/appearance/wardrobe";
import type { Pose, Session } from "../../src/client";
import { sessionsOf } from "../../src/client/session";
import { AppearanceSchema, DescriptionSchema, type LookSchema } from "../../src/generated/kinemesh_pb";
import { type Costume, dress } from "../../src/three/costume";

vi.stubGlobal("PerformanceObserver", PerformanceObserver); // Node.js 18 has no such global.

type Look = MessageInitShape<typeof LookSchema>;

const image = (width: number, height = width) => ({ width, height });
const shot = (...images: ReturnType<typeof image>[]) => ({
  matrix: Array(12).fill(1),
  position: [0, 0, 1],
  images,
});
const read = (look: Look) =>
  readCatalogue(toBinary(AppearanceSchema, create(AppearanceSchema, { looks: [look] })));

describe("a list of looks", () => {
  test("may offer images of the largest size that a build takes", () => {
    const sizes = [image(128), image(16_384)];
    expect(read({ textures: sizes, flow: image(64), shots: [shot(...sizes)] }).looks).toHaveLength(1);
  });

  test.each<[string, Look]>([
    ["texture", { textures: [image(16_385)] }],
    ["flow", { textures: [image(128)], flow: image(1, 2 ** 32 - 1) }],
    ["camera's image", { shots: [shot(image(128), image(16_385, 1))] }],
  ])("is refused with a larger %s", (_, look) => {
    expect(() => read(look)).toThrow("an image has an impossible size");
  });
});

test("a frame rate that no character has does not make a track look ahead without end", () => {
  const name = image(128) as FileName;
  const kind = { isVital: true, levelsOf: () => [name], bytesOf: () => 1, decode: async () => 0 };
  const files = { hasFailed: () => false, get: () => new Blob() } as unknown as Files;
  let steps = 0;
  const next = (look: number) => {
    if (++steps > 100_000) throw new Error("It does not stop.");
    return look;
  };
  const track = new Track(kind, { fps: 1e30, next }, files, () => {});
  track.want(0);
  const [need] = track.survey(0);
  track.settle(0);
  expect(need.shown).toBe(name);
});

describe("a crowd", () => {
  /** With a neighbour, who draws the same character. */
  function dressCrowd(look: Look = {}) {
    const description = create(DescriptionSchema, { fps: 30, uvs: [0, 0], appearance: { size: 1 } });
    sessionsOf.set(description, { state: "closed", url: "ws://127.0.0.1/stream" } as Session);
    const renderer = { domElement: new EventTarget() } as WebGLRenderer;
    const crowd = dress(description, [new MeshStandardMaterial()], renderer) as Costume;
    const borrow = () => {
      const wardrobe = Wardrobe.borrow(description) as Wardrobe;
      onTestFinished(() => wardrobe.release());
      return wardrobe;
    };
    const neighbour = borrow();
    vi.spyOn(neighbour, "looks", "get").mockReturnValue(read(look).looks);
    const show = () => crowd.wear({} as Pose, new InstancedMesh(new BufferGeometry(), undefined, 1));
    onTestFinished(() => crowd.dispose());
    return { crowd, neighbour, borrow, show };
  }

  test("takes little memory even if its images come in no small size", () => {
    const { neighbour, show } = dressCrowd({ textures: [image(2048)], flow: image(2048) });
    show();
    const { memoryBytes } = neighbour.supply.statistics;
    expect(memoryBytes).toBeGreaterThan(0);
    expect(memoryBytes).toBeLessThan(2 << 20);
  });

  test("leaves its neighbour's images alone if it is disposed twice", () => {
    const { crowd, neighbour, borrow } = dressCrowd();
    crowd.dispose();
    crowd.dispose();
    expect(borrow()).toBe(neighbour);
  });

  test("takes no memory if it is shown after it is disposed", () => {
    const { crowd, neighbour, show } = dressCrowd({ textures: [image(128)] });
    crowd.dispose();
    show();
    expect(neighbour.supply.statistics.memoryBytes).toBe(0);
  });
});
