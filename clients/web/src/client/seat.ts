// For the entry points whose requests are not made again on the next connection.
import { CloseCode } from "../generated/kinemesh_pb";
import { type Character, memberOf } from "./character";
import { DisconnectedError, RefusedError } from "./errors";
import type { Member } from "./member";

export type Seat = NonNullable<Member["seat"]>;

/** Throws a RefusedError if the character has been removed, and a DisconnectedError if it is on no connection. */
export function seatOf(character: Character): Seat {
  const { seat, removed } = memberOf(character);
  if (removed) throw new RefusedError("The character has been removed.");
  if (!seat) throw new DisconnectedError("The character is not on a connection.", CloseCode.UNSPECIFIED);
  return seat;
}
