// The character that is steered, or that a viewer follows. Every command passes through here, so tools and the recorder see them all.
import type { Character, Description, Outcome, Session } from "../client";
import { type Drive, playTake, type TakeOptions } from "../drive";
import { Planner, type PlanRequest, type Progress } from "../plan";
import { type Command, send } from "./command";
import { formatParameters } from "./format";
import { showFailure, showNotice } from "./notice";

export interface PilotListener {
  granted?(command: Command, outcome: Outcome): void;
  /** It has taken a plan or a take, which ends any steering. */
  planned?(): void;
  /** The character has started afresh, and knows nothing of what it was told. */
  restarted?(): void;
}

export class Pilot {
  readonly description: Description;
  planner: Planner;
  /** While it is, no plan or take is offered: a script could not repeat one. */
  isRecorded = false;
  private readonly listeners: PilotListener[] = [];
  private performing: Promise<unknown> | undefined;

  constructor(
    private readonly session: Session,
    public character: Character,
  ) {
    this.description = character.description;
    this.planner = new Planner(character);
  }

  /** Whether a request that is made now would reach the server. */
  get isPresent(): boolean {
    return this.session.state === "open" && !this.character.removed;
  }

  listen(listener: PilotListener): void {
    this.listeners.push(listener);
  }

  /** Tells the user if it is refused, and then resolves to undefined. */
  async give(command: Command): Promise<Outcome | undefined> {
    const { character } = this;
    const outcome = await send(character, command).catch(showFailure);
    if (!outcome || character !== this.character) return undefined;
    if (outcome.clamped && (command.kind === "motion" || command.kind === "reach")) {
      const { parameters } = this.description.motions[outcome.motion];
      showNotice("warning", `Clamped to ${formatParameters(outcome.parameters, parameters)}`);
    }
    for (const listener of this.listeners) listener.granted?.(command, outcome);
    return outcome;
  }

  perform(request: PlanRequest): Promise<Progress> {
    return this.handOver(this.planner.perform(request));
  }

  playTake(file: Blob, options: TakeOptions): Promise<Drive> {
    return this.handOver(playTake(this.character, file, options));
  }

  /** Whether a command ends the steering that was under way. A motion that plays once only interrupts it. */
  endsSteering(command: Command, { motion }: Outcome): boolean {
    return command.kind !== "motion" || this.description.motions[motion].loops;
  }

  /** Replaces the character by one as a script begins with. The old one goes first, to make room. */
  async restart(): Promise<void> {
    // The new one may get the same number, and with it a plan or a take that is still being prepared.
    await this.performing;
    const old = this.character;
    const [, fresh] = await Promise.all([
      old.remove(),
      this.session.spawn(this.description.name, { view: old.view, label: old.label }),
    ]);
    this.character = fresh;
    this.planner = new Planner(fresh);
    this.announceRestart();
  }

  announceRestart(): void {
    for (const listener of this.listeners) listener.restarted?.();
  }

  private async handOver<T>(performing: Promise<T>): Promise<T> {
    this.performing = Promise.allSettled([this.performing, performing]).then(() => {});
    const performance = await performing;
    for (const listener of this.listeners) listener.planned?.();
    return performance;
  }
}
