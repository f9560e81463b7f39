// Key-frame synthesis: the best way through a character's captured frames, from one to another.
//
//   const planner = new Planner(character);
//   const keys = [{ clip: "walk", frame: 10 }, { clip: "run", frame: 20 }];
//   const { plan } = await planner.perform({ keys, distance: 10, time: 6 });
export type { Bridge, Plan, Segment, SurfaceGraph, Take } from "../generated/kinemesh_pb";
export { type KeyFrame, Planner, type PlanRequest } from "./planner";
export type { PlanStage, Progress } from "./progress";
