// Encodes and decodes the protocol's messages, in the shapes that protobuf-es gives them.

import type { MessageInitShape } from "@bufbuild/protobuf";
import { BinaryReader, BinaryWriter, WireType } from "@bufbuild/protobuf/wire";
import { CHECK_BYTES, checkHolds } from "../codec/check";
import { FIELDS } from "../generated/kinemesh_fields";
import type { ClientMessageSchema, ServerMessage, Snapshot } from "../generated/kinemesh_pb";

export type ClientBody = NonNullable<MessageInitShape<typeof ClientMessageSchema>["body"]>;

type Fields = Record<string, unknown>;
type Scalar =
  "bool" | "bytes" | "string" | "float" | "double" | `${"int" | "uint" | "sint" | "fixed"}${32 | 64}`;

export function encodeClientMessage(body: ClientBody): Uint8Array<ArrayBuffer> {
  return encode("ClientMessage", { body });
}

export function encode(type: string, message: object): Uint8Array<ArrayBuffer> {
  const writer = new BinaryWriter();
  for (const [number, name, fieldType, group] of FIELDS[type]) {
    const chosen = typeof group === "string" ? ((message as Fields)[group] as Fields | undefined) : undefined;
    const value = chosen?.case === name ? chosen.value : (message as Fields)[name];
    if (value === undefined) continue;
    for (const each of group === true ? (value as never[]) : [value as never]) {
      writer.tag(number, wireTypeOf(fieldType));
      if (fieldType in FIELDS) writer.bytes(encode(fieldType, each));
      else writer[fieldType as Scalar](each);
    }
  }
  return writer.finish() as Uint8Array<ArrayBuffer>;
}

/** Throws if the bytes are no such message. Unknown fields are ignored. */
export function decodeServerMessage(bytes: Uint8Array): ServerMessage {
  return decode("ServerMessage", bytes) as ServerMessage;
}

/** Those that follow the Tick in a message, unless it is damaged. Most have none, and cost no allocation. */
export function snapshotsOfTick(message: Uint8Array): Snapshot[] | undefined {
  let at = 1;
  let length = 0;
  do length |= (message[at] & 127) << (7 * (at - 1));
  while (message[at++] > 127);
  if (at + length + CHECK_BYTES >= message.length || !checkHolds(message)) return undefined;
  try {
    return decodeServerMessage(message.subarray(at + length)).snapshots;
  } catch {
    return undefined; // A bad tick is the decoder's to judge, and is not worth the connection.
  }
}

export function decode(type: string, bytes: Uint8Array): Fields {
  const message = emptyMessage(type);
  const reader = new BinaryReader(bytes);
  while (reader.pos < reader.len) {
    const [number, wireType] = reader.tag();
    const [, name = "", fieldType = "", group] = FIELDS[type].find((field) => field[0] === number) ?? [];
    const list = message[name] as unknown[];
    if (name && wireType === wireTypeOf(fieldType)) {
      const value = fieldType in FIELDS ? decode(fieldType, reader.bytes()) : reader[fieldType as Scalar]();
      if (group === true) list.push(value);
      else if (group) message[group] = { case: name, value };
      else message[name] = value;
    } else if (group === true && wireType === WireType.LengthDelimited) {
      const packed = new BinaryReader(reader.bytes());
      while (packed.pos < packed.len) list.push(packed[fieldType as Scalar]());
    } else reader.skip(wireType, number);
  }
  return message;
}

function emptyMessage(type: string): Fields {
  const message: Fields = { $typeName: `kinemesh.${type}` };
  for (const [, name, fieldType, group] of FIELDS[type]) {
    if (group === true) message[name] = [];
    else if (group) message[group] = { case: undefined };
    // Every scalar's default is what zero bytes decode to.
    else if (!(fieldType in FIELDS)) message[name] = new BinaryReader(ZEROS)[fieldType as Scalar]();
  }
  return message;
}

const ZEROS = new Uint8Array(8);

function wireTypeOf(type: string): WireType {
  if (type in FIELDS || type === "bytes" || type === "string") return WireType.LengthDelimited;
  if (type === "float" || type.endsWith("fixed32")) return WireType.Bit32;
  return type === "double" || type.endsWith("fixed64") ? WireType.Bit64 : WireType.Varint;
}
