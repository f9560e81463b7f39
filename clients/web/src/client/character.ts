// One character in a session: its pose, how it is sent, and the commands that steer it.
import type { Basis } from "../codec/basis";
import type { Description, Outcome } from "../generated/kinemesh_pb";
import type { Event, Pose, Sighting } from "./frame";
import type { Member } from "./member";
import type { View } from "./view";

/** Parameter values by name, such as `{ speed: 1.5, turn: 30 }`. */
export type Values = Readonly<Record<string, number | undefined>>;

/** For the package's other entry points, which make requests of their own. */
export let memberOf: (character: Character) => Member;

/**
 * It stays valid when the connection is lost and made again. Requests reject with a RefusedError or a
 * DisconnectedError. Commands resolve to what they came to, and wait up to ten seconds for a connection.
 */
export class Character {
  readonly #member: Member;

  static {
    memberOf = (character) => character.#member;
  }

  /** Characters come from a session. */
  constructor(member: Member) {
    this.#member = member;
  }

  /** False for another's in a room, which can be shown and given a view, but takes no commands. */
  get owned(): boolean {
    return this.#member.owned;
  }

  /** The same for all in a room, and on any server. It changes only with a fresh start. */
  get identity(): string {
    return this.#member.identity;
  }

  /** What its owner calls it. Show it as text, never as markup. */
  get label(): string {
    return this.#member.label;
  }

  /** Whether it went on from a snapshot, when it was last spawned. */
  get resumed(): boolean {
    return this.#member.resumed;
  }

  /** If it had a snapshot then, but started afresh: why. Otherwise empty. */
  get freshStart(): string {
    return this.#member.freshStart;
  }

  /** The newest, if it is owned. With it, `spawn` carries the character on in another session. */
  get snapshot(): Uint8Array | undefined {
    return this.#member.snapshot;
  }

  /** The newest frame that has come, which `pose` trails. Copy what you keep, since it is used again. */
  get latest(): Readonly<Sighting> {
    return this.#member.playback.latest;
  }

  /** It is another object only if the server has come back with another build of the character. */
  get description(): Description {
    return this.#member.playback.kind.description;
  }

  /** The tick that holds its first frame on this connection. An outcome's `tick` counts on the same clock. */
  get spawnTick(): number {
    return this.#member.spawnTick;
  }

  /** By `remove`, by leaving the room, or because the server would not have it again after a lost connection. */
  get removed(): boolean {
    return this.#member.removed;
  }

  /** As of the session's last `update`, which overwrites it. Undefined before a frame, and while hidden. */
  get pose(): Pose | undefined {
    return this.#member.playback.pose;
  }

  /** The events that playback passed in the last `update`, oldest first. */
  get events(): readonly Event[] {
    return this.#member.playback.events;
  }

  /** Undefined until it has arrived, and for good if the server keeps it private. */
  get basis(): Basis | undefined {
    return this.#member.playback.kind.basis;
  }

  /** The view that has been asked for. */
  get view(): Readonly<View> {
    return this.#member.wantedView;
  }

  /** The view of the last frame that came, which the server may have lowered. */
  get viewInForce(): Readonly<View> {
    return { ...this.#member.playback.view, hidden: this.#member.view.hidden };
  }

  /** Changes the given parts of how the character is sent. */
  setView(changes: Partial<View>): Promise<void> {
    return this.#member.setView(changes);
  }

  /** Takes the character out of the session. Its number may go to another, so it takes no more requests. */
  remove(): Promise<void> {
    return this.#member.remove();
  }

  /** Changes to a motion. One that does not loop plays once. */
  play(motion: string, values: Values = {}): Promise<Outcome> {
    return this.#member.command({ case: "motion", value: { name: motion, values: listValues(values) } });
  }

  /** Changes parameters of the motion that was last asked for. */
  set(values: Values): Promise<Outcome> {
    return this.#member.command({ case: "set", value: { values: listValues(values) } });
  }

  /** Keeps heading one way, in degrees. A speed of 0 stops; with none, the server chooses. */
  head(heading: number, speed?: number): Promise<Outcome> {
    return this.#member.command({ case: "head", value: { values: listValues({ heading, speed }) } });
  }

  /** Goes to a place on the floor, and stops. */
  goTo(x: number, z: number, speed?: number): Promise<Outcome> {
    return this.#member.command({ case: "goTo", value: { x, z, values: listValues({ speed }) } });
  }

  /** Follows a smooth curve through the points, and stops at the last. */
  follow(points: { x: number; z: number }[], speed?: number): Promise<Outcome> {
    return this.#member.command({ case: "path", value: { points, values: listValues({ speed }) } });
  }

  /** Reaches for a point in the world. */
  reach(x: number, y: number, z: number): Promise<Outcome> {
    return this.#member.command({ case: "reach", value: { x, y, z } });
  }
}

function listValues(values: Values): { name: string; value: number }[] {
  return Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : [{ name, value }]));
}
