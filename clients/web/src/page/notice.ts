// A short message about a request that was clamped or refused.
import { DisconnectedError, messageOf } from "../client";
import { find, setText } from "./dom";

const SHOWN_MS = 5000;

export class Notice {
  private readonly element = find("#notice");
  private timer: ReturnType<typeof setTimeout> | undefined;

  show(kind: "clamped" | "refused", text: string): void {
    setText(this.element, text);
    this.element.className = `shown ${kind}`;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.hide(), SHOWN_MS);
  }

  /** A lost connection is left to the status screen. */
  showFailure(error: unknown): void {
    if (!(error instanceof DisconnectedError)) this.show("refused", `Refused: ${messageOf(error)}`);
  }

  hide(): void {
    this.element.classList.remove("shown");
  }
}
