// A session's characters: spawning them, bringing them back on a new connection, and handing them their frames.
import { Entry, type Packet } from "../codec/packet";
import { type CharacterSummary, CloseCode, type Spawned } from "../generated/kinemesh_pb";
import type { Character } from "./character";
import type { Emitter } from "./emitter";
import { checkLimit, type DisconnectedError, RefusedError } from "./errors";
import { skipFrame } from "./frame-reader";
import { Kinds } from "./kinds";
import type { Line } from "./line";
import { type Company, Member } from "./member";
import { type Kind, Playback } from "./playback";
import type { SessionEvents, SpawnOptions } from "./session-types";
import { toWire, type View } from "./view";

/** A server may refuse a spawn only because it is busy, so a character is offered to this many before it is lost. */
const MAX_REFUSALS = 3;

export class Cast implements Company {
  /** Oldest first. */
  readonly members: Member[] = [];
  readonly kinds: Kinds;
  ending: DisconnectedError | undefined;

  readonly #bySerial = new Map<number, Member>();
  #nextSerial = 0;

  constructor(
    url: string,
    useWorker: boolean,
    readonly events: Emitter<SessionEvents>,
  ) {
    this.kinds = new Kinds(url, useWorker, (error) => events.emit("error", error));
  }

  list(owned: boolean): Member[] {
    return this.members.filter((member) => member.owned === owned);
  }

  add(kind: Kind, options: SpawnOptions, view: View): Member {
    const member = new Member(
      this,
      this.#nextSerial++,
      options.label ?? "",
      new Playback(kind, options),
      view,
    );
    this.members.push(member);
    this.#bySerial.set(member.serial, member);
    return member;
  }

  drop(member: Member): void {
    member.seat?.line.unseat(member.seat.instance);
    member.removed = true;
    member.playback.setHidden(true);
    member.commands.abandon(new RefusedError("The character has been removed."));
    if (this.#bySerial.delete(member.serial)) this.members.splice(this.members.indexOf(member), 1);
  }

  async spawn(line: Line, name: string, options: SpawnOptions, view: View): Promise<Character> {
    // One that is being removed makes room, since the server takes requests in order.
    const staying = this.list(true).filter(({ removed }) => !removed);
    checkRoom(line, staying.length + line.spawning.length + 1);
    return (await this.#request(line, name, options, view, (kind) => this.add(kind, options, view)))
      .character;
  }

  /** Spawns each of its own again, from its snapshot or else where it last stood. */
  async restore(line: Line, catalogue: readonly CharacterSummary[]): Promise<void> {
    let busy: string | undefined;
    const respawns = this.list(true).map(async (member) => {
      const { name } = member.playback.kind.description;
      let isFinal = true;
      try {
        if (!catalogue.some((each) => each.name === name)) throw new RefusedError("The server lacks it.");
        checkRoom(line, line.spawning.length + 1);
        isFinal = false;
        await this.#respawn(line, member);
      } catch (error) {
        if (!(error instanceof RefusedError)) throw error;
        if (!isFinal && ++member.refusals < MAX_REFUSALS) busy = error.message;
        else {
          this.drop(member);
          this.events.emit("error", new RefusedError(`"${name}" cannot be spawned again: ${error.message}`));
        }
      }
    });
    await Promise.all(respawns);
    if (busy !== undefined) line.connection.end(busy, CloseCode.FULL);
  }

  /** Hands each of a packet's frames to its character. */
  deliver(packet: Packet, fps: number): void {
    for (packet.at = 1; packet.numbers[packet.at] === Entry.Frame; ) {
      const member = this.#bySerial.get(packet.numbers[packet.at + 1] | 0);
      if (member) {
        member.playback.read(packet, fps);
        this.events.emit("frame", member.character);
      } else skipFrame(packet);
    }
  }

  wantBasis(kind: Kind): void {
    this.kinds.basisOf(kind).catch(() => {}); // It is reported.
  }

  end(reason: DisconnectedError): void {
    this.ending = reason;
    for (const { commands, playback } of this.members) {
      commands.abandon(reason);
      playback.restart();
    }
  }

  async #respawn(line: Line, member: Member): Promise<void> {
    const { playback, label, snapshot, view } = member;
    const options = { ...playback.placement, label, snapshot };
    const ask = (level: number) =>
      this.#request(line, playback.kind.description.name, options, { ...view, level }, () => member);
    // Another build may lack the level.
    await ask(view.level).catch((error) => (view.level > 0 ? ask(0) : Promise.reject(error)));
    member.refusals = 0;
  }

  #request(
    line: Line,
    character: string,
    { x, z, heading, label, snapshot }: SpawnOptions,
    view: View,
    cast: (kind: Kind) => Member,
  ): Promise<Member> {
    const sent = line.kinds.get(character)?.basis ? view : { ...view, stream: "vertex" as const };
    const value = { character, x, z, heading, label, snapshot, view: toWire(sent, true) };
    const settle = () => line.spawning.splice(line.spawning.indexOf(character), 1);
    line.spawning.push(character);
    return line.connection
      .request(
        (id) => ({ case: "spawn", value: { ...value, id } }),
        (result) => {
          if (result.case !== "spawned") throw new Error("a spawn's reply names no character");
          const kind = line.kindOf(result.value.character);
          line.setRate(result.value.fps);
          const member = cast(kind);
          const isBack = member.owned && !member.removed;
          settle();
          welcome(member, line, kind, sent, result.value);
          if (isBack) this.events.emit("respawn", member.character);
          return member;
        },
      )
      .catch((error) => {
        settle();
        throw error;
      });
  }
}

function checkRoom({ connection }: Line, count: number): void {
  const most = connection.limits?.instances;
  if (most === 0) throw new RefusedError("This connection may only watch.");
  checkLimit("This connection", count, "characters", most);
}

function welcome(member: Member, line: Line, kind: Kind, sent: View, spawned: Spawned): void {
  const { instance, identity, resumed, freshStart, tick } = spawned;
  Object.assign(member, { owned: true, identity, resumed, freshStart, spawnTick: Number(tick) });
  member.sit(line, instance, kind, sent);
  // The application may have overtaken the request.
  if (member.removed) void member.remove();
  else member.commands.repeat(resumed);
}
