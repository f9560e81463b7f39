// One session, from connecting until another character is chosen: whom the page is about, and what it says.
import { type Character, CloseCode, messageOf, type Placement, RefusedError } from "../client";
import { recall } from "./address";
import { offerCharacters, offerNothing, showFacts } from "./chooser";
import { openSession } from "./connect";
import { find } from "./dom";
import { hideNotice, showNotice } from "./notice";
import type { Stage } from "./scene/stage";
import { type Status, showStatus } from "./status";
import { Workbench } from "./workbench";

/** Metres from the origin at which a room is entered, so that people do not start inside each other. */
const ENTRANCE_RADIUS = 1.5;
const CLOSE_VIEW = { stream: "basis", precision: 16, level: 0, interval: 1, inspected: true } as const;
const TOKEN_CODES = [CloseCode.UNAUTHORIZED, CloseCode.EXPIRED, CloseCode.FORBIDDEN];

export class Visit {
  private readonly session = openSession();
  private hasEnded = false;
  private watches = false;
  /** Whom the next workbench is for. */
  private next: Character | undefined;
  private workbench: Workbench | undefined;
  private failure: string | undefined;

  /** `startOver` is to end this visit and begin another. */
  constructor(
    private readonly stage: Stage,
    private readonly startOver: () => void,
  ) {
    const { session } = this;
    session.on("state", () => this.tellStatus());
    session.on("respawn", (character) => this.tellRespawn(character));
    session.on("takeover", (character) => {
      if (character === this.subject) this.fail("Another connection has taken the character over.");
    });
    session.on("error", (error) => {
      if (error instanceof RefusedError && this.subject?.removed) this.fail(error);
      else console.warn(messageOf(error));
    });
    this.tellStatus();
    this.begin().catch((error) => this.fail(error));
    requestAnimationFrame(this.draw);
  }

  end(): void {
    this.hasEnded = true;
    void this.session.close();
    this.workbench?.end();
    hideNotice();
  }

  private get subject(): Character | undefined {
    return this.workbench?.pilot.character ?? this.next;
  }

  private async begin(): Promise<void> {
    const { session } = this;
    await session.ready;
    if (session.role === "player" && recall("watch") === null) {
      const name = offerCharacters(session.catalogue);
      const label = recall("label") ?? "";
      this.next = await session.spawn(name, { ...(session.room && entrance()), label, view: CLOSE_VIEW });
      const summary = session.catalogue.find((each) => each.name === name);
      if (summary && !this.hasEnded) showFacts(summary, this.next.description.meshes !== undefined);
      return;
    }
    if (!session.room) throw new Error("There is nothing to watch. Add ?room=NAME to the address.");
    this.watches = true;
    offerNothing(session.room);
    session.on("state", (state) => state === "open" && showNotice("news", "Reconnected."));
    this.tellStatus();
  }

  private fail(error: unknown): void {
    this.failure = messageOf(error);
    this.tellStatus();
  }

  /** Puts the workbench away. The next is made when `character` has a pose. */
  private turnTo(character: Character | undefined): void {
    if (character === this.next && !this.workbench) return;
    this.workbench?.end();
    this.workbench = undefined;
    this.next = character;
    // One that is refused has just left.
    if (this.watches) character?.setView(CLOSE_VIEW).catch(() => {});
    if (!character?.pose) this.tellStatus();
  }

  private readonly draw = (nowMs: number): void => {
    if (this.hasEnded) return;
    requestAnimationFrame(this.draw);
    const { session, subject } = this;
    session.update(nowMs);
    if (this.watches && (!subject || subject.removed)) {
      const { others } = session;
      this.turnTo(others.find(({ label }) => label) ?? others.at(0));
    } else if (this.workbench && subject?.description !== this.workbench.pilot.description) {
      // The server has come back with another build, whose motions and mesh may differ.
      this.turnTo(subject);
    }
    if (!this.workbench && this.next?.pose) {
      this.workbench = new Workbench(session, this.next, this.next.pose, this.stage, (to) => this.turnTo(to));
      this.tellStatus();
      if (document.activeElement === document.body) find("#stage").focus();
    }
    this.workbench?.draw(nowMs);
  };

  private tellRespawn(character: Character): void {
    if (character !== this.subject) return;
    if (character.resumed) return void showNotice("news", "Reconnected. The character goes on as it was.");
    showNotice("warning", `Reconnected, but the character starts afresh: ${character.freshStart}.`);
    this.workbench?.pilot.announceRestart();
  }

  private tellStatus(): void {
    if (!this.hasEnded) showStatus(this.status);
  }

  private get status(): Status {
    const { state, reason, retryAtMs, room } = this.session;
    const detail = this.failure ?? reason?.message;
    if (state === "refused" && reason && TOKEN_CODES.includes(reason.code)) {
      return {
        state,
        title: "A valid token is needed",
        detail: `${detail}. Open this address with #token=… at its end.`,
      };
    }
    if (this.failure !== undefined || state === "refused" || state === "closed") {
      return { state: "refused", title: "The server refused", detail, retry: this.startOver };
    }
    if (state === "open") {
      if (this.workbench) return { state: "live" };
      if (!this.watches || this.next) return { state: "connecting", title: "Loading the character…" };
      return { state: "empty", title: "Nobody is here yet", detail: `Whoever enters ${room} will be shown.` };
    }
    const waiting = { detail, retryAtMs, retry: reason && (() => this.session.retry()) };
    if (reason?.code === CloseCode.FULL) return { state: "refused", title: "Waiting for room", ...waiting };
    return { state, title: state === "connecting" ? "Connecting…" : "Reconnecting…", ...waiting };
  }
}

/** Facing the middle. */
function entrance(): Placement {
  const angle = 2 * Math.PI * Math.random();
  const [x, z] = [Math.sin(angle), Math.cos(angle)].map((part) => -ENTRANCE_RADIUS * part);
  return { x, z, heading: (180 * angle) / Math.PI };
}
