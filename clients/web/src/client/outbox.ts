// Messages that wait their turn, so that a connection keeps to the server's limits on open requests and on rate.
import type { Limits } from "../generated/kinemesh_pb";

export interface Letter {
  bytes: Uint8Array<ArrayBuffer>;
  /** How many commands it counts as. */
  cost: number;
  isRequest: boolean;
  /** Nothing may follow it. */
  isLast?: boolean;
}

export class Outbox {
  /** Until `open`, and after the last letter. */
  isShut = true;

  readonly #letters: Letter[] = [];
  readonly #send: (bytes: Letter["bytes"]) => void;
  #credit = 0;
  #perSecond = 0;
  #allowance = 0;
  #countedMs = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(send: (bytes: Letter["bytes"]) => void) {
    this.#send = send;
  }

  /** Whether a letter that is posted now would have none before it. */
  get isClear(): boolean {
    return !this.isShut && this.#letters.length === 0;
  }

  open({ openRequests, commandsPerSecond }: Limits): void {
    // One open request is kept back for the ping.
    this.#credit = Math.max(1, openRequests - 1);
    this.#allowance = this.#perSecond = commandsPerSecond;
    this.isShut = false;
    this.#drain();
  }

  /** A last letter goes ahead of those that wait. */
  post(letter: Letter): void {
    if (letter.isLast) this.#letters.unshift(letter);
    else this.#letters.push(letter);
    this.#drain();
  }

  noteAnswer(): void {
    this.#credit++;
    this.#drain();
  }

  shut(): void {
    this.isShut = true;
    clearTimeout(this.#timer);
  }

  #drain(): void {
    const nowMs = performance.now();
    const earned = (this.#perSecond * (nowMs - this.#countedMs)) / 1000;
    // The server allows two seconds' worth at once. The other second is for what the network bunches up.
    this.#allowance = Math.min(this.#allowance + earned, this.#perSecond);
    this.#countedMs = nowMs;
    clearTimeout(this.#timer);
    while (!this.isShut && this.#letters.length > 0) {
      const { bytes, cost, isRequest, isLast = false } = this.#letters[0];
      if (isRequest && this.#credit === 0) return;
      if (cost > this.#allowance) {
        this.#timer = setTimeout(
          () => this.#drain(),
          1 + (1000 * (cost - this.#allowance)) / this.#perSecond,
        );
        return;
      }
      this.#letters.shift();
      this.#allowance -= cost;
      if (isRequest) this.#credit--;
      this.isShut = isLast;
      this.#send(bytes);
    }
  }
}
