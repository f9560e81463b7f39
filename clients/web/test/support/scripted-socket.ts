// A server that says what a test tells it to.
import { fromBinary } from "@bufbuild/protobuf";
import type { Socket } from "../../src/client";
import { type ClientMessage, ClientMessageSchema } from "../../src/generated/kinemesh_pb";
import { checked, type ServerBody } from "./messages";

export class ScriptedSocket implements Socket {
  binaryType = "";
  closed = false;
  private readonly received: ClientMessage["body"][] = [];
  private readonly listeners = new Map<string, (event: { data: unknown; code: number }) => void>();

  send(data: Uint8Array): void {
    this.received.push(fromBinary(ClientMessageSchema, data).body);
  }

  close(): void {
    this.closed = true;
  }

  addEventListener(type: string, listener: (event: { data: unknown; code: number }) => void): void {
    this.listeners.set(type, listener);
  }

  emit(type: string, data?: unknown, code = 1006): void {
    this.listeners.get(type)?.({ data, code });
  }

  say(body: ServerBody): void {
    this.emit("message", checked(body).buffer);
  }

  /** Forgets what it has heard so far. */
  forget(): void {
    this.received.length = 0;
  }

  /** The client's messages of one kind. */
  heard(kind: ClientMessage["body"]["case"]): unknown[] {
    return this.received.filter((body) => body.case === kind).map((body) => body.value);
  }
}
