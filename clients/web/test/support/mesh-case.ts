// The conformance suite's case of the mesh stream.
import { readFileSync } from "node:fs";

export interface StatedMesh {
  instance: number;
  vertices: number;
  uv_steps: number;
  channels: number;
  crc: number;
  parts: [triangles: number, material: number, image: string][];
}

/** Messages are in base64. */
export const MESH_CASE: {
  description: { message: string };
  mesh_store: number;
  steps: { about: string; message: string; error: boolean; frames: StatedMesh[] }[];
} = JSON.parse(
  readFileSync(new URL("../../../../tests/conformance/cases/meshes/stream.json", import.meta.url), "utf8"),
);
