// Kinemesh characters in a three.js scene.
export { type Figure, Figures, MAX_FIGURES } from "./figures";
export { levelFor, Sight } from "./sight";
