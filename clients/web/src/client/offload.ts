// Gives orders to a worker, or carries them out on this thread if one will not start.
import type { Order, Report } from "./backstage";
import { messageOf } from "./message-of";
import InlineWorker from "./worker?worker&inline";

export class Offload {
  #worker: Worker | undefined;
  #inPlace: ((order: Order) => void) | undefined;
  /** A worker that is forbidden says so only later, and what was transferred to it would be lost. */
  #waiting: Order[] | undefined = [];
  readonly #transfer: ArrayBuffer[] = [];

  constructor(
    useWorker: boolean,
    private readonly listener: (report: Report) => void,
  ) {
    try {
      if (useWorker && typeof Worker !== "undefined") this.#startWorker();
    } catch {
      // Trusted Types, for one, make the constructor throw.
    }
    if (!this.#worker) this.#stayInPlace();
  }

  get inWorker(): boolean {
    return this.#worker !== undefined;
  }

  /** A tick's two buffers are given away. */
  give(order: Order): void {
    if (this.#waiting) this.#waiting.push(order);
    else if (this.#inPlace) this.#inPlace(order);
    else if (order[0] === "tick") {
      this.#transfer[0] = order[1];
      this.#transfer[1] = order[2];
      this.#worker?.postMessage(order, this.#transfer);
    } else this.#worker?.postMessage(order);
  }

  /** Nothing is reported after this. */
  close(): void {
    if (this.#worker) this.#worker.onmessage = this.#worker.onerror = null;
    this.#worker?.terminate();
    this.#worker = this.#inPlace = this.#waiting = undefined;
  }

  #startWorker(): void {
    this.#worker = new InlineWorker({ name: "kinemesh" });
    this.#worker.onmessage = ({ data }) => (this.#waiting ? this.#giveWaiting() : this.listener(data));
    this.#worker.onerror = (event) => {
      event.preventDefault();
      if (this.#waiting) this.#stayInPlace();
      else this.listener({ failure: `the decoder has stopped: ${event.message}` });
    };
  }

  /** The code is loaded only now, since the worker has its own copy. */
  #stayInPlace(): void {
    this.#worker?.terminate();
    this.#worker = undefined;
    import("./backstage").then(
      ({ openBackstage }) => {
        if (!this.#waiting) return;
        this.#inPlace = openBackstage(this.listener);
        this.#giveWaiting();
      },
      (error) => this.listener({ failure: `the decoder cannot be loaded: ${messageOf(error)}` }),
    );
  }

  #giveWaiting(): void {
    const waiting = this.#waiting ?? [];
    this.#waiting = undefined;
    for (const order of waiting) this.give(order);
  }
}
