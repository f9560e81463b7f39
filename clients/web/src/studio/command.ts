// Commands as plain data, so that one can be both sent to a character and written to a script.
import type { Character, Outcome } from "../client";

export interface FloorPoint {
  x: number;
  z: number;
}

export type Command =
  | { kind: "motion"; name: string; values: Record<string, number> }
  | { kind: "head"; heading: number; speed?: number }
  | { kind: "goto"; point: FloorPoint; speed?: number }
  | { kind: "path"; points: FloorPoint[]; speed?: number }
  | { kind: "reach"; x: number; y: number; z: number };

export function send(character: Character, command: Command): Promise<Outcome> {
  switch (command.kind) {
    case "motion":
      return character.play(command.name, command.values);
    case "head":
      return character.head(command.heading, command.speed);
    case "goto":
      return character.goTo(command.point.x, command.point.z, command.speed);
    case "path":
      return character.follow(command.points, command.speed);
    case "reach":
      return character.reach(command.x, command.y, command.z);
  }
}
