// One character in a session: its pose, how it is sent, and the commands that steer it.
import type { Basis } from "../codec/basis";
import type { Description, Outcome, Reply } from "../generated/kinemesh_pb";
import type { Action } from "./commander";
import { DisconnectedError, RefusedError } from "./errors";
import type { Event, Pose } from "./frame";
import type { Line } from "./line";
import type { Playback } from "./playback";
import { checkView, toWire, type View } from "./view";

/** Parameter values by name, such as `{ speed: 1.5, turn: 30 }`. */
export type Values = Readonly<Record<string, number | undefined>>;

/** What a character needs of its session. */
export interface Membership {
  playback: Playback;
  /** Undefined while there is no connection. */
  seat: { readonly instance: number; readonly line: Line } | undefined;
  spawnTick: number;
  /** The one that the server has granted, or that it will be asked for when it is back. */
  view: View;
  removed: boolean;
  /** Why there is no seat. */
  absence(): DisconnectedError;
  /** Has the session fetch the basis, and then ask for the view again. */
  wantBasis(): void;
  leave(): void;
}

/**
 * It stays valid when the connection is lost and made again. Requests reject with a RefusedError or a
 * DisconnectedError. Commands resolve to what they came to.
 */
export class Character {
  /** Changes that the server has not yet answered, oldest first. */
  private readonly viewChanges: Partial<View>[] = [];
  private removal: Promise<void> | undefined;

  /** Characters come from `Session.spawn`. */
  constructor(private readonly member: Membership) {}

  /** It is another object only if the server has come back with another build of the character. */
  get description(): Description {
    return this.member.playback.kind.description;
  }

  /** The tick that holds its first frame on this connection. An outcome's `tick` counts on the same clock. */
  get spawnTick(): number {
    return this.member.spawnTick;
  }

  /** By `remove`, or because the server would not have it again after a lost connection. */
  get removed(): boolean {
    return this.member.removed;
  }

  /** As of the session's last `update`, which overwrites it. Undefined before a frame, and while hidden. */
  get pose(): Pose | undefined {
    return this.member.playback.pose;
  }

  /** The events that playback passed in the last `update`, oldest first. */
  get events(): readonly Event[] {
    return this.member.playback.events;
  }

  /** Undefined until it has arrived, and for good if the server keeps it private. */
  get basis(): Basis | undefined {
    return this.member.playback.kind.basis;
  }

  /** The view that has been asked for. */
  get view(): Readonly<View> {
    return Object.assign({}, this.member.view, ...this.viewChanges);
  }

  /** The view of the last frame that came, which the server may have lowered. */
  get viewInForce(): Readonly<View> {
    return { ...this.member.playback.view, hidden: this.member.view.hidden };
  }

  /** Changes the given parts of how the character is sent. */
  async setView(changes: Partial<View>): Promise<void> {
    const { member } = this;
    const { seat } = member;
    const view = { ...this.view, ...changes };
    const adopt = () => {
      member.view = view;
      member.playback.setHidden(view.hidden || member.removed);
    };
    this.checkPresent();
    checkView(view);
    if (!seat) return adopt();
    if (view.stream === "basis") member.wantBasis();
    this.viewChanges.push(changes);
    try {
      await seat.line.connection.request(
        (id) => ({
          case: "setView",
          value: { id, instance: seat.instance, view: toWire(view, this.basis !== undefined) },
        }),
        (result) => {
          expectDone(result);
          adopt();
        },
      );
    } catch (error) {
      if (!(error instanceof DisconnectedError)) throw error;
      adopt();
    } finally {
      this.viewChanges.splice(this.viewChanges.indexOf(changes), 1);
    }
  }

  /** Takes the character out of the session. Its number may go to another, so it takes no more requests. */
  async remove(): Promise<void> {
    const { member } = this;
    const { seat } = member;
    member.removed = true;
    if (!seat) return member.leave();
    seat.line.commander.flush();
    this.removal ??= seat.line.connection
      .request(
        (id) => ({ case: "remove", value: { id, instance: seat.instance } }),
        (result) => {
          expectDone(result);
          member.leave();
        },
      )
      .catch(member.leave); // A lost connection has taken it too.
    return this.removal;
  }

  /** Changes to a motion. One that does not loop plays once. */
  play(motion: string, values: Values = {}): Promise<Outcome> {
    return this.command({ case: "motion", value: { name: motion, values: listValues(values) } });
  }

  /** Changes parameters of the motion that was last asked for. */
  set(values: Values): Promise<Outcome> {
    return this.command({ case: "set", value: { values: listValues(values) } });
  }

  /** Keeps heading one way, in degrees. A speed of 0 stops; with none, the server chooses. */
  head(heading: number, speed?: number): Promise<Outcome> {
    return this.command({ case: "head", value: { values: listValues({ heading, speed }) } });
  }

  /** Goes to a place on the floor, and stops. */
  goTo(x: number, z: number, speed?: number): Promise<Outcome> {
    return this.command({ case: "goTo", value: { x, z, values: listValues({ speed }) } });
  }

  /** Follows a smooth curve through the points, and stops at the last. */
  follow(points: { x: number; z: number }[], speed?: number): Promise<Outcome> {
    return this.command({ case: "path", value: { points, values: listValues({ speed }) } });
  }

  /** Reaches for a point in the world. */
  reach(x: number, y: number, z: number): Promise<Outcome> {
    return this.command({ case: "reach", value: { x, y, z } });
  }

  private async command(action: Action): Promise<Outcome> {
    this.checkPresent();
    const { seat, absence } = this.member;
    if (!seat) throw absence();
    return seat.line.commander.send(seat.instance, action);
  }

  private checkPresent(): void {
    if (this.removed) throw new RefusedError("The character has been removed.");
  }
}

function expectDone(result: Reply["result"]): void {
  if (result.case !== "done") throw new Error("a reply does not say that its request was done");
}

function listValues(values: Values): { name: string; value: number }[] {
  return Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : [{ name, value }]));
}
