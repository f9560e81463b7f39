// Each throws unless a server's answer hangs together, so that whatever draws it need not check again.
import type { Plan, SurfaceGraph } from "../generated/kinemesh_pb";

export function checkGraph(graph: SurfaceGraph): SurfaceGraph {
  const { takes, bridges } = graph;
  if (takes.some(({ frameCount }) => frameCount === 0)) throw new Error("a take has no frames");
  if (bridges.some(({ source, target }) => Math.max(source, target) >= takes.length)) {
    throw new Error("a transition has an unknown take");
  }
  return graph;
}

export function checkPlan(plan: Plan): Plan {
  let next = 0;
  for (const { start, firstFrame, lastFrame } of plan.segments) {
    if (start < next || lastFrame < firstFrame) throw new Error("a plan's segments are out of order");
    next = start + lastFrame - firstFrame + 1;
  }
  if (next === 0 || next !== plan.frames) throw new Error("a plan's segments do not fill it");
  return plan;
}
