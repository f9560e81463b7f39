import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export interface Stream {
  readonly model: Uint8Array;
  /** Each frame's bytes, and the bytes of the points that the C decoder made of it. */
  readonly frames: readonly { readonly bytes: Uint8Array; readonly points: Buffer }[];
}

const buildFolder =
  process.env.KINEMESH_BUILD ?? fileURLToPath(new URL("../../../../build", import.meta.url));

/** Runs tests/codec/programs/write_streams.c. A "body" has a fitted model; a "wild" one, a random model. */
export function writeStream(kind: "body" | "wild", seed: number, points: number, frames: number): Stream {
  const program = join(buildFolder, "tests", "codec_write_streams");
  const output = execFileSync(program, [kind, seed, points, frames].map(String), {
    maxBuffer: 1 << 28,
    timeout: 120_000,
  });
  let offset = 0;
  const nextRecord = (): Buffer => {
    const start = offset + 4;
    offset = start + output.readUInt32LE(offset);
    return output.subarray(start, offset);
  };
  return {
    model: nextRecord(),
    frames: Array.from({ length: frames }, () => ({ bytes: nextRecord(), points: nextRecord() })),
  };
}
