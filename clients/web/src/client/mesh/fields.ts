// Teaches the client's codec the messages of the mesh stream, which pages without it are spared.
import { FIELDS } from "../../generated/kinemesh_fields";
import { MESH_FIELDS } from "../../generated/kinemesh_mesh_fields";

for (const [type, fields] of Object.entries(MESH_FIELDS)) FIELDS[type] = [...(FIELDS[type] ?? []), ...fields];
