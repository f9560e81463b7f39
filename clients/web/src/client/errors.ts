import { CloseCode } from "../generated/kinemesh_pb";

export { messageOf } from "./message-of";

/** After any other, the same client would only meet the same again. */
const PASSING = [
  CloseCode.UNSPECIFIED,
  CloseCode.GOING_AWAY,
  CloseCode.MOVED,
  CloseCode.FULL,
  CloseCode.NO_HELLO,
];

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
    return PASSING.includes(this.code);
  }
}

/** Refuses here what the server would close the connection for. */
export function checkLimit(whole: string, count: number, parts: string, most = count): void {
  if (count > most) throw new RefusedError(`${whole} may have ${most} ${parts}, not ${count}.`);
}
