import { create } from "@bufbuild/protobuf";
import { expect, test } from "vitest";
import { PlanSchema, SurfaceGraphSchema } from "../../src/generated/kinemesh_pb";
import { checkGraph, checkPlan } from "../../src/plan/checks";

test("a graph is turned down for an empty take, or a transition to none", () => {
  const check = (frameCount: number, target: number) => () =>
    checkGraph(create(SurfaceGraphSchema, { takes: [{ frameCount }], bridges: [{ target }] }));
  expect(check(1, 0)).not.toThrow();
  expect(check(0, 0)).toThrow("a take has no frames");
  expect(check(1, 1)).toThrow("unknown take");
});

test("a plan is turned down unless its segments follow each other to its end", () => {
  const check = (start: number, frames: number) => () => {
    const segments = [0, start].map((start) => ({ start, firstFrame: 5, lastFrame: 14 }));
    checkPlan(create(PlanSchema, { segments, frames }));
  };
  expect(check(10, 20)).not.toThrow();
  expect(check(9, 19)).toThrow("out of order");
  expect(check(10, 21)).toThrow("do not fill it");
  expect(() => checkPlan(create(PlanSchema))).toThrow("do not fill it");
});
