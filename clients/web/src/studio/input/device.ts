import type { Push } from "./steering";

/** What a keyboard, a gamepad or a touch stick asks for at one moment. */
export interface Reading {
  push?: Push;
  /** From -1 to 1: turns the view to the right, tips it down, and moves it away. */
  look?: { right: number; down: number; away: number };
}

export interface Device {
  read(): Reading;
}

/** What a device calls at once, without waiting to be read. */
export interface Triggers {
  jump(): void;
  changed(): void;
}
