// The Kinemesh client. It has no renderer in it, and runs in browsers and in Node.js.
//
//   const session = await Session.open(new WebSocket("ws://127.0.0.1:8080/stream"));
//   const character = await session.spawn();
//   await character.head(90, 1.4);
//   session.update(performance.now()); // Once for each picture; then draw character.pose.
export type {
  Description,
  Event,
  Image,
  Material,
  Motion,
  Outcome,
  Parameter,
} from "../generated/kinemesh_pb";
export { AlphaMode, EventKind, Wrap } from "../generated/kinemesh_pb";
export { choosePaces, findJump, type Paces } from "./abilities";
export type { Character, Values } from "./character";
export type { Socket } from "./connection";
export { DisconnectedError, messageOf, RefusedError } from "./errors";
export type { MotionState, Placement, Pose } from "./frame-buffer";
export { type Levels, pointsAtLevel, standIn } from "./levels";
export { Session, type SessionOptions, type SpawnOptions, type Statistics } from "./session";
export { Surface } from "./surface";
export type { View } from "./view";
