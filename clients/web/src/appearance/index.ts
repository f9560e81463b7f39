// Moving appearance, without a renderer: the images of each captured frame, fetched ahead and decoded within budgets.
// `kinemesh/three` loads it by itself for a character that needs it.
//
//   appearanceOf(session).bitsPerSecond = 1_000_000;
export type { Look, Shot } from "../generated/kinemesh_pb";
export { MAX_LOOKS, Mixture } from "./mixture";
export { type AppearanceStatistics, appearanceOf, type Supply } from "./supply";
export type { Held, Track } from "./track";
export { Wardrobe } from "./wardrobe";
