import { Stage } from "../view/stage";
import { App } from "./app";
import { find } from "./dom";
import { showStatus } from "./status";

const canvas = find<HTMLCanvasElement>("#stage");
const stage = Stage.create(canvas);
if (stage) {
  // After a click on a button or a slider, Space and the arrows should steer again, not work that control.
  find("#motions").addEventListener("pointerup", () => setTimeout(() => canvas.focus()));
  // three.js rebuilds what it needs if the browser gives the context back.
  canvas.addEventListener("webglcontextlost", () => find("#graphics-lost").toggleAttribute("hidden", false));
  canvas.addEventListener("webglcontextrestored", () =>
    find("#graphics-lost").toggleAttribute("hidden", true),
  );
  new App(stage).run();
} else {
  showStatus(
    "unsupported",
    "WebGL 2 is not available",
    "This page draws with it. Turn on hardware acceleration in the browser's settings, or try another browser.",
  );
}
