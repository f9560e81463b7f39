// Follows who comes and goes in a room.
import type { Roster } from "../generated/kinemesh_pb";
import type { Cast } from "./cast";
import { RefusedError } from "./errors";
import type { Line } from "./line";
import type { Member } from "./member";
import type { View } from "./view";

/** `view` is the one that Hello asked for. The application is told only once the cast is in order again. */
export function followRoster(
  { left, arrived, fps, complete }: Roster,
  line: Line,
  cast: Cast,
  view: View,
): void {
  const news: [type: "arrive" | "leave" | "takeover", member: Member][] = [];
  line.setRate(fps);
  const gone = left.flatMap((instance) => line.unseat(instance) ?? []);
  for (const member of gone) {
    if (member.removed) cast.drop(member);
    else if (member.owned) {
      member.owned = false;
      member.snapshot = undefined;
      member.commands.abandon(new RefusedError("Another connection has taken the character over."));
      news.push(["takeover", member]);
    }
  }

  const absent = new Map(cast.members.filter(({ seat }) => !seat).map((member) => [member.identity, member]));
  for (const { instance, character, identity, label } of arrived) {
    const kind = line.kindOf(character);
    const known = absent.get(identity);
    absent.delete(identity);
    // One of its own, left by the last connection, is about to be resumed.
    if (known?.owned) line.seat(instance, character);
    else {
      const member = known ?? cast.add(kind, { label }, view);
      const level = Math.min(view.level, kind.description.levels.length);
      member.identity = identity;
      member.sit(line, instance, kind, { ...view, level, stream: "vertex" });
      if (!known) news.push(["arrive", member]);
    }
  }

  for (const member of complete ? cast.list(false) : gone) {
    if (member.seat || member.removed) continue;
    cast.drop(member);
    news.push(["leave", member]);
  }
  for (const [type, { character }] of news) cast.events.emit(type, character);
}
