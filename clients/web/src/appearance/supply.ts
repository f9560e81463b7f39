// What all of a session's characters share for their appearance: the budgets, the files, and the turns at decoding.
import type { Session } from "../client";
import { Files } from "./files";
import { filesToFetch, levelForMemory } from "./schedule";
import { type Sequence, Track, type TrackKind, type TrackNeed } from "./track";

/** What is wanted is looked over this often. */
const ROUND_MS = 100;
/** More would only queue for the browser's threads, in an order that soon goes out of date. */
const MAX_DECODES = 4;

export interface AppearanceStatistics {
  /** Of the files that came over the link, and not from the browser's cache. */
  bitsPerSecond: number;
  /** Of files, decoded images, and their copies on the graphics card. */
  memoryBytes: number;
  /** The longer side of the largest image that is being shown, or 0. */
  pixels: number;
  /** How many of the files that are wanted have not yet come. */
  waiting: number;
}

type Link = Pick<Session, "url" | "state" | "paused" | "statistics">;

const supplies = new WeakMap<Link, Supply>();

/** The session's settings for moving appearance, which may be changed at any time. */
export function appearanceOf(session: Link): Supply {
  const supply = supplies.get(session) ?? new Supply(session);
  supplies.set(session, supply);
  return supply;
}

export class Supply {
  /** For images and ticks together. Images get what the ticks leave. */
  bitsPerSecond = 3_000_000;
  /** Smaller images are shown if the larger would not fit. */
  memoryBytes = 384 << 20;
  /** Whether characters that have camera images are drawn from them. */
  viewDependent = true;
  /** @internal What renderers hold beside the tracks' images. */
  reservedBytes = 0;

  readonly #tracks = new Set<Track<unknown>>();
  /** It lasts while there are tracks. */
  #files: Files | undefined;
  /** The next to be decoded is last. */
  #due: TrackNeed[] = [];
  #decodes = 0;
  #pixels = 0;
  #waiting = 0;
  #round: ReturnType<typeof setTimeout> | undefined;
  #roundAtMs = 0;
  #hasWarned = false;

  /** It comes from `appearanceOf`. */
  constructor(private readonly session: Link) {}

  get statistics(): AppearanceStatistics {
    return {
      bitsPerSecond: 8 * (this.#files?.meter.perSecond(performance.now()) ?? 0),
      memoryBytes: this.#heldBytes(),
      pixels: this.#pixels,
      waiting: this.#waiting,
    };
  }

  /** @internal */
  open<Value>(kind: TrackKind<Value>, sequence: Sequence): Track<Value> {
    this.#files ??= new Files(this.session.url, {
      rate: () => this.#rate(),
      changed: this.#nudge,
      warn: (fault) => this.#warn(fault),
    });
    const track = new Track(kind, sequence, this.#files, this.#nudge);
    this.#tracks.add(track);
    return track;
  }

  /** @internal With the last track, everything is freed. */
  close(track: Track<unknown>): void {
    track.close();
    if (!this.#tracks.delete(track) || this.#tracks.size > 0) return;
    clearTimeout(this.#round);
    this.#files?.close();
    this.#files = this.#round = undefined;
    this.#due = [];
    this.#pixels = this.#waiting = 0;
  }

  readonly #nudge = (): void => {
    this.#round ??= setTimeout(() => this.#review(), this.#roundAtMs + ROUND_MS - performance.now());
  };

  #review(): void {
    const files = this.#files;
    const nowMs = performance.now();
    this.#round = undefined;
    this.#roundAtMs = nowMs;
    if (!files) return;
    const room = this.memoryBytes - this.reservedBytes;
    const surveyed = [...this.#tracks].flatMap((track) => track.survey(nowMs));
    const last = levelForMemory(surveyed, room);
    for (const track of this.#tracks) track.settle(last);
    const needs = keepWithin(surveyed, room);
    const names = filesToFetch(needs, this.#rate(), files.pace.window(nowMs));
    this.#waiting = new Set(names).size;
    this.#pixels = needs.reduce(
      (most, { shown }) => Math.max(most, shown?.width ?? 0, shown?.height ?? 0),
      0,
    );
    this.#makeRoom(files, needs);
    files.order(names);
    this.#due = needs.filter(({ shown }) => shown).reverse();
    this.#decodeNext();
  }

  #rate(): number {
    const { state, paused, statistics } = this.session;
    if (state !== "open" || paused || globalThis.document?.hidden || !(this.bitsPerSecond > 0)) return 0;
    return (
      this.#files?.pace.rate(this.bitsPerSecond / 8, statistics.bitsPerSecond / 8, performance.now()) ?? 0
    );
  }

  /** For what is about to be decoded too. Decoded images go first, since they are large and cost no bits to have again. */
  #makeRoom(files: Files, needs: readonly TrackNeed[]): void {
    let excess = this.#heldBytes() - this.memoryBytes;
    for (const { track, look, shown, bytesOf } of needs)
      if (shown && !track.has(look, shown)) excess += bytesOf(shown);
    for (const track of this.#tracks) excess -= track.shed(excess);
    const wanted = needs.flatMap(({ levels, held, shown }) => [levels[held]?.hash, shown?.hash ?? ""]);
    files.trim(files.bytes - excess, new Set(wanted));
  }

  #decodeNext(): void {
    while (this.#decodes < MAX_DECODES && this.#due.length > 0) {
      const { track, look, shown } = this.#due.pop() as TrackNeed;
      if (!shown || track.has(look, shown)) continue;
      this.#decodes++;
      void track.decode(look, shown).then(() => {
        this.#decodes--;
        this.#decodeNext();
      });
    }
  }

  #heldBytes(): number {
    let bytes = this.reservedBytes + (this.#files?.bytes ?? 0);
    for (const track of this.#tracks) bytes += track.bytes;
    return bytes;
  }

  /** Once, since a server that lacks one file may lack thousands. */
  #warn(fault: string): void {
    if (!this.#hasWarned) console.warn(`Some of the character's appearance is left out: ${fault}.`);
    this.#hasWarned = true;
  }
}

/** Soonest first. If even the smallest images do not all fit, as for a large crowd, the latest are left out. */
function keepWithin(needs: TrackNeed[], bytes: number): TrackNeed[] {
  let left = bytes;
  return needs
    .sort((a, b) => a.seconds - b.seconds)
    .filter((need) => {
      left -= need.levels[Math.max(need.held, 0)].size + (need.shown ? need.bytesOf(need.shown) : 0);
      const isKept = left >= 0 || need.seconds === 0;
      if (!isKept) need.shown = undefined;
      return isKept;
    });
}
