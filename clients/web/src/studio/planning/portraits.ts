// Keeps canvases painted with the captured frames that they are to show, fetching one frame at a time.
import { DisconnectedError, messageOf } from "../../client";
import type { KeyFrame } from "../../plan";
import type { Studio } from "../part";
import { Booth } from "./booth";
import { formatKey } from "./synth-command";

export class Portraits {
  /** Why there are none, if that is so. */
  refusal = "";
  /** Those that do not yet show their frame, in the order of their asking. */
  private readonly waiting = new Map<HTMLCanvasElement, KeyFrame>();
  private readonly booth: Booth | undefined;
  private isBusy = false;

  constructor(private readonly studio: Studio) {
    try {
      this.booth = new Booth(studio.pilot.description, studio.stage.size);
    } catch (error) {
      this.refusal = messageOf(error);
    }
    studio.signal.addEventListener("abort", () => this.booth?.dispose());
  }

  want(canvas: HTMLCanvasElement, key: KeyFrame): void {
    if (canvas.dataset.frame === formatKey(key)) this.forget(canvas);
    else this.waiting.set(canvas, key);
  }

  forget(canvas: HTMLCanvasElement): void {
    this.waiting.delete(canvas);
  }

  /** Call it for each picture. */
  update(): void {
    const [key] = this.waiting.values();
    const isFree = !this.isBusy && !this.refusal && this.studio.pilot.isPresent;
    if (key && isFree && this.booth?.isReady) void this.paint(this.booth, key);
  }

  private async paint(booth: Booth, key: KeyFrame): Promise<void> {
    const name = formatKey(key);
    const sitters = [...this.waiting].filter(([, wanted]) => formatKey(wanted) === name);
    this.isBusy = true;
    try {
      const pose = await this.studio.pilot.planner.pose(key);
      if (this.studio.signal.aborted) return;
      booth.shoot(pose);
      // One that has been scrubbed on meanwhile gets this frame too, or it would stand still until the scrubbing did.
      for (const [canvas, asked] of sitters) {
        const wanted = this.waiting.get(canvas);
        if (!wanted) continue;
        booth.print(canvas);
        canvas.dataset.frame = formatKey(asked);
        this.forget(canvas);
        this.want(canvas, wanted);
      }
    } catch (error) {
      if (!(error instanceof DisconnectedError)) this.refusal = messageOf(error);
    } finally {
      this.isBusy = false;
    }
  }
}
