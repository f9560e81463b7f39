// What panels, tools and inputs are given, and what they give back. workbench.ts lists them.
import type { Character, Pose, Session } from "../client";
import type { Crowd } from "./crowd";
import type { Pilot } from "./pilot";
import type { Requests } from "./requests";
import type { Stage } from "./scene/stage";
import type { Tool } from "./tools/tool";

export interface Studio {
  readonly session: Session;
  readonly pilot: Pilot;
  readonly requests: Requests;
  readonly stage: Stage;
  readonly crowd: Crowd;
  /** While a panel sets it, it has the pointer in place of the chosen tool. */
  guestTool?: Tool;
  /** For a viewer: turns the page to another character. */
  follow(character: Character): void;
  /** Aborted when the character is put away. Whatever a part has added outside its element must go then. */
  readonly signal: AbortSignal;
}

export interface Picture {
  /** Of the steered character. It is overwritten for the next picture. */
  readonly pose: Pose;
  readonly nowMs: number;
  /** Since the last picture. */
  readonly seconds: number;
}

export interface Part {
  readonly element: HTMLElement;
  /** Called before each picture is drawn, for what a part has put on the stage. */
  prepare?(picture: Picture): void;
  /** Called after each picture is drawn. */
  update?(picture: Picture): void;
}
