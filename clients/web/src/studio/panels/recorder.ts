// Records the commands that the server grants, at the ticks that it gives them, as a script.
import { messageOf } from "../../client";
import { html, setText } from "../dom";
import { formatClock } from "../format";
import { showFailure, showNotice } from "../notice";
import type { Part, Studio } from "../part";
import { type Cue, writeScript } from "../script";
import { button } from "../widgets";

interface Take {
  cues: Cue[];
  /** When its first frame was made, on performance.now(), as judged from the server's last answer. */
  startMs: number;
}

export class Recorder implements Part {
  readonly element: HTMLElement;
  private readonly button = button("Record", () => (this.take ? this.stop(this.take) : this.start()));
  private readonly link = html("a", { class: "button", hidden: "" }, "Download script");
  private take: Take | undefined;
  private starting = false;

  constructor(private readonly studio: Studio) {
    const { pilot, session, signal } = studio;
    this.button.id = "record";
    this.button.title = "Starts the character afresh at the origin, and notes what it is told";
    this.element = html("div", {}, this.link, this.button);
    pilot.listen({
      restarted: () => {
        this.take = this.starting ? { cues: [], startMs: performance.now() } : undefined;
      },
      granted: (command, { tick }) => {
        if (!this.take) return;
        const seconds = (Number(tick) - pilot.character.spawnTick) / session.fps;
        this.take.cues.push({ seconds, command });
        this.take.startMs = performance.now() - 1000 * seconds;
      },
    });
    // After a lost connection the character is another, which no script could continue as.
    session.on("state", (state) => state !== "open" && this.take && this.stop(this.take));
    signal.addEventListener("abort", () => URL.revokeObjectURL(this.link.href));
  }

  update(): void {
    const { take } = this;
    setText(this.button, take ? `Stop ${formatClock((performance.now() - take.startMs) / 1000)}` : "Record");
    this.button.classList.toggle("recording", take !== undefined);
  }

  private async start(): Promise<void> {
    if (this.starting) return;
    this.starting = true;
    await this.studio.pilot.restart().catch(showFailure);
    this.starting = false;
    this.link.hidden ||= this.take !== undefined;
  }

  private stop({ cues, startMs }: Take): void {
    const { pilot, session } = this.studio;
    this.take = undefined;
    this.update();
    const seconds = (performance.now() - startMs) / 1000 + 1 / session.fps;
    try {
      const file = new Blob([writeScript(cues, seconds)], { type: "text/plain" });
      URL.revokeObjectURL(this.link.href);
      this.link.href = URL.createObjectURL(file);
      this.link.download = `${pilot.description.name.replace(/[^\p{L}\p{N}_-]+/gu, "_")}-take.txt`;
      this.link.hidden = false;
      const commands = `${cues.length} command${cues.length === 1 ? "" : "s"}`;
      showNotice(
        "news",
        `Recorded ${commands} in ${seconds.toFixed(1)} s. “kinemesh play” repeats the script.`,
      );
    } catch (error) {
      showNotice("failure", messageOf(error));
    }
  }
}
