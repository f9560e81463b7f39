// Keeps canvases painted with the captured frames that they are to show, fetching one frame at a time.
import { DisconnectedError, messageOf } from "../../client";
import type { KeyFrame } from "../../plan";
import type { Studio } from "../part";
import { Booth } from "./booth";
import { formatKey } from "./synth-command";

/** One frame on its way to the canvases that asked for it. */
interface Sitting {
  readonly name: string;
  readonly canvases: readonly HTMLCanvasElement[];
  isSeated: boolean;
}

export class Portraits {
  /** Why there are none, if that is so. */
  refusal = "";
  /** Those that do not yet show their frame, in the order of their asking. */
  private readonly waiting = new Map<HTMLCanvasElement, KeyFrame>();
  private readonly booth: Booth | undefined;
  private sitting: Sitting | undefined;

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
    const { booth, sitting } = this;
    if (!booth || this.refusal) return;
    if (sitting?.isSeated && booth.shoot()) this.print(booth, sitting);
    const [key] = this.waiting.values();
    if (key && !this.sitting && this.studio.pilot.isPresent) void this.fetch(booth, key);
  }

  private async fetch(booth: Booth, key: KeyFrame): Promise<void> {
    const { pilot, signal } = this.studio;
    const name = formatKey(key);
    const canvases = [...this.waiting].flatMap(([canvas, wanted]) =>
      formatKey(wanted) === name ? [canvas] : [],
    );
    const sitting = { name, canvases, isSeated: false };
    this.sitting = sitting;
    try {
      const frame = await (pilot.description.meshes ? pilot.planner.mesh(key) : pilot.planner.pose(key));
      if (!signal.aborted) booth.seat(frame);
      else if ("release" in frame) frame.release();
      sitting.isSeated = true;
    } catch (error) {
      // A character that is replaced meanwhile refuses too, and the next one will not.
      if (!(error instanceof DisconnectedError) && pilot.isPresent) this.refusal = messageOf(error);
      this.sitting = undefined;
    }
  }

  /** One that has been scrubbed on meanwhile gets this frame too, or it would stand still until the scrubbing did. */
  private print(booth: Booth, { name, canvases }: Sitting): void {
    this.sitting = undefined;
    for (const canvas of canvases) {
      const wanted = this.waiting.get(canvas);
      if (!wanted) continue;
      booth.print(canvas);
      canvas.dataset.frame = name;
      this.forget(canvas);
      this.want(canvas, wanted);
    }
  }
}
