// A session's characters: what is known of each kind, and who sits where on the present connection.
import type { Basis } from "../codec/basis";
import { Entry, type Packet } from "../codec/packet";
import type { Description, Spawned } from "../generated/kinemesh_pb";
import { loadBasis } from "./basis-store";
import { Character, type Membership } from "./character";
import { type DisconnectedError, messageOf, RefusedError } from "./errors";
import type { Placement } from "./frame";
import { skipFrame } from "./frame-reader";
import type { Line } from "./line";
import { type Kind, Playback } from "./playback";
import { toWire, type View } from "./view";

/** What the cast needs of its session. */
export interface Venue {
  readonly url: string;
  readonly useWorker: boolean;
  line(): Line;
  /** Why there is no connection. */
  absence(): DisconnectedError;
  report(error: Error): void;
}

interface Member extends Membership {
  /** Unlike an instance, it is never another's. */
  readonly serial: number;
  character?: Character;
}

export class Cast {
  /** Of the session's clock. */
  fps = 0;
  /** Oldest first. */
  readonly members: Member[] = [];

  private readonly bySerial = new Map<number, Member>();
  private readonly kinds = new Map<string, Kind>();
  private readonly basisLoads = new WeakMap<Kind, Promise<Basis | undefined>>();
  private nextSerial = 0;

  constructor(private readonly venue: Venue) {}

  /** A server that comes back with the same build leaves the description, and all made from it, as it was. */
  kindOf(description: Description): Kind {
    const known = this.kinds.get(description.name);
    const { checksum, basis } = known?.description ?? {};
    const same = known && checksum === description.checksum && basis?.hash === description.basis?.hash;
    const kind = same ? known : { description, basis: undefined };
    this.kinds.set(description.name, kind);
    return kind;
  }

  spawn(line: Line, name: string, placement: Partial<Placement>, view: View): Promise<Character> {
    return this.request(line, name, placement, view, (kind) => {
      const member: Member = {
        serial: this.nextSerial++,
        playback: new Playback(kind, placement),
        seat: undefined,
        spawnTick: 0,
        view,
        removed: false,
        absence: this.venue.absence,
        wantBasis: () => void this.basisOf(member.playback.kind).catch(() => {}), // It is reported.
        leave: () => this.drop(member),
      };
      member.character = new Character(member);
      this.members.push(member);
      this.bySerial.set(member.serial, member);
      return member;
    });
  }

  /** Spawns every character again where it last stood. One that the server will not have is removed. */
  async restore(line: Line): Promise<void> {
    const respawns = this.members.map(async (member) => {
      const { kind, placement } = member.playback;
      const { name } = kind.description;
      try {
        await this.request(line, name, placement, member.view, (newKind) => {
          if (newKind !== kind) member.playback = new Playback(newKind, placement);
          return member;
        });
      } catch (error) {
        if (!(error instanceof RefusedError)) throw error;
        this.drop(member);
        this.venue.report(new RefusedError(`"${name}" cannot be spawned again: ${messageOf(error)}`));
      }
    });
    await Promise.all(respawns);
  }

  unseatAll(): void {
    for (const member of this.members) member.seat = undefined;
    this.fps = 0;
  }

  /** Hands each of a packet's frames to its character. */
  deliver(packet: Packet): void {
    for (packet.at = 1; packet.numbers[packet.at] === Entry.Frame; ) {
      const member = this.bySerial.get(packet.numbers[packet.at + 1] | 0);
      if (member) member.playback.read(packet, this.fps);
      else skipFrame(packet);
    }
  }

  basisOf(kind: Kind): Promise<Basis | undefined> {
    const loading = this.basisLoads.get(kind) ?? this.fetchBasis(kind);
    this.basisLoads.set(kind, loading);
    return loading;
  }

  private request(
    line: Line,
    name: string,
    place: Partial<Placement>,
    view: View,
    cast: (kind: Kind) => Member,
  ) {
    const hadBasis = line.kinds.get(name)?.basis !== undefined;
    return line.connection.request(
      (id) => ({ case: "spawn", value: { ...place, id, character: name, view: toWire(view, hadBasis) } }),
      (result) => {
        if (result.case !== "spawned") throw new Error("a spawn's reply names no character");
        const kind = line.kinds.get(result.value.character);
        if (!kind) throw new Error(`character "${result.value.character}" was not described`);
        const member = cast(kind);
        this.seat(member, line, result.value);
        // The application, or the basis's arrival, may have overtaken the request.
        if (member.removed) void member.character?.remove();
        else if (member.view !== view || (!hadBasis && kind.basis && view.stream === "basis"))
          restate(member);
        else if (view.stream === "basis") member.wantBasis();
        return member.character as Character;
      },
    );
  }

  private seat(member: Member, line: Line, { instance, character, fps, tick }: Spawned): void {
    if (!(Number.isFinite(fps) && fps > 0)) throw new Error("the session has no frame rate");
    this.fps = fps;
    member.seat = { instance, line };
    member.spawnTick = Number(tick);
    member.playback.restart();
    member.playback.setHidden(member.view.hidden);
    line.decoding.give(["add", instance, member.serial, character, fps]);
  }

  private drop(member: Member): void {
    member.seat?.line.decoding.give(["remove", member.seat.instance]);
    member.seat = undefined;
    member.removed = true;
    member.playback.setHidden(true);
    if (this.bySerial.delete(member.serial)) this.members.splice(this.members.indexOf(member), 1);
  }

  private async fetchBasis(kind: Kind): Promise<Basis | undefined> {
    const { basis, pointCount } = kind.description;
    if (!basis) return undefined;
    try {
      kind.basis = await loadBasis(this.venue.url, basis, pointCount, this.venue.useWorker);
    } catch (error) {
      this.venue.report(error as Error);
      throw error;
    }
    this.venue.line().announceBasis(kind);
    for (const member of this.members) {
      if (member.playback.kind === kind && member.character?.view.stream === "basis") restate(member);
    }
    return kind.basis;
  }

  /** After a new connection, a basis that could not be had is worth another try. */
  forgetFailedBases(): void {
    for (const kind of this.kinds.values())
      this.basisLoads.get(kind)?.catch(() => this.basisLoads.delete(kind));
  }
}

/** If the server refuses, the character plays on as it is. */
function restate({ character }: Member): void {
  character?.setView({}).catch(() => {});
}
