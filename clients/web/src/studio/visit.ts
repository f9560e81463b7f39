// One session with one character, from connecting until another character is chosen.
import { type Character, CloseCode, messageOf } from "../client";
import { offerCharacters } from "./chooser";
import { openSession } from "./connect";
import { find } from "./dom";
import { hideNotice } from "./notice";
import type { Stage } from "./scene/stage";
import { type Status, showStatus } from "./status";
import { Workbench } from "./workbench";

export class Visit {
  private readonly session = openSession();
  private readonly ended = new AbortController();
  private first: Character | undefined;
  private workbench: Workbench | undefined;
  private failure: string | undefined;

  /** `startOver` is to end this visit and begin another. */
  constructor(
    private readonly stage: Stage,
    private readonly startOver: () => void,
  ) {
    this.session.on("state", () => this.tellStatus());
    this.session.on("error", (error) => console.warn(messageOf(error)));
    this.tellStatus();
    this.spawn().catch((error) => {
      this.failure = messageOf(error);
      this.tellStatus();
    });
    requestAnimationFrame(this.draw);
  }

  end(): void {
    this.ended.abort();
    this.session.close();
    hideNotice();
  }

  private async spawn(): Promise<void> {
    await this.session.ready;
    const name = offerCharacters(this.session.catalogue);
    this.first = await this.session.spawn(name, { view: { inspected: true } });
  }

  private readonly draw = (nowMs: number): void => {
    if (this.ended.signal.aborted) return;
    requestAnimationFrame(this.draw);
    this.session.update(nowMs);
    if (this.workbench) {
      const { pilot } = this.workbench;
      // The server has come back with another build, whose motions and mesh may differ.
      if (pilot.character.description !== pilot.description) this.startOver();
      else this.workbench.draw(nowMs);
    } else if (this.first?.pose) {
      this.workbench = new Workbench(
        this.session,
        this.first,
        this.first.pose,
        this.stage,
        this.ended.signal,
      );
      this.workbench.draw(nowMs);
      this.tellStatus();
      if (document.activeElement === document.body) find("#stage").focus();
    }
  };

  private tellStatus(): void {
    if (!this.ended.signal.aborted) showStatus(this.status);
  }

  private get status(): Status {
    const { state, reason, retryAtMs } = this.session;
    const detail = this.failure ?? reason?.message;
    if (this.failure !== undefined || state === "refused" || state === "closed") {
      return { state: "refused", title: "The server refused", detail, retry: this.startOver };
    }
    if (state === "open") {
      return this.workbench ? { state: "live" } : { state: "connecting", title: "Loading the character…" };
    }
    const waiting = { detail, retryAtMs, retry: reason && (() => this.session.retry()) };
    if (reason?.code === CloseCode.FULL) return { state: "refused", title: "Waiting for room", ...waiting };
    return { state, title: state === "connecting" ? "Connecting…" : "Reconnecting…", ...waiting };
  }
}
