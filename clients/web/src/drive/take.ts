// Sending a BVH file, part by part, for a character to perform.
import type { Character } from "../client/character";
import type { Connection } from "../client/connection";
import { checkLimit, RefusedError } from "../client/errors";
import { Drive, ownSeatOf, requestDrive } from "./drive";

export interface TakeOptions {
  /** For joints that the server cannot match by name: `{ left_foot: "Bone12" }`. */
  readonly names?: Readonly<Record<string, string>>;
  /** Replaces opening frames that jump. */
  readonly mend?: boolean;
  /** Gives up, and rejects with the signal's reason. It does nothing once the promise has resolved. */
  readonly signal?: AbortSignal;
  /** Called with the bytes that the server has taken so far. */
  readonly onProgress?: (sent: number, total: number) => void;
}

/** A SendTake without its data. */
const PART_OVERHEAD_BYTES = 32;
/** Enough to fill a long link, and few enough that steering does not wait long behind them. */
const PARTS_ON_THE_WAY = 16;

/** The server holds one file for each connection, so its takes go one after another. */
const turns = new WeakMap<Connection, Promise<unknown>>();

/**
 * Resolves when the server has read the take and the character begins it. Rejects with a RefusedError or a
 * DisconnectedError; nothing is sent again on the next connection. A string is the file's text.
 */
export async function playTake(
  character: Character,
  file: Blob | ArrayBuffer | Uint8Array<ArrayBuffer> | string,
  options: TakeOptions = {},
): Promise<Drive> {
  const { connection } = ownSeatOf(character).line;
  const blob = new Blob([file]);
  if (blob.size === 0) throw new RefusedError("The take is empty.");
  // A server from before mocap would close the connection.
  if (!connection.limits?.takeBytes) throw new RefusedError("The server takes no mocap.");
  checkLimit("A take", blob.size, "bytes", connection.limits.takeBytes);
  const partBytes = connection.limits.messageBytes - PART_OVERHEAD_BYTES;
  const names = Object.entries(options.names ?? {}).map(([role, joint]) => `${role}=${joint}`);

  const run = async () => {
    try {
      await upload(connection, new Uint8Array(await blob.arrayBuffer()), partBytes, options);
      if (connection.ending) throw connection.ending;
      return await requestDrive(character, { names, mend: options.mend });
    } catch (error) {
      sendPart(connection, 0, new Uint8Array()).catch(() => {}); // The server then lets go of what it has.
      throw error;
    }
  };
  const turn = (turns.get(connection) ?? Promise.resolve()).then(run, run);
  turns.set(connection, turn);
  const drive = new Drive(await turn);
  if (options.signal?.aborted) await drive.stop();
  options.signal?.throwIfAborted();
  return drive;
}

async function upload(
  connection: Connection,
  bytes: Uint8Array,
  partBytes: number,
  { signal, onProgress }: TakeOptions,
): Promise<void> {
  const onTheWay: Promise<number>[] = [];
  for (let offset = 0; offset < bytes.length || onTheWay.length > 0; ) {
    signal?.throwIfAborted();
    if (offset < bytes.length && onTheWay.length < PARTS_ON_THE_WAY) {
      const part = sendPart(connection, offset, bytes.subarray(offset, offset + partBytes));
      part.catch(() => {}); // After a refusal, those behind it are refused too.
      onTheWay.push(part);
      offset += partBytes;
    } else {
      const sent = await onTheWay.splice(0, 1)[0];
      onProgress?.(sent, bytes.length);
    }
  }
  signal?.throwIfAborted();
}

/** Resolves to where the part ends. */
function sendPart(connection: Connection, offset: number, data: Uint8Array): Promise<number> {
  return connection.request(
    (id) => ({ case: "sendTake", value: { id, offset, data } }),
    () => offset + data.length,
  );
}
