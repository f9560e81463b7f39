// Sends commands, one by one or gathered into as few messages as the server's limits allow.
import type { MessageInitShape } from "@bufbuild/protobuf";
import type { CommandSchema, Outcome, Result } from "../generated/kinemesh_pb";
import type { Connection } from "./connection";
import { checkLimit, RefusedError } from "./errors";
import { encode } from "./messages";

const MAX_BATCH = 256;
/** The most that tags, lengths and the request's number add to a message, and to each command in it. */
const MESSAGE_OVERHEAD = 16;
const COMMAND_OVERHEAD = 4;

type Command = { instance: number; action: Action };
export type Action = MessageInitShape<typeof CommandSchema>["action"];

/** Told of an outcome before any later message is handled. */
export interface Order {
  readonly action: Action;
  resolve(outcome: Outcome): void;
  reject(error: unknown): void;
}

export class Commander {
  readonly #connection: Connection;
  #gathered: [Command, Order][] = [];
  #gatheredBytes = 0;
  #depth = 0;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  send(instance: number, order: Order): void {
    const { action } = order;
    try {
      if (action?.case === "path") {
        checkLimit("A path", action.value.points?.length ?? 0, "points", this.#connection.limits?.pathPoints);
      }
      if (this.#depth > 0) this.#gather({ instance, action }, order);
      else this.#sendAlone({ instance, action }, order);
    } catch (error) {
      order.reject(error);
    }
  }

  batch<T>(give: () => T): T {
    this.#depth++;
    try {
      return give();
    } finally {
      if (--this.#depth === 0) this.flush();
    }
  }

  /** Sends what has been gathered, so that the next request does not overtake it. */
  flush(): void {
    const batch = this.#gathered;
    if (batch.length === 0) return;
    this.#gathered = [];
    this.#gatheredBytes = 0;
    this.#connection
      .request(
        (id) => ({ case: "commands", value: { id, commands: batch.map(([command]) => command) } }),
        (result) => {
          if (result.case !== "results" || result.value.results.length !== batch.length) {
            throw new Error("a batch's reply does not answer each command");
          }
          for (const [at, each] of result.value.results.entries()) settle(batch[at][1], each);
        },
        batch.length,
      )
      .catch((error) => {
        for (const [, order] of batch) order.reject(error);
      });
  }

  #sendAlone(command: Command, order: Order): void {
    this.#connection
      .request(
        (id) => ({ case: "command", value: { ...command, id } }),
        (result) => {
          if (result.case !== "outcome") throw new Error("a command's reply has no outcome");
          order.resolve(result.value);
        },
      )
      .catch(order.reject);
  }

  #gather(command: Command, order: Order): void {
    const { messageBytes = 0, commandsPerSecond = 1 } = this.#connection.limits ?? {};
    const bytes = encode("Command", command).length + COMMAND_OVERHEAD;
    const tooLong = MESSAGE_OVERHEAD + this.#gatheredBytes + bytes > messageBytes;
    if (tooLong || this.#gathered.length >= Math.min(MAX_BATCH, commandsPerSecond)) this.flush();
    this.#gatheredBytes += bytes;
    this.#gathered.push([command, order]);
  }
}

function settle({ resolve, reject }: Order, { result }: Result): void {
  if (result.case === "outcome") resolve(result.value);
  else reject(new RefusedError(result.value?.reason ?? "The server gave no reason."));
}
