// Characters that wander around the one that is steered.
import { type Character, choosePaces, EventKind, type Placement, type Session } from "../client";
import { adjustView, viewFor } from "./economy";
import type { Pilot } from "./pilot";
import type { Stage } from "./scene/stage";

/** The floor that each has to itself, in squares of its size. */
const ROOM = 1.6;
/** In character sizes: the ground around the steered character that nobody makes for. */
const CLEARING = 1.2;
/** Puts each next place of a spiral in the widest gap (Vogel 1979). */
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
/** In character sizes: how far one strays from its own place in the spiral. */
const STRAY = 2;
/** Commands and changes of view are gathered for this long. */
const ROUND_MS = 250;
const MAX_REST_MS = 2500;
/** One that has not arrived by then, or that has nowhere to arrive, is given something else to do. */
const ERRAND_MS = 12_000;

interface Wanderer {
  character: Character;
  dueMs: number;
}

export class Crowd {
  private wanderers: Wanderer[] = [];
  private wanted = 0;
  private resizing = false;
  private nextRoundMs = 0;

  constructor(
    private readonly session: Session,
    private readonly pilot: Pilot,
    private readonly stage: Stage,
    private readonly fail: (error: unknown) => void,
  ) {}

  private get leader(): Character {
    return this.pilot.character;
  }

  get characters(): Character[] {
    return this.wanderers.map(({ character }) => character);
  }

  get radius(): number {
    return radiusOfCrowd(this.wanderers.length);
  }

  /** Spawns or removes until there are `count` besides the leader, or the server refuses. */
  async resize(count: number): Promise<void> {
    this.wanted = count;
    if (this.resizing || count === this.wanderers.length) return;
    this.resizing = true;
    try {
      // A crowd on the vertex stream would take the link from the basis that is to relieve it.
      if (this.leader.view.stream === "basis") await this.session.basisOf(this.leader).catch(() => {});
      while (this.wanderers.length !== this.wanted) await this.step();
    } catch (error) {
      this.fail(error);
    } finally {
      this.resizing = false;
    }
  }

  /** Removes them all, for good. */
  dismiss(): void {
    this.wanted = 0;
    for (const { character } of this.wanderers.splice(0)) character.remove().catch(this.fail);
  }

  /** Call it for each picture. */
  update(nowMs: number): void {
    for (const wanderer of this.wanderers) {
      if (wanderer.character.events.some(({ kind }) => kind === EventKind.PATH_FINISHED)) {
        wanderer.dueMs = nowMs + MAX_REST_MS * Math.random();
      }
    }
    if (nowMs < this.nextRoundMs || this.session.state !== "open") return;
    this.nextRoundMs = nowMs + ROUND_MS;
    // A new server may have had no room for some.
    this.wanderers = this.wanderers.filter(({ character }) => !character.removed);
    this.session.batch(() => {
      for (const [place, wanderer] of this.wanderers.entries()) {
        adjustView(wanderer.character, this.leader, this.stage).catch(this.fail);
        if (nowMs < wanderer.dueMs) continue;
        wanderer.dueMs = nowMs + ERRAND_MS * (1 + Math.random());
        // A refusal, as of a goal under its feet, only means a longer rest.
        this.sendOnErrand(wanderer, place).catch(() => {});
      }
    });
  }

  private async step(): Promise<void> {
    const removals = this.wanderers.splice(this.wanted).map(({ character }) => character.remove());
    const first = this.wanderers.length;
    const spawns = Array.from({ length: this.wanted - first }, async (_, at) => {
      const heading = choosePaces(this.leader.description)
        ? 360 * Math.random() - 180
        : this.leader.pose?.heading;
      const placement = { ...this.near(first + at, 0), heading: heading ?? 0 };
      const view = viewFor(this.leader, this.leader, this.stage.pixelsAt(placement));
      const character = await this.session.spawn(this.leader.description.name, { ...placement, view });
      this.wanderers.push({ character, dueMs: performance.now() + MAX_REST_MS * Math.random() });
    });
    for (const result of await Promise.allSettled([...removals, ...spawns])) {
      if (result.status === "rejected") throw result.reason;
    }
  }

  private sendOnErrand(wanderer: Wanderer, place: number): Promise<unknown> {
    const { character } = wanderer;
    const paces = choosePaces(character.description);
    if (!paces) return this.keepCompany(wanderer);
    const { pose } = character;
    const { x, z } = this.near(place, STRAY);
    const leftBehind = pose && Math.hypot(x - pose.x, z - pose.z) > 3 * STRAY * this.stage.size;
    return character.goTo(x, z, leftBehind ? paces.run : paces.walk * (0.8 + 0.4 * Math.random()));
  }

  /** With one speed it could never catch up, so it heads as the leader does. Unsteerable, it plays anything. */
  private async keepCompany(wanderer: Wanderer): Promise<void> {
    const { character } = wanderer;
    const { motions } = character.description;
    try {
      await character.head(this.leader.pose?.heading ?? 0);
      wanderer.dueMs = 0;
    } catch {
      await character.play(motions[Math.floor(Math.random() * motions.length)].name);
    }
  }

  /** A spot `stray` sizes from a place in the spiral around the leader. */
  private near(place: number, stray: number): Pick<Placement, "x" | "z"> {
    const [ring, angle, away] = [ringOf(place), GOLDEN_ANGLE * place, 2 * Math.PI * Math.random()];
    const x = ring * Math.sin(angle) + stray * Math.sin(away);
    const z = ring * Math.cos(angle) + stray * Math.cos(away);
    const scale = this.stage.size * Math.max(1, CLEARING / Math.hypot(x, z));
    return { x: (this.leader.pose?.x ?? 0) + scale * x, z: (this.leader.pose?.z ?? 0) + scale * z };
  }
}

/** How far `count` wanderers spread from the leader, in character sizes. */
export function radiusOfCrowd(count: number): number {
  return count > 0 ? ringOf(count) + STRAY : 0;
}

/** How far a place in the spiral is from its middle, in character sizes. */
function ringOf(place: number): number {
  return Math.sqrt(CLEARING ** 2 + (ROOM * place) / Math.PI);
}
