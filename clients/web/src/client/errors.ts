import { CloseCode } from "../generated/kinemesh_pb";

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
    return this.code !== CloseCode.VERSION;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
