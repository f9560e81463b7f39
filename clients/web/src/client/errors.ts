import { CloseCode } from "../generated/kinemesh_pb";

export { messageOf } from "./message-of";

/** The same client would only do the same again. */
const HOPELESS = [CloseCode.TOO_BIG, CloseCode.MALFORMED, CloseCode.VERSION, CloseCode.TOO_MANY_REQUESTS];

/** The server would not do what was asked. Nothing has changed, and the connection goes on. */
export class RefusedError extends Error {
  override readonly name = "RefusedError";
}

/** The connection has ended, or never began. */
export class DisconnectedError extends Error {
  override readonly name = "DisconnectedError";

  constructor(
    message: string,
    /** UNSPECIFIED unless the server said why. */
    readonly code: CloseCode,
  ) {
    super(message);
  }

  /** Whether the same client could fare better a little later. */
  get worthRetrying(): boolean {
    return !HOPELESS.includes(this.code);
  }
}
