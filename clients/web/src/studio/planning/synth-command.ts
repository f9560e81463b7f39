// The `kinemesh synth` command that asks for the same plan, for a POSIX shell.
import type { Description } from "../../client";
import type { KeyFrame, PlanRequest } from "../../plan";
import { fileNameOf } from "../format";

export function formatKey({ clip, frame }: KeyFrame): string {
  return `${clip}:${frame}`;
}

/** In pieces that are each best kept on one line. The server does not tell its file's name, so that is a guess. */
export function synthCommand(
  { name, meshes }: Pick<Description, "name" | "meshes">,
  { keys, distance, time, deadlineMs }: PlanRequest,
): string[] {
  const flagOf = (at: number) => (at === 0 ? "from" : at === keys.length - 1 ? "to" : "via");
  const numbers = Object.entries({ distance, time, deadline: deadlineMs && deadlineMs / 1000 });
  return [
    "kinemesh synth",
    `${fileNameOf(name).replace(/^-/, "./-")}.kmc`,
    ...keys.map((key, at) => `--${flagOf(at)} ${quote(formatKey(key))}`),
    ...numbers.flatMap(([flag, value]) => (value === undefined ? [] : [`--${flag} ${value}`])),
    // No format but a file for each frame can hold a changing topology.
    meshes ? "-o plan/%04d.obj" : "-o plan.glb",
  ];
}

function quote(word: string): string {
  return /^[\w.:-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
