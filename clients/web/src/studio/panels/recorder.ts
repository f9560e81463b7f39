// Records the commands that the server grants, at the ticks that it gives them, as a script.
import { messageOf } from "../../client";
import { html, setText } from "../dom";
import { fileNameOf, formatClock, formatCounted } from "../format";
import { showFailure, showNotice } from "../notice";
import type { Part, Studio } from "../part";
import { type Cue, writeScript } from "../script";
import { button } from "../widgets";

interface Take {
  cues: Cue[];
  /** How long it has run. A frame that a command acts on counts, even before it has come. */
  seconds: number;
}

export class Recorder implements Part {
  readonly element: HTMLElement;
  private readonly button = button("Record", () => (this.take ? this.stop(this.take) : this.start()));
  private readonly link = html("a", { class: "button", hidden: "" }, "Download", html("span", {}, " script"));
  private take: Take | undefined;
  private starting = false;

  constructor(private readonly studio: Studio) {
    const { pilot, session, signal } = studio;
    this.button.id = "record";
    this.button.title = "Starts the character afresh at the origin, and notes what it is told";
    this.element = html("div", {}, this.link, this.button);
    pilot.listen({
      restarted: () => {
        this.take = this.starting ? { cues: [], seconds: 0 } : undefined;
      },
      granted: (command, { tick }) => {
        if (!this.take) return;
        const seconds = (Number(tick) - pilot.character.spawnTick) / session.fps;
        this.take.cues.push({ seconds, command });
        this.take.seconds = Math.max(this.take.seconds, seconds + 1 / session.fps);
      },
    });
    const stopListening = session.on("state", (state) => {
      this.button.disabled = state !== "open";
      // The next connection has another clock, which no script could keep to.
      if (state !== "open" && this.take) this.stop(this.take);
    });
    signal.addEventListener("abort", () => {
      stopListening();
      URL.revokeObjectURL(this.link.href);
      this.element.remove();
    });
  }

  update(): void {
    const { take } = this;
    const { pilot, session } = this.studio;
    pilot.isRecorded = take !== undefined || this.starting;
    if (take)
      take.seconds = Math.max(take.seconds, (session.tick + 1 - pilot.character.spawnTick) / session.fps);
    setText(this.button, take ? `Stop ${formatClock(take.seconds)}` : "Record");
    this.button.classList.toggle("recording", take !== undefined);
  }

  private async start(): Promise<void> {
    if (this.starting) return;
    this.starting = true;
    this.update();
    await this.studio.pilot.restart().catch(showFailure);
    this.starting = false;
    this.link.hidden ||= this.take !== undefined;
  }

  private stop({ cues, seconds }: Take): void {
    const { pilot, signal } = this.studio;
    this.take = undefined;
    if (signal.aborted) return;
    this.update();
    try {
      const file = new Blob([writeScript(cues, seconds)], { type: "text/plain" });
      URL.revokeObjectURL(this.link.href);
      this.link.href = URL.createObjectURL(file);
      this.link.download = `${fileNameOf(pilot.description.name)}-take.txt`;
      this.link.hidden = false;
      const commands = formatCounted(cues.length, "command");
      showNotice(
        "news",
        `Recorded ${commands} in ${seconds.toFixed(1)} s. “kinemesh play” repeats the script.`,
      );
    } catch (error) {
      showNotice("failure", messageOf(error));
    }
  }
}
