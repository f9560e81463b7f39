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

/** Only `kinemesh/plan` loads these messages, and the fields that hold them. */
const PLANNING = new Set([
  "FindPlan",
  "FetchGraph",
  "FetchPose",
  "KeyFrame",
  "SurfaceGraph",
  "Take",
  "Bridge",
  "Plan",
  "Segment",
]);

function listFields(file, forPlanning) {
  const isListed = ({ parent, message }) =>
    (PLANNING.has(parent.name) || PLANNING.has(message?.name)) === forPlanning;
  const lists = file.messages
    .filter(({ name, fields }) => PLANNING.has(name) === forPlanning || fields.some(isListed))
    .map(({ name, fields }) => [name, fields.filter(isListed).map(describe)]);
  return JSON.stringify(Object.fromEntries(lists));
}

function generateTs(schema) {
  for (const file of schema.files) {
    const output = schema.generateFile(`${file.name}_fields.ts`);
    output.print("/** `group` is true if the field is repeated, or else the name of its oneof. */");
    output.print("export type Field = [number: number, name: string, type: string, group?: true | string];");
    output.print(`export const FIELDS: Record<string, Field[]> = ${listFields(file, false)};`);
    const planning = schema.generateFile(`${file.name}_plan_fields.ts`);
    planning.print(`import type { Field } from "./${file.name}_fields";`);
    planning.print(`export const PLAN_FIELDS: Record<string, Field[]> = ${listFields(file, true)};`);
  }
}

runNodeJs(createEcmaScriptPlugin({ name: "protoc-gen-fields", version: "v1", generateTs }));
