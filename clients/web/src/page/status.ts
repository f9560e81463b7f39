// What the page says while there is no character to steer. The style sheet follows <body data-state>.
import { find, setText } from "./dom";

export type State = "connecting" | "live" | "offline" | "unsupported";

export function showStatus(state: State, title = "", detail = ""): void {
  document.body.dataset.state = state;
  setText(find("#status-title"), title);
  setText(find("#status-detail"), detail);
  setText(find("#status-countdown"), "");
}

/** Resolves when the retry button is pressed, or after `seconds`, which may be infinite. */
export function waitForRetry(seconds: number): Promise<void> {
  const button = find("#retry");
  const countdown = find("#status-countdown");
  return new Promise((resolve) => {
    let timer: ReturnType<typeof setTimeout> | undefined;
    const retry = () => {
      clearTimeout(timer);
      button.removeEventListener("click", retry);
      resolve();
    };
    const countDown = (left: number) => {
      setText(countdown, `Trying again in ${left} s`);
      timer = setTimeout(() => (left > 1 ? countDown(left - 1) : retry()), 1000);
    };
    button.addEventListener("click", retry);
    if (Number.isFinite(seconds)) countDown(seconds);
  });
}
