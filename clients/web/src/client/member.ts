// All that a session holds of one character, across connections. `Character` is its public face.
import type { Outcome, Reply } from "../generated/kinemesh_pb";
import { Character } from "./character";
import { CommandLog } from "./command-log";
import type { Action } from "./commander";
import { DisconnectedError, RefusedError } from "./errors";
import type { Line } from "./line";
import { type Kind, Playback } from "./playback";
import { toWire, type View, wholeView } from "./view";

/** What a member needs of the cast. */
export interface Company {
  /** Why the session has ended, if it has. */
  readonly ending: DisconnectedError | undefined;
  /** Has the basis fetched, and the view then asked for again. */
  wantBasis(kind: Kind): void;
  drop(member: Member): void;
}

export class Member {
  readonly character = new Character(this);
  readonly commands = new CommandLog((order) => {
    this.seat?.line.commander.send(this.seat.instance, order);
    return this.seat !== undefined;
  });
  /** Undefined while it is not on a connection. */
  seat: { readonly instance: number; readonly line: Line } | undefined;
  owned = false;
  removed = false;
  identity = "";
  spawnTick = 0;
  resumed = false;
  freshStart = "";
  snapshot: Uint8Array | undefined;
  /** How many connections in a row have refused to spawn it. */
  refusals = 0;

  readonly #company: Company;
  /** Changes that the server has not yet answered, oldest first. */
  readonly #viewChanges: Partial<View>[] = [];
  #removal: Promise<void> | undefined;

  constructor(
    company: Company,
    /** Unlike an instance, it is never another's. */
    readonly serial: number,
    readonly label: string,
    public playback: Playback,
    /** The one that the server has granted, or that it will be asked for when it is back. */
    public view: View,
  ) {
    this.#company = company;
  }

  get wantedView(): View {
    return Object.assign({}, this.view, ...this.#viewChanges);
  }

  /** Takes its place on a connection, which sends it in the view `sent` until it is told otherwise. */
  sit(line: Line, instance: number, kind: Kind, sent: View): void {
    const { name, levels } = kind.description;
    // It may be another build, with fewer levels.
    if (kind !== this.playback.kind) this.playback = new Playback(kind, this.playback.placement);
    const view = { ...this.view, level: Math.min(this.view.level, levels.length) };
    this.view = view;
    this.playback.restart();
    this.playback.setHidden(view.hidden);
    line.seat(instance, name, this);
    if (view.stream === "basis") this.#company.wantBasis(kind);
    const due = { ...view, stream: kind.basis ? view.stream : "vertex" };
    if (Object.entries(due).some(([part, value]) => sent[part as keyof View] !== value)) this.restate();
  }

  keepSnapshot(data: Uint8Array): void {
    this.snapshot = data.slice(); // Its message is about to be given to the decoder.
    this.commands.noteSnapshot();
  }

  async command(action: Action): Promise<Outcome> {
    if (this.#company.ending) throw this.#company.ending;
    this.#checkPresent();
    this.#checkOwned();
    return this.commands.give(action);
  }

  async setView(changes: Partial<View>): Promise<void> {
    const { seat } = this;
    const view = wholeView({ ...this.wantedView, ...changes });
    const { kind } = this.playback;
    const adopt = () => {
      this.view = view;
      this.playback.setHidden(view.hidden || this.removed);
    };
    this.#checkPresent();
    if (!seat) return adopt();
    const { line, instance } = seat;
    if (view.stream === "basis") this.#company.wantBasis(kind);
    this.#viewChanges.push(changes);
    try {
      await line.connection.request(
        (id) => ({ case: "setView", value: { id, instance, view: toWire(view, kind.basis !== undefined) } }),
        (result) => {
          expectDone(result);
          adopt();
          // In a room, the number may have gone to another character while the request was on its way.
          if (this.seat !== seat) line.seats.get(instance)?.restate();
        },
      );
    } catch (error) {
      if (!(error instanceof DisconnectedError)) throw error;
      adopt();
    } finally {
      this.#viewChanges.splice(this.#viewChanges.indexOf(changes), 1);
    }
  }

  /** Asks for its view again. If the server refuses, the character plays on as it is. */
  restate(): void {
    this.setView({}).catch(() => {});
  }

  async remove(): Promise<void> {
    const { seat } = this;
    const drop = () => this.#company.drop(this);
    this.#checkOwned();
    this.removed = true;
    if (!seat) return drop();
    seat.line.commander.flush();
    this.#removal ??= seat.line.connection
      .request(
        (id) => ({ case: "remove", value: { id, instance: seat.instance } }),
        (result) => {
          expectDone(result);
          drop();
        },
      )
      // A lost connection has taken it too. If it is refused, it has just been taken over, and the roster will tell.
      .catch((error) => void (error instanceof DisconnectedError && drop()));
    return this.#removal;
  }

  #checkPresent(): void {
    if (this.removed) throw new RefusedError("The character has been removed.");
  }

  #checkOwned(): void {
    if (!this.owned) throw new RefusedError("The character belongs to another connection.");
  }
}

function expectDone(result: Reply["result"]): void {
  if (result.case !== "done") throw new Error("a reply does not say that its request was done");
}
