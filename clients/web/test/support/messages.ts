// Server messages, made by protobuf-es and zlib rather than by the code under test.
import { gzipSync } from "node:zlib";
import { create, type MessageInitShape, toBinary } from "@bufbuild/protobuf";
import { ServerMessageSchema } from "../../src/generated/kinemesh_pb";

export type ServerBody = MessageInitShape<typeof ServerMessageSchema>["body"];

export const LIMITS = {
  messageBytes: 16_384,
  openRequests: 256,
  instances: 9,
  pathPoints: 64,
  commandsPerSecond: 5000,
};

// From the worked example in docs/vertex-stream.md, which has 17 points.
export const EXAMPLE_MODEL = Buffer.from("4b4d56530111647f0201200250005001f00000000000000000", "hex");
export const EXAMPLE_KEY = Buffer.from("01001028b52ffd2005290000020809b501", "hex");

/** From a gzip file's trailer: Node.js 18 has no other way to it. */
export function crc32(bytes: Uint8Array): number {
  const zipped = gzipSync(bytes, { level: 0 });
  return zipped.readUInt32LE(zipped.length - 8);
}

export function withCheck(bytes: Uint8Array): Uint8Array<ArrayBuffer> {
  const message = new Uint8Array(bytes.length + 5);
  message.set(bytes);
  message[bytes.length] = 0x7d;
  new DataView(message.buffer).setUint32(bytes.length + 1, crc32(bytes), true);
  return message;
}

export function checked(body: ServerBody, snapshots: { data: Uint8Array }[] = []): Uint8Array<ArrayBuffer> {
  return withCheck(toBinary(ServerMessageSchema, create(ServerMessageSchema, { body, snapshots })));
}
