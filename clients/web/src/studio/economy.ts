// Has the characters around the followed one sent no better than they can be seen.
import type { Character, View } from "../client";
import { levelFor } from "../three";
import type { Stage } from "./scene/stage";

/** Below this size in pixels, every second frame is enough. */
const SMALL_PIXELS = 90;
/** Out of the picture it is not hidden, for then nothing would tell when it comes back. */
const UNSEEN_INTERVAL = 6;
/** A view is lowered only if it would do for a figure this much larger, so that it does not go to and fro. */
const HYSTERESIS = 1.25;

/** The stream and the precision are the leader's. The basis stream has no levels: the stage chooses those. */
export function viewFor(
  { description, basis }: Character,
  leader: Character,
  pixels: number,
): Omit<View, "hidden"> {
  const { stream, precision } = leader.view;
  const level = description.meshes || (stream === "basis" && basis) ? 0 : levelFor(description, pixels);
  const interval = pixels === 0 ? UNSEEN_INTERVAL : pixels < SMALL_PIXELS ? 2 : 1;
  return { stream, precision, level, interval, inspected: false };
}

/** Asks for another view only if the one that it has no longer suits. */
export async function adjustView(character: Character, leader: Character, stage: Stage): Promise<void> {
  const { pose, view } = character;
  if (!pose) return;
  const pixels = stage.pixelsAt(pose);
  const [needed, ample] = [pixels, HYSTERESIS * pixels].map((each) => viewFor(character, leader, each));
  const suits = (part: "level" | "interval") => view[part] >= ample[part] && view[part] <= needed[part];
  const likeLeader = view.stream === ample.stream && view.precision === ample.precision && !view.inspected;
  if (!likeLeader || !suits("level") || !suits("interval")) await character.setView(ample);
}
