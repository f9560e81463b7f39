// Gives orders to a worker, or carries them out on this thread if one will not start.
import { messageOf } from "./message-of";

type Listener<Report> = (report: Report | { failure: string }) => void;

export class Offload<Order extends unknown[], Report> {
  #worker: Worker | undefined;
  #inPlace: ((order: Order) => void) | undefined;
  /** A worker that is forbidden says so only later, and what was transferred to it would be lost. */
  #waiting: Order[] | undefined = [];
  readonly #transfer: ArrayBuffer[] = [];

  constructor(
    useWorker: boolean,
    private readonly listener: Listener<Report>,
    Script: new (options: { name: string }) => Worker,
    /** Loads the same code for this thread. */
    private readonly load: () => Promise<{ openBackstage(post: Listener<Report>): (order: Order) => void }>,
  ) {
    try {
      if (useWorker && typeof Worker !== "undefined") this.#startWorker(new Script({ name: "kinemesh" }));
    } catch {
      // Trusted Types, for one, make the constructor throw.
    }
    if (!this.#worker) this.#stayInPlace();
  }

  get inWorker(): boolean {
    return this.#worker !== undefined;
  }

  /** If its second and third items are buffers, they are given away. */
  give(order: Order): void {
    if (this.#waiting) this.#waiting.push(order);
    else if (this.#inPlace) this.#inPlace(order);
    else if (order[1] instanceof ArrayBuffer) {
      this.#transfer[0] = order[1];
      this.#transfer[1] = order[2] as ArrayBuffer;
      this.#worker?.postMessage(order, this.#transfer);
    } else this.#worker?.postMessage(order);
  }

  /** Nothing is reported after this. */
  close(): void {
    if (this.#worker) this.#worker.onmessage = this.#worker.onerror = null;
    this.#worker?.terminate();
    this.#worker = this.#inPlace = this.#waiting = undefined;
  }

  #startWorker(worker: Worker): void {
    this.#worker = worker;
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
    this.load().then(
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
