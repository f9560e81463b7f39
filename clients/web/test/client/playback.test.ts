import { create } from "@bufbuild/protobuf";
import { describe, expect, test } from "vitest";
import { Playback } from "../../src/client/playback";
import { PlaybackClock } from "../../src/client/playback-clock";
import { Basis } from "../../src/codec/basis";
import { readBasis } from "../../src/codec/basis-reader";
import { checkLevels } from "../../src/codec/levels";
import { Packet } from "../../src/codec/packet";
import { TickDecoder } from "../../src/codec/tick-decoder";
import { DescriptionSchema, Stream } from "../../src/generated/kinemesh_pb";
import { TWO_POINTS, writeBasis } from "../support/basis";
import { checked, EXAMPLE_MODEL } from "../support/messages";

const FPS = 30;
const PICTURES_A_TICK = 4;
const description = create(DescriptionSchema, { pointCount: 2, pointUnit: 1, motions: [{}] });
const basis = new Basis(readBasis(writeBasis(TWO_POINTS), 2));

const decoder = new TickDecoder();
decoder.describe({
  name: "",
  pointCount: 17,
  levels: [],
  streamModel: EXAMPLE_MODEL,
  number: 0,
  motionCount: 1,
});
decoder.setBasis("", basis.componentCount);
decoder.add(0, 0, "");
decoder.fps = FPS;

/** A frame of a character that moves at 1 m/s. */
function receive(playback: Playback, tick: number, interval: number): void {
  const frame = {
    x: BigInt(Math.round((10_000 * tick) / FPS)),
    coefficients: Uint8Array.of(16, 0),
    view: { stream: Stream.BASIS, interval },
  };
  const packet = new Packet();
  expect(
    decoder.decode(checked({ case: "tick", value: { number: BigInt(tick), frames: [frame] } }), packet),
  ).toBeUndefined();
  packet.at = 1;
  playback.read(packet, FPS);
}

/** Ten seconds of pictures. With company there is a tick even when this character has no frame. */
function play(intervalAt: (tick: number) => number, company: boolean) {
  const clock = new PlaybackClock();
  const playback = new Playback({ description, basis });
  const pictures: { speed: number; delay: number }[] = [];
  for (let picture = 0; picture < 10 * FPS * PICTURES_A_TICK; picture++) {
    const tick = picture / PICTURES_A_TICK;
    const now = tick / FPS;
    const due = tick % intervalAt(tick) === 0;
    if (due) receive(playback, tick, intervalAt(tick));
    if (due || (company && Number.isInteger(tick))) clock.arrive(now, now);
    const before = playback.pose?.x ?? 0;
    clock.read(now);
    playback.show(clock);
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
    receive(playback, 0, 1);
    playback.setHidden(true);
    receive(playback, 1, 1);
    playback.show({ shown: 1, spacing: 1 / FPS });
    expect(playback.pose).toBeUndefined();
    playback.setHidden(false);
    receive(playback, 60, 1);
    playback.show({ shown: 1.9, spacing: 1 / FPS });
    expect(playback.pose?.x).toBe(2);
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
