// Teaches the client's codec the messages of planning, which pages that do not plan are spared.
import { FIELDS } from "../generated/kinemesh_fields";
import { PLAN_FIELDS } from "../generated/kinemesh_plan_fields";

for (const [type, fields] of Object.entries(PLAN_FIELDS)) FIELDS[type] = [...(FIELDS[type] ?? []), ...fields];
