// Kinemesh characters in a three.js scene.
export { CharacterMesh } from "./character-mesh";
export { type Figure, Figures, MAX_FIGURES } from "./figures";
export { KeyboardSteering } from "./keyboard-steering";
export { levelFor, Sight } from "./sight";
