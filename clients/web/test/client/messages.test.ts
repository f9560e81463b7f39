// The small message codec against protobuf-es, on random messages of every kind.
import {
  create,
  type DescField,
  type DescMessage,
  fromBinary,
  ScalarType,
  toBinary,
} from "@bufbuild/protobuf";
import { expect, test } from "vitest";
import "../../src/client/mesh/fields";
import { decodeServerMessage, encode } from "../../src/client/messages";
import "../../src/drive/fields";
import { FIELDS } from "../../src/generated/kinemesh_fields";
import { ClientMessageSchema, ServerMessageSchema } from "../../src/generated/kinemesh_pb";
import { SPARE_FIELDS } from "../../src/generated/kinemesh_spare_fields";
import "../../src/plan/fields";
import { seededRandom } from "../support/random";

// They have types of field that the others may come to have.
for (const [type, fields] of Object.entries(SPARE_FIELDS))
  FIELDS[type] = [...(FIELDS[type] ?? []), ...fields];

const random = seededRandom(7);
const below = (count: number) => Math.floor(count * random());

function randomValue(field: DescField): unknown {
  if (field.message) return randomMessage(field.message);
  if (field.enum) return field.enum.values[below(field.enum.values.length)].number;
  const number = below(2 ** below(33));
  const values: Partial<Record<ScalarType, unknown>> = {
    [ScalarType.BOOL]: number % 2 === 0,
    [ScalarType.STRING]: `é${number}`,
    [ScalarType.BYTES]: Uint8Array.of(number, 1),
    [ScalarType.FLOAT]: Math.fround(-number / 7),
    [ScalarType.DOUBLE]: number / 7,
    [ScalarType.UINT64]: BigInt(number) << 31n,
    [ScalarType.FIXED64]: BigInt(number) << 31n,
    [ScalarType.SINT64]: -BigInt(number) << 9n,
  };
  return values[field.scalar as ScalarType] ?? number;
}

function randomMessage({ members }: DescMessage): object {
  const entries = members.map((member) => {
    if (member.kind === "oneof") {
      const field = member.fields[below(member.fields.length)];
      return [member.localName, { case: field.localName, value: randomValue(field) }];
    }
    const repeated = member.fieldKind === "list";
    return [
      member.localName,
      repeated ? Array.from({ length: below(3) }, () => randomValue(member)) : randomValue(member),
    ];
  });
  return Object.fromEntries(entries.filter(() => random() < 0.85));
}

test("server messages decode as they do with protobuf-es", () => {
  for (let count = 0; count < 400; count++) {
    const bytes = toBinary(
      ServerMessageSchema,
      create(ServerMessageSchema, randomMessage(ServerMessageSchema)),
    );
    expect(decodeServerMessage(bytes)).toEqual(fromBinary(ServerMessageSchema, bytes));
  }
});

test("protobuf-es reads client messages as they were meant", () => {
  for (let count = 0; count < 400; count++) {
    const message = randomMessage(ClientMessageSchema);
    expect(fromBinary(ClientMessageSchema, encode("ClientMessage", message))).toEqual(
      create(ClientMessageSchema, message),
    );
  }
});
