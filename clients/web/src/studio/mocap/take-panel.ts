// One BVH file: sending it, how far it has played, and what the server says of it.
import { DisconnectedError, messageOf } from "../../client";
import type { Drive, Following } from "../../drive";
import { html, setAttributes, setShare, setText } from "../dom";
import { formatNumber } from "../format";
import { showFailure } from "../notice";
import type { Studio } from "../part";
import { button, row, section, toggle } from "../widgets";
import { JointNames } from "./joint-names";

const CANNOT_DRIVE =
  "Mocap cannot drive this character: it needs a surface motion graph, and joints in its manifest.";
const STAGES = { waiting: "Moving in…", playing: "Playing", finished: "Finished", ended: "Stopped" };

export class TakePanel {
  readonly element: HTMLElement;
  private file: File | undefined;
  private mends = false;
  private sending: { abort: AbortController; share: number } | undefined;
  private drive: Drive | undefined;
  private seconds = 0;
  private unlikeTimes: string[] = [];
  private failure = "";

  private readonly stage = html("span", { id: "take-stage", role: "status" });
  private readonly title = html("b");
  private readonly clock = html("span", { id: "take-clock", class: "figure" });
  private readonly bar = html("div", { id: "take-bar", role: "progressbar", "aria-label": "Progress" });
  private readonly retrieved = html("span", { id: "retrieved", class: "figure" });
  private readonly replay = button("Play again", () => void this.play());
  private readonly halt = button("Stop", () => this.stop());
  private readonly warnings = html("div", { id: "take-warnings", class: "stack", role: "status" });
  private readonly unlike = html("p", { id: "take-unlike", class: "message warning", role: "status" });
  private readonly refusal = html("p", { id: "take-refusal", class: "message failure", role: "alert" });
  private readonly names = new JointNames();
  private readonly player: HTMLElement;
  private readonly options: HTMLElement;

  /** `onPlay` is called before each take is sent. */
  constructor(
    private readonly studio: Studio,
    private readonly onPlay: () => void,
  ) {
    this.replay.className = "button";
    this.player = html(
      "div",
      { class: "stack" },
      html("div", { class: "row" }, html("span", { class: "caption" }, this.title), this.clock),
      this.bar,
      row("Made from", this.retrieved),
      html("div", { class: "buttons" }, this.replay, this.halt),
    );
    const mend = toggle("Mend opening frames", false, (on) => {
      this.mends = on;
    });
    mend.title = "Replaces frames at the start in which the capture had not yet found the body";
    this.options = html("div", { class: "stack" }, mend, this.names.element);
    const way = studio.pilot.description.canDrive
      ? this.makeDropZone()
      : html("p", { class: "hint" }, CANNOT_DRIVE);
    this.element = section(
      "Take",
      this.stage,
      way,
      this.player,
      this.refusal,
      this.warnings,
      this.unlike,
      this.options,
    );
    studio.signal.addEventListener("abort", () => this.sending?.abort.abort());
  }

  async open(file: File): Promise<void> {
    this.file = file;
    // If it cannot be read, playing it says so.
    await this.names.offer(file).catch(() => {});
    if (file === this.file) await this.play();
  }

  private stop(): void {
    this.sending?.abort.abort();
    this.sending = undefined;
    this.drive?.stop().catch(showFailure);
  }

  update(nowMs: number, following: Following | undefined): void {
    // One that was playing before a refusal plays on, but is not this file's.
    if (this.failure && this.drive?.isOver) this.drive = undefined;
    const { drive, sending, file } = this;
    if (drive?.stage === "playing" && following) this.seconds = Math.min(following.seconds, drive.seconds);
    drive?.update(nowMs);
    if (drive?.stage === "finished") this.seconds = drive.seconds;
    this.player.hidden = this.options.hidden = !file;
    const share = sending?.share ?? (drive?.seconds ? this.seconds / drive.seconds : 0);
    setText(this.stage, sending ? (share < 1 ? "Sending…" : "Preparing…") : drive ? STAGES[drive.stage] : "");
    setText(this.title, file?.name ?? "");
    const time = drive ? `${formatNumber(this.seconds, 1)} / ${formatNumber(drive.seconds, 1)} s` : "";
    setText(this.clock, sending ? `${Math.round(100 * share)}%` : time);
    setShare(this.bar, "--played", share);
    setAttributes(this.bar, { "aria-valuenow": Math.round(100 * share), class: sending ? "sending" : "" });
    setText(
      this.retrieved,
      following ? `${following.retrieved.clip}, frame ${following.retrieved.frame}` : "–",
    );
    setText(this.refusal, this.failure);
    const times = this.unlikeTimes.join(", ");
    setText(
      this.unlike,
      times && `The character has no capture like the take at ${times}. It does as well as it can.`,
    );
    this.halt.disabled = !sending && (drive?.isOver ?? true);
  }

  private async play(): Promise<void> {
    const { file } = this;
    const { pilot } = this.studio;
    this.failure = pilot.isRecorded ? "A script cannot hold a take. Stop recording to play this one." : "";
    if (!file || this.failure) return;
    this.onPlay();
    this.sending?.abort.abort();
    const sending = { abort: new AbortController(), share: 0 };
    this.sending = sending;
    this.tell([]);
    try {
      const onProgress = (sent: number, total: number) => {
        sending.share = sent / total;
      };
      const { signal } = sending.abort;
      this.follow(
        await pilot.playTake(file, { names: this.names.names, mend: this.mends, signal, onProgress }),
      );
    } catch (error) {
      if (sending.abort.signal.aborted) return;
      this.failure = error instanceof DisconnectedError ? messageOf(error) : `Refused: ${messageOf(error)}`;
    }
    this.sending = undefined;
    this.names.askFor(this.failure);
  }

  private follow(drive: Drive): void {
    this.drive = drive;
    this.seconds = 0;
    this.tell(drive.warnings);
    drive.on("unlike", () => this.unlikeTimes.push(`${formatNumber(this.seconds, 1)} s`));
  }

  private tell(warnings: readonly string[]): void {
    this.unlikeTimes = [];
    this.warnings.replaceChildren(...warnings.map((text) => html("p", { class: "message warning" }, text)));
  }

  private makeDropZone(): HTMLElement {
    // No `accept`: phones know no type for BVH, and would then offer no file at all.
    const input = html("input", { type: "file", "aria-label": "Choose a BVH file" });
    input.addEventListener("change", () => {
      const file = input.files?.[0];
      input.value = ""; // Or the same file could not be chosen again after it is edited.
      if (file) void this.open(file);
    });
    return html(
      "label",
      { id: "drop-zone" },
      input,
      html("b", {}, "Choose a BVH file"),
      html("span", {}, "or drop one on the page"),
    );
  }
}
