import type { Drag } from "../dom";
import type { Part } from "../part";

/** What the pointer does on the stage. Its element holds its handles, and is shown while it is chosen. */
export interface Tool extends Part {
  readonly label: string;
  /** The outline for `icon`. */
  readonly icon: string;
  /** Pairs of an input and what it does. */
  readonly hints: [string, string][];
  choose?(chosen: boolean): void;
  /** A press on the stage. Without a drag of the tool's own, the camera orbits. */
  drag?(press: PointerEvent): Drag | undefined;
  /** A press that did not move. */
  click?(event: PointerEvent): void;
}
