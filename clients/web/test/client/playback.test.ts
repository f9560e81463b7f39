import { create } from "@bufbuild/protobuf";
import { describe, expect, test } from "vitest";
import { checkLevels } from "../../src/client/levels";
import { Playback } from "../../src/client/playback";
import { PlaybackClock } from "../../src/client/playback-clock";
import { Basis, readBasis } from "../../src/codec/basis";
import { DescriptionSchema, FrameSchema, Stream } from "../../src/generated/kinemesh_pb";
import { TWO_POINTS, writeBasis } from "../support/basis";

const FPS = 30;
const PICTURES_A_TICK = 4;
const description = create(DescriptionSchema, { pointCount: 2, pointUnit: 1, motions: [{}] });
const basis = new Basis(readBasis(writeBasis(TWO_POINTS), 2));

/** Of a character that moves at 1 m/s. */
const frameAt = (tick: number, interval: number) =>
  create(FrameSchema, {
    x: BigInt(Math.round((10_000 * tick) / FPS)),
    coefficients: Uint8Array.of(16, 0),
    view: { stream: Stream.BASIS, interval },
  });

/** Ten seconds of pictures. With company there is a tick even when this character has no frame. */
function play(intervalAt: (tick: number) => number, company: boolean) {
  const clock = new PlaybackClock();
  const playback = new Playback({ description, basis });
  const pictures: { speed: number; delay: number }[] = [];
  for (let picture = 0; picture < 10 * FPS * PICTURES_A_TICK; picture++) {
    const tick = picture / PICTURES_A_TICK;
    const now = tick / FPS;
    const due = tick % intervalAt(tick) === 0;
    if (due) playback.receive(frameAt(tick, intervalAt(tick)), now, FPS);
    if (due || (company && Number.isInteger(tick))) clock.arrive(now, now);
    const before = playback.pose?.x ?? 0;
    playback.show(clock.read(now) ?? 0, clock.spacing);
    const x = playback.pose?.x ?? 0;
    pictures.push({ speed: (x - before) * FPS * PICTURES_A_TICK, delay: now - x });
  }
  return pictures;
}

describe("a character's playback", () => {
  test.each([
    [1, true],
    [3, true],
    [20, true],
    [3, false],
    [20, false],
  ])("with a frame every %i ticks (company: %s) is even, and one frame late", (interval, company) => {
    for (const { speed, delay } of play(() => interval, company).slice(-400)) {
      expect(speed).toBeCloseTo(1, 1);
      expect(delay).toBeLessThan(interval / FPS + 0.01);
    }
  });

  test("neither jumps nor runs backwards when its interval changes, and gives its delay back", () => {
    const pictures = play((tick) => (tick >= 60 && tick < 180 ? 6 : 1), true);
    const speeds = pictures.map(({ speed }) => speed);
    expect(Math.min(...speeds)).toBeGreaterThanOrEqual(0);
    expect(Math.max(...speeds)).toBeLessThan(1.35);
    expect(pictures.at(-1)?.delay).toBeLessThan(1 / FPS + 0.01);
  });

  test("does not glide from where it was hidden", () => {
    const playback = new Playback({ description, basis });
    playback.receive(frameAt(0, 1), 0, FPS);
    playback.hide();
    playback.show(1, 1 / FPS);
    expect(playback.pose).toBeUndefined();
    playback.receive(frameAt(60, 1), 2, FPS);
    playback.show(1.9, 1 / FPS);
    expect(playback.pose?.x).toBe(2);
  });

  test("refuses coefficients that it has no basis for", () => {
    const playback = new Playback({ description, basis: undefined });
    expect(() => playback.receive(frameAt(0, 1), 0, FPS)).toThrow("without a basis");
  });
});

test.each([
  ["too few parents", [{ pointCount: 2, parents: [0] }]],
  ["a parent that is left out", [{ pointCount: 2, parents: [0, 2] }]],
  [
    "more points than the last",
    [
      { pointCount: 2, parents: [0, 1] },
      { pointCount: 3, parents: [0] },
    ],
  ],
])("a level of detail with %s is refused", (_, levels) => {
  expect(() => checkLevels(create(DescriptionSchema, { pointCount: 4, levels }))).toThrow("level of detail");
});
