// Draws moving appearance on a character's materials. It is loaded when such a character is first drawn.
import type { Mesh, MeshStandardMaterial, WebGLRenderer } from "three";
import { Wardrobe } from "../../appearance";
import type { Description, Pose } from "../../client";
import { CloseUp } from "./close-up";
import { Crowd } from "./crowd";

/** The one mesh that draws a character, or the renderer of a crowd. */
export type Wearer = Mesh | WebGLRenderer;

export interface Costume {
  /** Call it for each picture: with the mesh, or with each figure's instanced mesh before its `count` is raised. */
  wear(pose: Pose, mesh: Mesh): void;
  dispose(): void;
}

/** Undefined for a description that did not come from a session. The list of materials may grow later. */
export function dress(
  description: Description,
  materials: MeshStandardMaterial[],
  wearer: Wearer,
): Costume | undefined {
  const wardrobe = Wardrobe.borrow(description);
  if (!wardrobe) return undefined;
  return "isMesh" in wearer
    ? new CloseUp(wardrobe, materials, wearer)
    : new Crowd(wardrobe, materials, wearer);
}
