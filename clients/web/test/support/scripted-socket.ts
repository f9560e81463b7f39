// A server that says what a test tells it to.
import { create, fromBinary, type MessageInitShape, toBinary } from "@bufbuild/protobuf";
import type { Socket } from "../../src/client";
import {
  type ClientMessage,
  ClientMessageSchema,
  ServerMessageSchema,
} from "../../src/generated/kinemesh_pb";

export type ServerBody = MessageInitShape<typeof ServerMessageSchema>["body"];

export class ScriptedSocket implements Socket {
  readonly url = "";
  binaryType = "";
  closed = false;
  private readonly received: ClientMessage["body"][] = [];
  private readonly listeners = new Map<string, (event: { data: unknown }) => void>();

  send(data: Uint8Array): void {
    this.received.push(fromBinary(ClientMessageSchema, data).body);
  }

  close(): void {
    this.closed = true;
  }

  addEventListener(type: string, listener: (event: { data: unknown }) => void): void {
    this.listeners.set(type, listener);
  }

  emit(type: string, data?: unknown): void {
    this.listeners.get(type)?.({ data });
  }

  say(body: ServerBody): void {
    const bytes = toBinary(ServerMessageSchema, create(ServerMessageSchema, { body }));
    this.emit("message", bytes.slice().buffer);
  }

  /** The client's messages of one kind. */
  heard(kind: ClientMessage["body"]["case"]): unknown[] {
    return this.received.filter((body) => body.case === kind).map((body) => body.value);
  }
}
