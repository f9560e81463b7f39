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

/**
 * Messages that only some pages load, with the fields that hold them: for plans, mocap, the mesh stream and
 * moving appearance.
 */
const EXTRAS = {
  plan: [
    "FindPlan",
    "FetchGraph",
    "FetchPose",
    "KeyFrame",
    "SurfaceGraph",
    "Take",
    "Bridge",
    "Plan",
    "Segment",
  ],
  drive: ["SendTake", "Drive", "SendJoints", "Skeleton", "Driving", "Driven"],
  mesh: ["Mesh", "MeshPart", "Piece"],
  appearance: ["Appearance", "Look", "Shot"],
  // No page loads these: src/codec reads ticks in place, and the client never sends the last three.
  spare: ["Tick", "Frame", "MotionState", "Event", "Layer", "Advance", "FetchBasis", "FetchBlob"],
};

const extraOf = (message) => Object.keys(EXTRAS).find((extra) => EXTRAS[extra].includes(message?.name));

/** With no `extra`, those that every page loads. */
function listFields(file, extra) {
  const isListed = ({ parent, message }) => (extraOf(parent) ?? extraOf(message)) === extra;
  const lists = file.messages
    .filter((message) => extraOf(message) === extra || message.fields.some(isListed))
    .map(({ name, fields }) => [name, fields.filter(isListed).map(describe)]);
  return JSON.stringify(Object.fromEntries(lists));
}

function generateTs(schema) {
  for (const file of schema.files) {
    const output = schema.generateFile(`${file.name}_fields.ts`);
    output.print("/** `group` is true if the field is repeated, or else the name of its oneof. */");
    output.print("export type Field = [number: number, name: string, type: string, group?: true | string];");
    output.print(`export const FIELDS: Record<string, Field[]> = ${listFields(file)};`);
    for (const extra of Object.keys(EXTRAS)) {
      const more = schema.generateFile(`${file.name}_${extra}_fields.ts`);
      more.print(`import type { Field } from "./${file.name}_fields";`);
      more.print(
        `export const ${extra.toUpperCase()}_FIELDS: Record<string, Field[]> = ${listFields(file, extra)};`,
      );
    }
  }
}

runNodeJs(createEcmaScriptPlugin({ name: "protoc-gen-fields", version: "v1", generateTs }));
