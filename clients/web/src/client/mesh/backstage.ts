// Unpacks meshes, in a worker or in place.
import { type MeshScale, MeshUnpacker, type Unpacked } from "../../codec/mesh-unpacker";
import { messageOf } from "../message-of";

export type MeshOrder = [kind: "mesh", bytes: ArrayBuffer, spare: ArrayBuffer, scale: MeshScale];

/** One for each order, in order. */
export type MeshReport = Unpacked | { damage: string; buffer?: ArrayBuffer };

export function openBackstage(
  post: (report: MeshReport, buffers?: ArrayBuffer[]) => void,
): (order: MeshOrder) => void {
  const unpacker = new MeshUnpacker();
  return ([, bytes, spare, scale]) => {
    try {
      const unpacked = unpacker.unpack(new Uint8Array(bytes), scale, spare);
      post(unpacked, [unpacked.buffer]);
    } catch (error) {
      post({ damage: messageOf(error), buffer: spare }, [spare]);
    }
  };
}
