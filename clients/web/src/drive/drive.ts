// Starting a drive, and how far the character has come in it.
import "./fields";
import { type Character, memberOf } from "../client/character";
import { Emitter } from "../client/emitter";
import { RefusedError } from "../client/errors";
import { type Seat, seatOf } from "../client/seat";
import { type Driving, EventKind } from "../generated/kinemesh_pb";

/** It is `ended` by a command, a plan, a later drive, a lost connection or the character's removal. */
export type DriveStage = "waiting" | "playing" | "finished" | "ended";

export interface DriveEvents {
  /** The take's first frame is shown. */
  started: undefined;
  /** The performer has begun something that the character has no capture like. */
  unlike: undefined;
  /** Exactly once, however it comes to be over. */
  finished: "finished" | "ended";
}

/** Events can be lost while a tab is hidden, so the last is not waited for longer. It outlasts a backlog of joints. */
const OVERDUE_MS = 15_000;
/** For this long, what is shown may still be the end of the drive before. */
const TRAILING_MS = 1000;

/** What the server has granted. `order` is the drive's number among all that the character was told. */
export interface Grant {
  readonly character: Character;
  readonly seat: Seat;
  readonly driving: Driving;
  readonly order: number;
}

/** Throws unless the character is on a connection that may drive it. */
export function ownSeatOf(character: Character): Seat {
  const seat = seatOf(character);
  if (!character.owned) throw new RefusedError("The character belongs to another connection.");
  return seat;
}

/** `source` is the part of a Drive message that says what to follow. */
export function requestDrive(character: Character, source: object): Promise<Grant> {
  const seat = ownSeatOf(character);
  const { line, instance } = seat;
  // A command that was given earlier in a batch would otherwise come later, and end the drive.
  line.commander.flush();
  return line.connection.request(
    (id) => ({ case: "drive", value: { ...source, id, instance, character: character.description.name } }),
    (result) => {
      if (result.case !== "driving") throw new Error("a reply does not say that the drive has begun");
      return { character, seat, driving: result.value, order: ++memberOf(character).commands.obeyed };
    },
  );
}

export class Drive {
  stage: DriveStage = "waiting";
  /** A take's length, at the character's rate. Both are 0 for live joints. */
  readonly frames: number;
  readonly seconds: number;
  /** About the take, for people. */
  readonly warnings: readonly string[];

  readonly #events = new Emitter<DriveEvents>();
  readonly #grantedMs = performance.now();
  #dueMs = 0;

  /** It comes from `playTake` or `followJoints`. */
  constructor(protected readonly grant: Grant) {
    ({ frames: this.frames, seconds: this.seconds, warnings: this.warnings } = grant.driving);
    this.expectFor(this.seconds);
  }

  get isOver(): boolean {
    return this.stage === "finished" || this.stage === "ended";
  }

  /** Listeners are called from `update`. Returns a function that removes this one. */
  on<Type extends keyof DriveEvents>(type: Type, listener: (value: DriveEvents[Type]) => void): () => void {
    return this.#events.on(type, listener);
  }

  /** Call it after each `session.update`, with the same time. */
  update(nowMs = performance.now()): void {
    if (!this.isCurrent) this.#close("ended");
    for (const { kind } of this.grant.character.events) {
      if (kind === EventKind.DRIVE_STARTED && this.stage === "waiting") {
        this.stage = "playing";
        this.#events.emit("started", undefined);
      } else if (kind === EventKind.DRIVE_UNLIKE && this.stage === "playing") {
        this.#events.emit("unlike", undefined);
      } else if (kind === EventKind.DRIVE_FINISHED) {
        if (this.stage === "playing" || nowMs > this.#grantedMs + TRAILING_MS) this.#close("finished");
      }
    }
    if (nowMs > this.#dueMs) this.#close("finished");
  }

  /** Ends it now, by asking for the motion that the character starts with. Harmless once it is over. */
  async stop(): Promise<void> {
    const { character } = this.grant;
    const { motions, startMotion } = character.description;
    if (this.isCurrent) await character.play(motions[startMotion].name);
  }

  protected get isCurrent(): boolean {
    const { seat, removed, owned, commands } = memberOf(this.grant.character);
    return (
      !this.isOver && !removed && owned && seat === this.grant.seat && commands.obeyed === this.grant.order
    );
  }

  protected expectFor(seconds: number): void {
    this.#dueMs = performance.now() + 1000 * seconds + OVERDUE_MS;
  }

  #close(stage: "finished" | "ended"): void {
    if (this.isOver) return;
    this.stage = stage;
    this.#events.emit("finished", stage);
  }
}
