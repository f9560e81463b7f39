// Streaming joint positions from a tracker to a character.
import type { Character } from "../client/character";
import { RefusedError } from "../client/errors";
import { Drive, ownSeatOf, requestDrive } from "./drive";

export interface Skeleton {
  /** Seconds on any clock. It must rise, by at most 3 at a time. */
  readonly time: number;
  /** x, y, z for each of JOINTS, with Y up and in any unit. */
  readonly joints: ArrayLike<number>;
}

export interface LiveOptions {
  /** How far the character trails the joints, to choose its frames: up to 1,000. It is 300 by default. */
  readonly lookaheadMs?: number;
}

/** Bounds on the bytes of a Skeleton, and of the message around some. */
const SKELETON_BYTES = 272;
const MESSAGE_OVERHEAD_BYTES = 160;
const MOST_SAMPLES = 64;

/**
 * Has the character follow the joints that the result is given. `samples` show the performer's build, with each foot
 * on the floor in some; of many, an even choice is sent. Rejects with a RefusedError or a DisconnectedError.
 */
export async function followJoints(
  character: Character,
  samples: readonly Skeleton["joints"][],
  { lookaheadMs = 0 }: LiveOptions = {},
): Promise<LiveDrive> {
  const { limits } = ownSeatOf(character).line.connection;
  if (!limits?.takeBytes) throw new RefusedError("The server takes no mocap.");
  if (samples.length === 0) throw new RefusedError("Live joints need at least one sample of the performer.");
  if (lookaheadMs >>> 0 !== lookaheadMs) {
    throw new RefusedError(`A look-ahead must be a whole number from 0, not ${lookaheadMs}.`);
  }
  const count = Math.min(samples.length, MOST_SAMPLES, skeletonsWithin(limits.messageBytes));
  const chosen = Array.from({ length: count }, (_, at) => ({
    joints: Array.from(samples[Math.floor((at * samples.length) / count)]),
  }));
  return new LiveDrive(await requestDrive(character, { samples: chosen, lookaheadMs }));
}

export class LiveDrive extends Drive {
  /**
   * Sends the next skeletons, oldest first. There is no need to wait for the answer. A refusal loses only what was
   * refused: the drive goes on, until 3 s pass without joints.
   */
  async send(...skeletons: Skeleton[]): Promise<void> {
    const most = skeletonsWithin(this.grant.seat.line.connection.limits?.messageBytes ?? 0);
    const parts = [];
    for (let at = 0; at < skeletons.length; at += most)
      parts.push(this.#send(skeletons.slice(at, at + most)));
    await Promise.all(parts);
  }

  /** The character performs what is left, and finishes. Harmless once it is over. */
  async end(): Promise<void> {
    if (this.isCurrent) await this.#send([], true);
  }

  async #send(given: Skeleton[], last = false): Promise<void> {
    const { line, instance } = this.grant.seat;
    if (line.connection.ending) throw line.connection.ending;
    // The server would give them to whichever drive has taken over.
    if (!this.isCurrent) throw new RefusedError("The drive is over.");
    const skeletons = given.map(({ time, joints }) => ({ time, joints: Array.from(joints) }));
    await line.connection.request(
      (id) => ({ case: "sendJoints", value: { id, instance, skeletons, last } }),
      () => this.expectFor(0),
    );
  }
}

function skeletonsWithin(messageBytes: number): number {
  return Math.max(1, Math.floor((messageBytes - MESSAGE_OVERHEAD_BYTES) / SKELETON_BYTES));
}
