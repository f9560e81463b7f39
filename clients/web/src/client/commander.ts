// Sends commands, one by one or gathered into as few messages as the server's limits allow.
import type { MessageInitShape } from "@bufbuild/protobuf";
import type { CommandSchema, Outcome, Result } from "../generated/kinemesh_pb";
import type { Connection } from "./connection";
import { RefusedError } from "./errors";
import { encode } from "./messages";

const MAX_BATCH = 256;
/** The most that tags, lengths and the request's number add to a message, and to each command in it. */
const MESSAGE_OVERHEAD = 16;
const COMMAND_OVERHEAD = 4;

type Command = { instance: number; action: Action };
export type Action = MessageInitShape<typeof CommandSchema>["action"];

interface Gathered {
  command: Command;
  resolve(outcome: Outcome): void;
  reject(error: Error): void;
}

export class Commander {
  /** The server's limit on one message. */
  messageBytes = 0;

  private gathered: Gathered[] = [];
  private gatheredBytes = 0;
  private depth = 0;

  constructor(private readonly connection: Connection) {}

  send(instance: number, action: Action): Promise<Outcome> {
    if (this.depth > 0) return this.gather({ instance, action });
    return this.connection.request(
      (id) => ({ case: "command", value: { id, instance, action } }),
      (result) => {
        if (result.case !== "outcome") throw new Error("a command's reply has no outcome");
        return result.value;
      },
    );
  }

  batch<T>(give: () => T): T {
    this.depth++;
    try {
      return give();
    } finally {
      if (--this.depth === 0) this.flush();
    }
  }

  /** Sends what has been gathered, so that the next request does not overtake it. */
  flush(): void {
    const batch = this.gathered;
    if (batch.length === 0) return;
    this.gathered = [];
    this.gatheredBytes = 0;
    this.connection
      .request(
        (id) => ({ case: "commands", value: { id, commands: batch.map(({ command }) => command) } }),
        (result) => {
          if (result.case !== "results" || result.value.results.length !== batch.length) {
            throw new Error("a batch's reply does not answer each command");
          }
          for (const [at, each] of result.value.results.entries()) settle(batch[at], each);
        },
      )
      .catch((error) => {
        for (const { reject } of batch) reject(error);
      });
  }

  private gather(command: Command): Promise<Outcome> {
    const bytes = encode("Command", command).length + COMMAND_OVERHEAD;
    const tooLong = MESSAGE_OVERHEAD + this.gatheredBytes + bytes > this.messageBytes;
    if (tooLong || this.gathered.length === MAX_BATCH) this.flush();
    this.gatheredBytes += bytes;
    return new Promise((resolve, reject) => this.gathered.push({ command, resolve, reject }));
  }
}

function settle({ resolve, reject }: Gathered, { result }: Result): void {
  if (result.case === "outcome") resolve(result.value);
  else reject(new RefusedError(result.value?.reason ?? "The server gave no reason."));
}
