// Mocap-driven animation: a character performs a BVH take, or follows joints as they are tracked.
//
//   const drive = await playTake(character, file);
//   drive.on("finished", () => console.log("Done"));
//   drive.update(nowMs); // After each session.update(nowMs).
export type { Drive, DriveEvents, DriveStage } from "./drive";
export { followJoints, type LiveDrive, type LiveOptions, type Skeleton } from "./live";
export { type Following, followingOf, JOINTS } from "./skeleton";
export { playTake, type TakeOptions } from "./take";
