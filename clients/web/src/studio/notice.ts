// A short message over the stage, such as about a request that was clamped or refused.
import { DisconnectedError, messageOf } from "../client";
import { find, setText } from "./dom";

const SHOWN_MS = 5000;

let timer: ReturnType<typeof setTimeout> | undefined;

export function showNotice(kind: "news" | "warning" | "failure", text: string): void {
  const element = find("#notice");
  setText(element, text);
  element.className = `shown ${kind}`;
  clearTimeout(timer);
  timer = setTimeout(hideNotice, SHOWN_MS);
}

/** A lost connection is left to the status card. */
export function showFailure(error: unknown): void {
  if (!(error instanceof DisconnectedError)) showNotice("failure", `Refused: ${messageOf(error)}`);
}

export function hideNotice(): void {
  find("#notice").classList.remove("shown");
}
