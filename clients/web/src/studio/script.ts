// Writes the scripts that `kinemesh play` reads: docs/formats.md#scripts.
import type { Command, FloorPoint } from "./command";

export interface Cue {
  /** From the character's first frame. */
  seconds: number;
  command: Command;
}

/** Throws if a motion has a name that a script cannot hold. */
export function writeScript(cues: readonly Cue[], endSeconds: number): string {
  const line = (seconds: number, text: string) => `${seconds.toFixed(4).padEnd(9)} ${text}\n`;
  const lines = cues.map(({ seconds, command }) => line(seconds, wordsOf(command).join(" ")));
  return `# seconds command\n${lines.join("")}${line(endSeconds, "end")}`;
}

function wordsOf(command: Command): string[] {
  switch (command.kind) {
    case "motion":
      return ["motion", quote(command.name), ...named(command.values)];
    case "head":
      return ["head", ...named({ heading: command.heading, speed: command.speed })];
    case "goto":
      return ["goto", pair(command.point), ...named({ speed: command.speed })];
    case "path":
      return ["path", ...command.points.map(pair), ...named({ speed: command.speed })];
    case "reach":
      return ["reach", [command.x, command.y, command.z].map(exactly).join()];
  }
}

function named(values: Record<string, number | undefined>): string[] {
  return Object.entries(values).flatMap(([name, value]) =>
    value === undefined ? [] : [`${name}=${exactly(value)}`],
  );
}

function pair({ x, z }: FloorPoint): string {
  return `${exactly(x)},${exactly(z)}`;
}

/** The fewest digits that give the 32-bit float that the server got. */
function exactly(value: number): string {
  const sent = Math.fround(value);
  let digits = 1;
  while (digits < 9 && Math.fround(Number(sent.toPrecision(digits))) !== sent) digits++;
  return String(Number(sent.toPrecision(digits)));
}

function quote(name: string): string {
  if (/^[^"\s#=][^\s#=]*$/.test(name)) return name;
  // Even in quotes, a first word that ends at "=" is taken for a value.
  if (!/["\p{Cc}]|^[^ #=]* *=/u.test(name)) return `"${name}"`;
  throw new Error(`A script cannot name the motion ${name}. Rename it without quotes or equals signs.`);
}
