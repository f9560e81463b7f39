// How far a character has come in a plan that it plays.
import { type Character, memberOf } from "../client/character";
import { EventKind, type Plan, type Take } from "../generated/kinemesh_pb";

/** It is `waiting` while it moves into the first key frame, and `ended` if something else took over. */
export type PlanStage = "waiting" | "playing" | "finished" | "ended";

/** Events can be lost while a tab is hidden or a connection is made again, so neither is waited for longer. */
const OVERDUE_MS = 10_000;
/** About how long it takes to move into a plan. */
const USUAL_WAIT_MS = 1000;

export class Progress {
  stage: PlanStage = "waiting";
  /** Of the plan, from 0. It comes from the pose's layers if the view is `inspected`, and else from the clock. */
  frame = 0;

  readonly #character: Character;
  readonly #takes: readonly Take[];
  readonly #identity: string;
  readonly #order: number;
  /** When frame 0 was, or is expected. */
  #startMs = performance.now() + USUAL_WAIT_MS;

  /** It comes from `Planner.perform`. `order` is the plan's number among all that the character was told. */
  constructor(
    readonly plan: Plan,
    character: Character,
    takes: readonly Take[],
    order: number,
  ) {
    this.#character = character;
    this.#takes = takes;
    this.#identity = character.identity;
    this.#order = order;
  }

  get isOver(): boolean {
    return this.stage === "finished" || this.stage === "ended";
  }

  /** Call it after each `session.update`, with the same time. */
  update(nowMs = performance.now()): void {
    if (this.isOver) return;
    if (this.#isSuperseded()) {
      this.stage = "ended";
      return;
    }
    const { events, description } = this.#character;
    const last = this.plan.frames - 1;
    for (const { kind } of events) {
      if (kind === EventKind.PLAN_STARTED) {
        this.stage = "playing";
        this.#startMs = nowMs;
      } else if (kind === EventKind.PLAN_FINISHED && this.stage === "playing") this.stage = "finished";
    }
    if (this.stage === "waiting" && nowMs < this.#startMs + OVERDUE_MS) return;
    const frameMs = 1000 / description.fps;
    const frame = this.#frameNear((nowMs - this.#startMs) / frameMs);
    this.#startMs = nowMs - frame * frameMs;
    if (this.stage !== "finished")
      this.stage = (frame - last) * frameMs > OVERDUE_MS ? "finished" : "playing";
    this.frame = this.stage === "finished" ? last : Math.min(Math.max(Math.round(frame), 0), last);
  }

  #isSuperseded(): boolean {
    const { removed, owned, identity, commands } = memberOf(this.#character);
    return removed || !owned || identity !== this.#identity || commands.obeyed !== this.#order;
  }

  /** The newest layer tells a frame of a take. A plan may pass that many times, so the clock chooses. */
  #frameNear(expected: number): number {
    const layer = this.#character.pose?.layers.at(-1);
    const take = this.#takes.find(({ name }) => name === layer?.via);
    if (!layer || !take) return expected;
    const shown = take.firstFrame + layer.phase * (take.closes ? take.frameCount : take.frameCount - 1);
    let nearest: number | undefined;
    let earliest = 0;
    for (const { clip, start, firstFrame, lastFrame } of this.plan.segments) {
      const frame = start + shown - firstFrame;
      const end = start + lastFrame - firstFrame;
      // A segment's layer begins with the transition that leads to it. The margin is for rounding.
      const fits = clip === take.name && frame >= earliest - 1 && frame <= end + 1;
      if (fits && Math.abs(frame - expected) < Math.abs((nearest ?? Infinity) - expected)) nearest = frame;
      earliest = end;
    }
    return nearest ?? expected;
  }
}
