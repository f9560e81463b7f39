// The mesh stream. It is loaded when a character that needs it is first described.
import type { MeshFrame } from "../../codec/mesh-frame";
import type { Description, Mesh } from "../../generated/kinemesh_pb";
import { Pieces } from "./pieces";
import { Workshop } from "./workshop";

export { MeshStage } from "./stage";

/** Decodes the mesh of a Reply, on this thread. The caller releases the frame. Rejects if it is damaged. */
export async function unpackMesh(description: Description, mesh: Mesh): Promise<MeshFrame> {
  if (!new Pieces(0).complete(0, mesh)) throw new Error("A mesh lacks one of its pieces");
  const workshop = new Workshop(false);
  try {
    return await workshop.make(description, mesh);
  } finally {
    workshop.close();
  }
}
