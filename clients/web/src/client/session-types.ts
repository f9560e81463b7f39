// What a session is given, and what it tells.
import type { Character } from "./character";
import type { Socket } from "./connection";
import type { Placement } from "./frame";
import type { SessionState } from "./link";
import type { Token } from "./token";
import type { View } from "./view";

export const USUAL_MESH_STORE = 64 << 20;

export interface SessionOptions {
  /** For a server that has a key. */
  token?: Token;
  /** Shares the session with all who name the same room. It may also be in the address, as `?room=`. */
  room?: string;
  /** In a room: the view that others' characters start with. */
  othersView?: Partial<View>;
  /** Stops the server from lowering views on a slow link. It still keeps to a budget. */
  fixedViews?: boolean;
  /** Bytes of the mesh stream to keep, so that a loop is sent only once. It is 64 MiB by default. */
  meshStore?: number;
  /** Unless this is false, no frames are sent while the document is hidden. */
  pauseWhenHidden?: boolean;
  /** Unless this is false, a lost connection is made again. */
  reconnect?: boolean;
  /** A server that answers nothing for this long is given up. It is 5,000 by default, and counts in whole seconds. */
  silenceMs?: number;
  /** Unless this is false, frames are decoded in a worker, where one can be had. */
  worker?: boolean;
  /** In place of the global one, which Node.js lacks before version 22. That of the `ws` package will do. */
  WebSocket?: new (
    url: string,
  ) => Socket;
}

export interface SpawnOptions extends Partial<Placement> {
  view?: Partial<View>;
  /** Up to 63 bytes, by which others in the room can tell which character this is. */
  label?: string;
  /** A character's `snapshot`, to go on from. If that character is in the room, it is taken from its owner. */
  snapshot?: Uint8Array;
}

export interface Statistics {
  /** Of the ticks' WebSocket payload. */
  bitsPerSecond: number;
  /** Undefined until it has been measured. */
  roundTripMs: number | undefined;
  /** What the jitter buffer adds. */
  bufferMs: number;
  decoding: "worker" | "thread";
}

export interface SessionEvents {
  /** After each change of state, and each try that fails. */
  state: SessionState;
  /** Trouble that the session outlives: a damaged tick, a basis that cannot be had, a refused respawn. */
  error: Error;
  /** One of its own has been spawned on a new connection. `resumed` and `freshStart` say how. */
  respawn: Character;
  /** A frame has come, and is the character's `latest`. */
  frame: Character;
  /** Another's character has come into the room. */
  arrive: Character;
  /** Another's character has left the room. */
  leave: Character;
  /** Another connection has resumed one of its own, which is among `others` from now on. */
  takeover: Character;
}
