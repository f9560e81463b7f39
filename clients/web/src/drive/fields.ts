// Teaches the client's codec the messages of mocap, which pages without it are spared.
import "../plan/fields"; // For KeyFrame.
import { DRIVE_FIELDS } from "../generated/kinemesh_drive_fields";
import { FIELDS } from "../generated/kinemesh_fields";

for (const [type, fields] of Object.entries(DRIVE_FIELDS))
  FIELDS[type] = [...(FIELDS[type] ?? []), ...fields];
