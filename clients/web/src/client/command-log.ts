// The commands of one character that no snapshot holds yet, so that a new connection can be given them again.
import { CloseCode, type Outcome } from "../generated/kinemesh_pb";
import type { Action, Order } from "./commander";
import { DisconnectedError } from "./errors";

/** From when it was given. It outlasts a silent server and the first tries; a later jump would only surprise. */
const MAX_WAIT_MS = 10_000;

interface Entry extends Order {
  timer?: ReturnType<typeof setTimeout>;
}

export class CommandLog {
  /** How many commands, plans and drives the server has taken. Each ends the plan or drive before it. */
  obeyed = 0;

  /** Unanswered, oldest first. */
  readonly #open = new Set<Entry>();
  /** Answered since the last snapshot. Steering earns only four of those a second. */
  #unsaved: Action[] = [];
  /** Returns false if there is no connection. */
  readonly #send: (order: Order) => boolean;

  constructor(send: (order: Order) => boolean) {
    this.#send = send;
  }

  give(action: Action): Promise<Outcome> {
    const untilMs = performance.now() + MAX_WAIT_MS;
    return new Promise((resolve, reject) => {
      const fail = (error: unknown) => {
        clearTimeout(entry.timer);
        this.#open.delete(entry);
        reject(error);
      };
      const hold = () => {
        const giveUp = () =>
          fail(new DisconnectedError("No server took the command.", CloseCode.UNSPECIFIED));
        entry.timer = setTimeout(giveUp, untilMs - performance.now());
      };
      const entry: Entry = {
        action,
        resolve: (outcome) => {
          this.#open.delete(entry);
          this.obeyed++;
          this.#noteUnsaved(action);
          resolve(outcome);
        },
        reject: (error) =>
          error instanceof DisconnectedError && this.#open.has(entry) ? hold() : fail(error),
      };
      this.#open.add(entry);
      if (!this.#send(entry)) hold();
    });
  }

  noteSnapshot(): void {
    this.#unsaved.length = 0;
  }

  /** For a new connection. What was answered is repeated only if the character has gone on from its snapshot. */
  repeat(resumed: boolean): void {
    const waiting = [...this.#open];
    this.#open.clear();
    for (const action of this.#unsaved.splice(0)) if (resumed) this.give(action).catch(() => {});
    for (const entry of waiting) {
      clearTimeout(entry.timer);
      this.#open.add(entry);
      this.#send(entry);
    }
  }

  /** Rejects all that are unanswered. */
  abandon(error: Error): void {
    const waiting = [...this.#open];
    this.#open.clear();
    for (const entry of waiting) entry.reject(error);
  }

  #noteUnsaved(action: Action): void {
    if (action?.case === "head" && this.#unsaved.at(-1)?.case === "head") this.#unsaved.pop();
    this.#unsaved.push(action);
  }
}
