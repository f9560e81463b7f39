// What the page says while there is no character to steer. The style sheet follows <body data-state>.
import { find, setText } from "./dom";

const LABELS = {
  connecting: "Connecting",
  live: "Live",
  empty: "Live",
  reconnecting: "Reconnecting",
  refused: "Refused",
  unsupported: "No WebGL",
};

export interface Status {
  state: keyof typeof LABELS;
  title?: string;
  detail?: string;
  /** What the button does. Without it there is none. */
  retry?: () => void;
  /** When the page tries again by itself, on performance.now(). */
  retryAtMs?: number;
}

let countdown: ReturnType<typeof setTimeout> | undefined;

export function showStatus({ state, title = "", detail = "", retry, retryAtMs }: Status): void {
  document.body.dataset.state = state;
  for (const part of document.querySelectorAll<HTMLElement>(".when-live")) part.inert = state !== "live";
  setText(find("#link"), LABELS[state]);
  setText(find("#status-title"), title);
  setText(find("#status-detail"), detail);
  const button = find("#retry");
  button.hidden = !retry;
  button.onclick = retry ?? null;
  countDown(retryAtMs);
}

function countDown(untilMs: number | undefined): void {
  const leftMs = untilMs === undefined ? 0 : untilMs - performance.now();
  setText(find("#status-countdown"), leftMs > 0 ? `Trying again in ${Math.ceil(leftMs / 1000)} s` : "");
  clearTimeout(countdown);
  if (leftMs > 0) countdown = setTimeout(() => countDown(untilMs), leftMs % 1000);
}
