// Reads the list of a character's looks.
import { decode } from "../client/messages";
import { APPEARANCE_FIELDS } from "../generated/kinemesh_appearance_fields";
import { FIELDS } from "../generated/kinemesh_fields";
import type { Appearance } from "../generated/kinemesh_pb";
import type { FileName } from "./files";

Object.assign(FIELDS, APPEARANCE_FIELDS);

/** In pixels: the format's own limit. */
const MAX_SIDE = 16_384;

/** Throws unless it hangs together, so that whatever draws it need not check again. */
export function readCatalogue(bytes: Uint8Array): Appearance {
  const appearance = decode("Appearance", bytes) as Appearance;
  const { looks, flowUnit } = appearance;
  const ensure = (holds: boolean, fault: string) => {
    if (!holds) throw new Error(fault);
  };
  const areNumbers = (values: number[], count: number) =>
    values.length === count && values.every(Number.isFinite);
  const isImage = ({ width, height }: FileName) =>
    Math.min(width, height) > 0 && Math.max(width, height) <= MAX_SIDE;

  ensure(Number.isFinite(flowUnit), "its flows have no unit");
  for (const { textures, flow, next, shots } of looks) {
    ensure(next < looks.length, "a look is followed by an unknown one");
    ensure(
      [...textures, ...(flow ? [flow] : []), ...shots.flatMap(({ images }) => images)].every(isImage),
      "an image has an impossible size",
    );
    ensure(
      shots.every(({ matrix, position }) => areNumbers(matrix, 12) && areNumbers(position, 3)),
      "a camera has no place",
    );
  }
  return appearance;
}
