// The one place where the page decides which server it talks to, and how.
import { Session } from "../client";
import { recall, takeToken } from "./address";

let token = takeToken() ?? "";

/** The stream lies beside the page, so that both can sit behind a proxy under any path. */
export function openSession(): Session {
  return new Session(new URL("stream", location.href), { room: recall("room") ?? undefined, token });
}

/** A link that differs from the address only in its token does not load the page again. */
export function onNewToken(changed: () => void): void {
  addEventListener("hashchange", () => {
    const taken = takeToken();
    if (taken === undefined) return;
    token = taken;
    changed();
  });
}
