// A protoc plugin that lists each message's fields for src/client/messages.ts. With these lists the package does
// without protobuf-es's descriptors and reflection, which would be half of its size.
import { ScalarType } from "@bufbuild/protobuf";
import { createEcmaScriptPlugin, runNodeJs } from "@bufbuild/protoplugin";

function describe(field) {
  if (field.fieldKind === "map") throw new Error(`${field} is a map, which src/client/messages.ts lacks.`);
  const type = field.message?.name ?? (field.enum ? "int32" : ScalarType[field.scalar].toLowerCase());
  const group = field.fieldKind === "list" ? [true] : field.oneof ? [field.oneof.localName] : [];
  return [field.number, field.localName, type, ...group];
}

function generateTs(schema) {
  for (const file of schema.files) {
    const messages = Object.fromEntries(
      file.messages.map(({ name, fields }) => [name, fields.map(describe)]),
    );
    const output = schema.generateFile(`${file.name}_fields.ts`);
    output.print("/** `group` is true if the field is repeated, or else the name of its oneof. */");
    output.print("export type Field = [number: number, name: string, type: string, group?: true | string];");
    output.print(`export const FIELDS: Record<string, Field[]> = ${JSON.stringify(messages)};`);
  }
}

runNodeJs(createEcmaScriptPlugin({ name: "protoc-gen-fields", version: "v1", generateTs }));
