// Keeps a plan up to date with the draft, and has the character play it.
import { DisconnectedError, messageOf } from "../../client";
import type { Plan, PlanRequest, Progress } from "../../plan";
import type { Studio } from "../part";
import type { Draft } from "./draft";

export interface Answer {
  readonly request: PlanRequest;
  readonly plan: Plan;
}

export class Synthesis {
  /** Why the draft has no plan, or why that could not be played. */
  refusal = "";
  isSearching = false;
  isStarting = false;

  private found: Answer | undefined;
  private playing: (Answer & { progress: Progress }) | undefined;
  /** Counts changes to the draft, by which a late answer is known. */
  private edition = 0;
  private answered = -1;

  constructor(
    private readonly studio: Studio,
    private readonly draft: Draft,
  ) {
    draft.listen((change) => {
      if (change !== "cursor") this.edition++;
    });
  }

  /** The plan to show: the one that is being played, or else the draft's. */
  get answer(): Answer | undefined {
    return this.playing ?? this.found;
  }

  /** Undefined unless a plan is under way. */
  get progress(): Progress | undefined {
    return this.playing?.progress;
  }

  /** Whether the draft has changed since the last answer or refusal. */
  get isStale(): boolean {
    return this.answered !== this.edition;
  }

  /** Call it for each picture. One search is open at a time, so a drag asks no more than the server answers. */
  update(nowMs: number): void {
    this.progress?.update(nowMs);
    if (this.progress?.isOver) this.playing = undefined;
    if (this.isStale && !this.isSearching && this.studio.pilot.isPresent) void this.search();
  }

  /** The server searches again, and may find another plan in the same time. That one is then shown. */
  async play(): Promise<void> {
    const { edition } = this;
    const { request } = this.draft;
    this.isStarting = true;
    this.refusal = "";
    try {
      const progress = await this.studio.pilot.perform(request);
      this.playing = { request, plan: progress.plan, progress };
      if (edition === this.edition) this.found = { request, plan: progress.plan };
    } catch (error) {
      if (!(error instanceof DisconnectedError)) this.refusal = messageOf(error);
    }
    this.isStarting = false;
  }

  /** Any command ends a plan. This one leaves the character as it began. */
  stop(): void {
    void this.studio.requests.play(this.studio.pilot.description.startMotion);
  }

  private async search(): Promise<void> {
    const { edition } = this;
    const { request } = this.draft;
    this.isSearching = true;
    try {
      this.found =
        request.keys.length < 2
          ? undefined
          : { request, plan: await this.studio.pilot.planner.find(request) };
      this.refusal = "";
      this.answered = edition;
    } catch (error) {
      if (error instanceof DisconnectedError) return; // It is asked again on the next connection.
      this.found = undefined;
      this.refusal = messageOf(error);
      this.answered = edition;
    } finally {
      this.isSearching = false;
    }
  }
}
