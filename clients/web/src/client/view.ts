// How a character is sent.
import type { MessageInitShape } from "@bufbuild/protobuf";
import { USUAL_PRECISION } from "../codec/basis";
import { Stream, type ViewSchema } from "../generated/kinemesh_pb";

export interface View {
  /**
   * A character that asks for "basis" is on the vertex stream while it has no basis. "mesh" cannot be chosen:
   * a character whose description has `meshes` is always on it.
   */
  stream: "vertex" | "basis" | "mesh";
  /** Of detail, for the vertex stream. 0 is all points, and n is the description's `levels[n - 1]`. */
  level: number;
  /** The error allowed, in sixteenths of the usual, up to 255. */
  precision: number;
  /** A frame in every this many ticks, up to 255. */
  interval: number;
  /** No frames, and no pose. The character plays on. */
  hidden: boolean;
  /** Poses have `layers`. */
  inspected: boolean;
}

export const DEFAULT_VIEW: Readonly<View> = {
  stream: "basis",
  level: 0,
  precision: USUAL_PRECISION,
  interval: 1,
  hidden: false,
  inspected: false,
};

/** Fills in the defaults. Throws a RangeError for a number that the protocol cannot carry. */
export function wholeView(parts?: Partial<View>): View {
  const view = { ...DEFAULT_VIEW, ...parts };
  for (const name of ["level", "precision", "interval"] as const) checkCount(name, view[name]);
  return view;
}

export function checkCount(name: string, value: number): void {
  if (value >>> 0 !== value) throw new RangeError(`The ${name} must be a whole number from 0, not ${value}.`);
}

export function toWire(view: View, hasBasis: boolean): MessageInitShape<typeof ViewSchema> {
  return { ...view, stream: view.stream === "basis" && hasBasis ? Stream.BASIS : Stream.VERTEX };
}
