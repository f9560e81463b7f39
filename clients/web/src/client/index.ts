// The Kinemesh client. It has no renderer in it, and runs in browsers and in Node.js.
//
//   const session = await connect("ws://127.0.0.1:8080/stream");
//   const character = await session.spawn();
//   await character.head(90, 1.4);
//   session.update(performance.now()); // Once for each picture; then draw character.pose.
export type { Basis } from "../codec/basis";
export { type Levels, pointsAtLevel, standIn } from "../codec/levels";
export type { MeshFrame, MeshImage, MeshPart } from "../codec/mesh-frame";
export type {
  CharacterSummary,
  Clip,
  Description,
  Image,
  Material,
  Motion,
  Outcome,
  Parameter,
  Transition,
} from "../generated/kinemesh_pb";
export { AlphaMode, CloseCode, EventKind, Wrap } from "../generated/kinemesh_pb";
export { choosePaces, findJump, type Paces } from "./abilities";
export type { Character, Values } from "./character";
export type { Socket } from "./connection";
export { DisconnectedError, messageOf, RefusedError } from "./errors";
export type { Event, Layer, MotionState, Placement, Pose, Sighting } from "./frame";
export type { SessionState } from "./link";
export { wrapDegrees } from "./numbers";
export { connect, Session } from "./session";
export type { SessionEvents, SessionOptions, SpawnOptions, Statistics } from "./session-types";
export { Surface } from "./surface";
export type { Token } from "./token";
export type { View } from "./view";
