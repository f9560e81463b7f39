// The recorded streams that every client must pass, and random damage to them.
import { describe, expect, test } from "vitest";
import { CASE_NAMES, loadCase, openReceiver, type StatedFrame } from "../support/conformance";
import { withCheck } from "../support/messages";
import { seededRandom } from "../support/random";

const TRIALS = 100;

/** The vertex stream is exact. The basis is expanded in floats, and the cases round it. */
function expectFrames(frames: StatedFrame[], wanted: StatedFrame[], where: string): void {
  const within1 = (value: number) => expect.toSatisfy((actual: number) => Math.abs(actual - value) <= 1);
  expect(frames, where).toEqual(
    wanted.map((frame) => ({
      ...frame,
      heading: Math.fround(frame.heading),
      points: frame.points?.map(within1),
    })),
  );
}

test("there are at least the five cases", () => expect(CASE_NAMES.length).toBeGreaterThanOrEqual(5));

test.each(CASE_NAMES)("the case %s passes", async (name) => {
  const recorded = loadCase(name);
  const receive = await openReceiver(recorded);
  recorded.steps.forEach((step, at) => {
    const { frames, errors, acks, resyncs, ending } = receive(step.message);
    const faults = Number(step.error);
    expectFrames(frames, step.frames, `step ${at}`);
    expect([errors.length, resyncs, acks, ending], `step ${at}`).toEqual([faults, faults, 1, undefined]);
  });
});

/** Cuts the bytes off, or changes up to four of them. Now and then it aims at the head. */
function damage(bytes: Uint8Array, below: (count: number) => number): Uint8Array {
  const place = below(below(8) ? bytes.length : 2);
  if (below(2)) return bytes.subarray(0, place);
  const end = place + 1 + below(4);
  return Uint8Array.from(bytes, (byte, at) => (at >= place && at < end ? byte ^ (1 + below(255)) : byte));
}

describe.each(["views.json", "basis.json"])("in %s", (name) => {
  const recorded = loadCase(name);
  const { steps } = recorded;

  /** Plays up to a random step, and then gives what `spoil` makes of that step's message. */
  async function* trials(seed: number, spoil: typeof damage) {
    const random = seededRandom(seed);
    const below = (count: number) => Math.floor(random() * count);
    for (let trial = 0; trial < TRIALS; trial++) {
      const receive = await openReceiver(recorded);
      const hit = below(steps.length);
      for (const { message } of steps.slice(0, hit)) receive(message);
      const spoilt = spoil(steps[hit].message, below);
      yield { receive, hit, isTick: spoilt[0] === 0x0a, outcome: receive(spoilt), where: `trial ${trial}` };
    }
  }

  test("a damaged tick is an error, reaches no mesh, and is mended by key frames", async () => {
    let losses = 0;
    for await (const { receive, hit, isTick, outcome, where } of trials(6, damage)) {
      if (!isTick) {
        expect(outcome, where).toMatchObject({ frames: [], ending: expect.stringContaining("bad message") });
        losses++;
        continue;
      }
      const errors = ["A tick is damaged: it fails its check"];
      expect(outcome, where).toEqual({ frames: [], errors, acks: 1, resyncs: 1, ending: undefined });
      // Changes of view bring key frames, so some later frames come through. They must be right.
      for (const step of steps.slice(hit + 1)) {
        const { frames } = receive(step.message);
        const came = step.frames.filter(({ instance }) => frames.some((each) => each.instance === instance));
        expectFrames(frames, came, where);
      }
      // The first tick has a key frame for each, as the answer to Resync would.
      for (const step of steps.slice(0, 2)) expectFrames(receive(step.message).frames, step.frames, where);
    }
    expect(losses).toBeGreaterThan(0);
    expect(losses).toBeLessThan(TRIALS / 4);
  });

  // No client can tell all of these from good ticks. What it does not take, it must refuse in good order.
  test("damage under a good check never crashes the decoder, or outlasts a key frame", async () => {
    const spoil: typeof damage = (message, below) =>
      withCheck(Uint8Array.of(message[0], ...damage(message.subarray(1, -5), below)));
    let refusals = 0;
    for await (const { receive, outcome, where } of trials(7, spoil)) {
      expect(outcome, where).toMatchObject({ acks: 1, resyncs: outcome.errors.length, ending: undefined });
      for (const error of outcome.errors) expect(error, where).toMatch(/^A (tick|frame of the \w+ stream) /);
      refusals += outcome.errors.length;
      for (const step of steps.slice(0, 2)) expectFrames(receive(step.message).frames, step.frames, where);
    }
    expect(refusals).toBeGreaterThan(TRIALS / 2);
  });
});
