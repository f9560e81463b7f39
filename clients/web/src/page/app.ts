// The page's life: connect, play a character until the connection ends or another is chosen, and start over.
import { type Character, DisconnectedError, messageOf, Session } from "../client";
import type { Stage } from "../view/stage";
import { Chooser } from "./chooser";
import { Controls } from "./controls";
import { Crowd } from "./crowd";
import { offerCrowd } from "./crowd-control";
import { find } from "./dom";
import { MotionPanel } from "./motion-panel";
import { Notice } from "./notice";
import { showReadouts } from "./readouts";
import { showStatus, waitForRetry } from "./status";

/** The wait doubles with each failure in a row, up to this. */
const MAX_RETRY_SECONDS = 16;
/** Figures that change faster cannot be read. */
const READOUT_INTERVAL_MS = 250;

export class App {
  private readonly chooser = new Chooser();
  private readonly notice = new Notice();
  private failures = 0;

  constructor(private readonly stage: Stage) {}

  async run(): Promise<never> {
    for (;;) {
      try {
        await this.visit();
      } catch (error) {
        showStatus("offline", "Not connected", messageOf(error));
        const hopeless = error instanceof DisconnectedError && !error.worthRetrying;
        const seconds = Math.min(2 ** ++this.failures, MAX_RETRY_SECONDS);
        await waitForRetry(hopeless ? Number.POSITIVE_INFINITY : seconds);
      }
    }
  }

  /** One connection. Returns when another character is chosen, and throws when the connection ends. */
  private async visit(): Promise<void> {
    showStatus("connecting", "Connecting…");
    const session = await Session.open(new WebSocket(streamAddress()));
    const ended = new AbortController();
    try {
      const name = this.chooser.offer(session.catalogue);
      showStatus("connecting", `Loading ${name}…`);
      this.animate(session, await session.spawn(name), ended.signal);
      const failure = await Promise.race([session.closed, this.chooser.changed(ended.signal)]);
      if (failure) throw failure;
    } finally {
      ended.abort();
      session.close();
      this.notice.hide();
    }
  }

  /** Draws and steers the character at the display's rate, until `signal` is aborted. */
  private animate(session: Session, character: Character, signal: AbortSignal): void {
    const { stage, notice } = this;
    const panel = new MotionPanel(character, notice, () => stage.marks.hideGoal());
    const controls = new Controls(character, stage, panel, notice, signal);
    const crowd = new Crowd(session, character, stage, (error) => notice.showFailure(error));
    session.basisOf(character).catch((error) => console.warn(messageOf(error)));
    let lastPictureMs: number | undefined;
    let nextReadoutMs = 0;

    const drawPicture = (nowMs: number) => {
      if (signal.aborted) return;
      requestAnimationFrame(drawPicture);
      session.update(nowMs);
      if (!character.pose) return;
      if (lastPictureMs === undefined) this.goLive();
      stage.draw(character, (nowMs - (lastPictureMs ?? nowMs)) / 1000, crowd);
      if (lastPictureMs === undefined)
        offerCrowd(session.capacity, (count) => crowd.resize(count - 1), signal);
      crowd.update(nowMs);
      lastPictureMs = nowMs;
      controls.steer();
      panel.show(character.pose);
      if (nowMs < nextReadoutMs) return;
      showReadouts(session, character.pose, character.viewInForce);
      nextReadoutMs = nowMs + READOUT_INTERVAL_MS;
    };
    requestAnimationFrame(drawPicture);
  }

  private goLive(): void {
    this.failures = 0;
    showStatus("live");
    find("#stage").focus();
  }
}

/** Beside the page, so that both can sit behind a proxy under any path. */
function streamAddress(): URL {
  const address = new URL("stream", location.href);
  address.protocol = location.protocol === "https:" ? "wss:" : "ws:";
  return address;
}
