// Bit rate, latency and frame time, over the last twenty seconds or so.
import { html, setText } from "../dom";
import { formatBitRate, formatMilliseconds, formatNumber } from "../format";
import type { Part, Picture, Studio } from "../part";
import { row, section } from "../widgets";
import { Sparkline } from "./sparkline";

/** Figures that change faster cannot be read. */
export const SAMPLE_SECONDS = 0.25;

export class PlotsPanel implements Part {
  readonly element: HTMLElement;
  private readonly bitRate = new Sparkline("bit-rate", "Bit rate", "Of the ticks", formatBitRate);
  private readonly latency = new Sparkline(
    "latency",
    "Latency",
    "To the server and back",
    formatMilliseconds,
  );
  private readonly frameTime = new Sparkline(
    "frame-time",
    "Frame time",
    "Between pictures",
    formatMilliseconds,
  );
  private readonly buffer = html("span", { class: "figure" }, "–");
  private readonly position = html("span", { id: "position", class: "figure" }, "–");
  private seconds = 0;
  private pictures = 0;
  private wasHidden = false;

  constructor(private readonly studio: Studio) {
    const plots = [this.bitRate, this.latency, this.frameTime].map(({ element }) => element);
    this.element = section(
      "Measures",
      "",
      ...plots,
      row("Jitter buffer", this.buffer),
      row("Position", this.position),
    );
    const noteHiding = () => {
      this.wasHidden = true;
    };
    document.addEventListener("visibilitychange", noteHiding, { signal: studio.signal });
  }

  update({ pose, seconds }: Picture): void {
    // Time spent hidden is no picture's.
    if (!this.wasHidden) {
      this.seconds += seconds;
      this.pictures++;
    }
    this.wasHidden = false;
    if (this.seconds < SAMPLE_SECONDS) return;

    const { bitsPerSecond, roundTripMs, bufferMs } = this.studio.session.statistics;
    this.bitRate.add(bitsPerSecond);
    if (roundTripMs !== undefined) this.latency.add(roundTripMs);
    this.frameTime.add((1000 * this.seconds) / this.pictures);
    setText(this.buffer, formatMilliseconds(bufferMs));
    setText(this.position, `${formatNumber(pose.x, 1)}, ${formatNumber(pose.z, 1)} m`);
    this.seconds = 0;
    this.pictures = 0;
  }
}
