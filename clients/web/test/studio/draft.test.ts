// The parts of planning that need no page.
import { execFileSync } from "node:child_process";
import { create } from "@bufbuild/protobuf";
import { expect, test } from "vitest";
import { PlanSchema, SurfaceGraphSchema } from "../../src/generated/kinemesh_pb";
import { Chart, crossingsOf, stretchesOf } from "../../src/studio/planning/chart";
import { Draft, limitOf } from "../../src/studio/planning/draft";
import { synthCommand } from "../../src/studio/planning/synth-command";

const { takes } = create(SurfaceGraphSchema, {
  takes: [
    { name: "a", firstFrame: 100, frameCount: 10, firstConnected: 102, connectedCount: 5 },
    { name: "b", frameCount: 50 },
  ],
});

test("frames are counted as their take counts them, and kept within it", () => {
  const draft = new Draft(takes);
  draft.add({ take: 0, frame: 3 });
  draft.add({ take: 7, frame: 103.4 });
  expect(draft.request.keys).toEqual([
    { clip: "a", frame: 100 },
    { clip: "b", frame: 49 },
  ]);
  expect([99, 109, 110].map((frame) => draft.find({ clip: "a", frame }))).toEqual([
    undefined,
    { take: 0, frame: 109 },
    undefined,
  ]);
  expect([101, 102, 106, 107].map((frame) => limitOf(takes[0], frame))).toEqual([
    "No way in",
    "",
    "",
    "Dead end",
  ]);
  expect(limitOf(takes[1], 0)).toBe("Cut off from the rest");
});

test("a plan's frames lie along its takes and across its transitions, and laps are counted", () => {
  const plan = create(PlanSchema, {
    segments: [
      { clip: "a", firstFrame: 100, lastFrame: 104, start: 0 },
      ...[8, 20, 32].map((start) => ({ clip: "b", firstFrame: 12, lastFrame: 22, start })),
    ],
  });
  const chart = new Chart(takes);
  expect([2, 6, 8, 42].map((frame) => chart.placeInPlan(plan, frame))).toEqual([
    { x: 0.25, y: 0.5 },
    { x: expect.closeTo(0.35), y: 1 },
    { x: 0.25, y: 1.5 },
    { x: 0.45, y: 1.5 },
  ]);
  expect(chart.spotAt({ x: 0.25, y: 0.9 })).toEqual({ take: 0, frame: 102 });
  expect(crossingsOf(stretchesOf(plan, takes)).map(({ count }) => count)).toEqual([1, 2]);
});

test("a shell reads the command as it was meant, whatever the names", () => {
  const keys = ["it's $HOME", "a b;*", "c"].map((clip, frame) => ({ clip, frame }));
  const [, ...pieces] = synthCommand({ name: "-my hero" }, { keys, time: 0, deadlineMs: 500 });
  const words = execFileSync("sh", ["-c", `printf '%s|' ${pieces.join(" ")}`], { encoding: "utf8" });
  expect(words).toBe(
    "./-my_hero.kmc|--from|it's $HOME:0|--via|a b;*:1|--to|c:2|--time|0|--deadline|0.5|-o|plan.glb|",
  );
});
