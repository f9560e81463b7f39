// What a session knows of each kind of character, across connections: its description and its basis.
import type { Basis } from "../codec/basis";
import type { Description } from "../generated/kinemesh_pb";
import { loadBasis } from "./basis-store";
import type { Line } from "./line";
import type { Kind } from "./playback";

export class Kinds {
  readonly #byName = new Map<string, Kind>();
  readonly #loads = new WeakMap<Kind, Promise<Basis | undefined>>();
  /** The last that described any. */
  #line: Line | undefined;

  constructor(
    private readonly url: string,
    private readonly useWorker: boolean,
    private readonly report: (error: Error) => void,
  ) {}

  /** A server that comes back with the same build leaves the description, and all made from it, as it was. */
  learn(description: Description, line: Line): Kind {
    const known = this.#byName.get(description.name);
    const { checksum, basis } = known?.description ?? {};
    const same = known && checksum === description.checksum && basis?.hash === description.basis?.hash;
    const kind = same ? known : { description, basis: undefined };
    this.#byName.set(description.name, kind);
    this.#line = line;
    return kind;
  }

  basisOf(kind: Kind): Promise<Basis | undefined> {
    const loading = this.#loads.get(kind) ?? this.#fetchBasis(kind);
    this.#loads.set(kind, loading);
    return loading;
  }

  /** After a new connection, a basis that could not be had is worth another try. */
  forgetFailedBases(): void {
    for (const kind of this.#byName.values()) this.#loads.get(kind)?.catch(() => this.#loads.delete(kind));
  }

  async #fetchBasis(kind: Kind): Promise<Basis | undefined> {
    const { basis, pointCount } = kind.description;
    if (!basis) return undefined;
    try {
      kind.basis = await loadBasis(this.url, basis, pointCount, this.useWorker);
    } catch (error) {
      this.report(error as Error);
      throw error;
    }
    this.#line?.announceBasis(kind);
    for (const member of this.#line?.seats.values() ?? []) {
      if (member.playback.kind === kind && member.wantedView.stream === "basis") member.restate();
    }
    return kind.basis;
  }
}
