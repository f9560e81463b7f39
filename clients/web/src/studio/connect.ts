// The one place where the page decides which server it talks to, and how.
import { Session } from "../client";

/** The stream lies beside the page, so that both can sit behind a proxy under any path. */
export function openSession(): Session {
  return new Session(new URL("stream", location.href));
}
