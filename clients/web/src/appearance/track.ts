// One thing that every look has, such as its texture or one camera's image: which are wanted, and those that are decoded.
import { messageOf } from "../client/message-of";
import type { FileName, Files } from "./files";
import { HORIZON_SECONDS, type Need, SOON_SECONDS } from "./schedule";

/** A level is shown only when the looks of this long after it have it too, or the picture would shimmer. */
const STEADY_SECONDS = 1;
/** What no picture has wanted for this long is no longer fetched. */
const LAPSE_MS = 2000;
/** How many looks away one may be that stands in for another. */
const STAND_IN_REACH = 8;
/** That of the fastest character that can be built. It bounds the work of looking ahead, whatever a server says. */
const MAX_FPS = 1000;

/** Use it for one picture only: it is freed when memory is short, or a sharper one comes. */
export interface Held<Value> {
  readonly value: Value;
  /** What a renderer has made of it, which is disposed with it. */
  upload?: { dispose(): void };
}

export interface TrackKind<Value> {
  readonly isVital: boolean;
  levelsOf(look: number): readonly FileName[];
  bytesOf(name: FileName): number;
  /** Rejects if the file is damaged. */
  decode(file: Blob, name: FileName): Promise<Value>;
  free?(value: Value): void;
}

export interface TrackNeed extends Need {
  readonly track: Pick<Track<unknown>, "has" | "decode">;
  readonly look: number;
  /** The level to decode, if one has come. */
  shown?: FileName | undefined;
}

/** The order in which looks are usually played. */
export interface Sequence {
  readonly fps: number;
  next(look: number): number;
}

export class Track<Value> {
  /** Of those that are decoded. */
  bytes = 0;

  /** By look. The one that was wanted last is last. */
  readonly #decoded = new Map<number, Held<Value> & { name: FileName }>();
  readonly #decoding = new Set<number>();
  /** The looks of the last pictures, and the most pixels asked for. */
  #heads: { looks: Set<number>; pixels: number; surveyedAtMs?: number } = { looks: new Set(), pixels: 0 };
  #needs = new Map<number, TrackNeed>();
  #steady = new Set<number>();
  #isClosed = false;

  constructor(
    private readonly kind: TrackKind<Value>,
    private readonly sequence: Sequence,
    private readonly files: Files,
    private readonly nudge: () => void,
  ) {}

  /** Has this look and those that follow it fetched, until they are `pixels` on a side. Call it for each picture. */
  want(look: number, pixels = 0): void {
    if (this.#heads.surveyedAtMs !== undefined) this.#heads = { looks: new Set(), pixels };
    this.#heads.looks.add(look);
    this.#heads.pixels = Math.max(this.#heads.pixels, pixels);
    this.nudge();
  }

  get(look: number): Held<Value> | undefined {
    return this.#decoded.get(look);
  }

  /** This look if it can be had, or else a near one that can; or -1. */
  standIn(look: number): number {
    for (let gap = 0; gap <= STAND_IN_REACH; gap++) {
      if (this.#decoded.has(look - gap)) return look - gap;
      if (this.#decoded.has(look + gap)) return look + gap;
    }
    return -1;
  }

  /** Every one of its levels is missing or damaged. */
  isSpoilt(look: number): boolean {
    const levels = this.kind.levelsOf(look);
    return (
      levels.length > 0 && !this.#decoded.has(look) && levels.every((name) => this.files.hasFailed(name))
    );
  }

  /** Its file has come, and so have those of the next second. */
  isSteady(look: number): boolean {
    return this.#steady.has(look);
  }

  /** @internal What the wanted looks and their followers need. */
  survey(nowMs: number): TrackNeed[] {
    this.#heads.surveyedAtMs ??= nowMs;
    const { looks, pixels, surveyedAtMs } = this.#heads;
    const { sequence } = this;
    const reached = new Set(nowMs - surveyedAtMs < LAPSE_MS ? looks : []);
    this.#needs = new Map();
    let front = [...reached];
    for (let step = 0; front.length > 0 && step <= HORIZON_SECONDS * sequence.fps; step++) {
      for (const look of front) this.#addNeed(look, step / sequence.fps, pixels);
      front = front
        .map((look) => sequence.next(look))
        .filter((look) => !reached.has(look) && reached.add(look));
    }
    return [...this.#needs.values()];
  }

  /** @internal Keeps the surveyed needs to the levels up to `last`, and chooses what to show for those that are due. */
  settle(last: number): void {
    for (const need of this.#needs.values()) {
      need.top = Math.min(need.top, last);
      need.held = this.#lastHeld(need.levels, last);
    }
    if (this.#needs.size > 0) this.#steady = new Set();
    for (const need of this.#needs.values()) if (need.seconds <= SOON_SECONDS) this.#choose(need);
  }

  /** @internal Whether that level is decoded, or some level is being. */
  has(look: number, name: FileName): boolean {
    return this.#decoding.has(look) || this.#decoded.get(look)?.name === name;
  }

  /** @internal */
  async decode(look: number, name: FileName): Promise<void> {
    const file = this.files.get(name);
    if (!file || this.#isClosed) return;
    this.#decoding.add(look);
    try {
      const value = await this.kind.decode(file, name);
      this.#free(look);
      this.#decoded.set(look, { value, name });
      this.bytes += this.kind.bytesOf(name);
      if (this.#isClosed) this.#free(look);
    } catch (error) {
      if (!this.#isClosed) this.files.condemn(name, `is damaged (${messageOf(error)})`);
    }
    this.#decoding.delete(look);
  }

  /** @internal Frees the longest unwanted, until `excess` bytes have gone or only those with something to show are left. */
  shed(excess: number): number {
    const before = this.bytes;
    for (const { look, shown } of this.#needs.values()) {
      const held = shown && this.#decoded.get(look);
      if (held && this.#decoded.delete(look)) this.#decoded.set(look, held);
    }
    for (const look of this.#decoded.keys()) {
      if (before - this.bytes >= excess || this.#needs.get(look)?.shown) break;
      this.#free(look);
    }
    return before - this.bytes;
  }

  /** @internal */
  close(): void {
    this.#isClosed = true;
    for (const look of this.#decoded.keys()) this.#free(look);
  }

  #addNeed(look: number, seconds: number, pixels: number): void {
    const { files, kind } = this;
    const levels = kind.levelsOf(look).filter((name) => !files.hasFailed(name) || files.isDueAgain(name));
    if (levels.length === 0) return;
    const enough = levels.findIndex(({ width, height }) => Math.max(width, height) >= pixels);
    const top = enough < 0 ? levels.length - 1 : enough;
    const held = this.#lastHeld(levels, levels.length);
    this.#needs.set(look, {
      track: this,
      look,
      levels,
      top,
      held,
      seconds,
      isVital: kind.isVital,
      bytesOf: kind.bytesOf,
    });
  }

  #lastHeld(levels: readonly FileName[], last: number): number {
    let level = Math.min(last, levels.length - 1);
    while (level >= 0 && !this.files.get(levels[level])) level--;
    return level;
  }

  #choose(need: TrackNeed): void {
    if (need.held < 0) return;
    let common = need.held;
    let isSteady = true;
    const steps = STEADY_SECONDS * Math.min(this.sequence.fps, MAX_FPS);
    for (let step = 0, look = need.look; step < steps; step++) {
      look = this.sequence.next(look);
      const later = this.#needs.get(look);
      if (later && later.held < 0) isSteady = false;
      // One that has lost levels to damage does not hold the others back.
      else if (later && later.levels.length >= need.levels.length) common = Math.min(common, later.held);
    }
    if (isSteady) this.#steady.add(need.look);
    need.shown =
      need.levels[this.#lastHeld(need.levels, common)] ?? need.levels.find((name) => this.files.get(name));
  }

  #free(look: number): void {
    const held = this.#decoded.get(look);
    if (!held) return;
    this.#decoded.delete(look);
    this.bytes -= this.kind.bytesOf(held.name);
    held.upload?.dispose();
    this.kind.free?.(held.value);
  }
}
