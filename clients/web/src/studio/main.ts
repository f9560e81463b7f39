import { onCharacterChosen } from "./chooser";
import { onNewToken } from "./connect";
import { find } from "./dom";
import { Stage } from "./scene/stage";
import { showStatus } from "./status";
import { Visit } from "./visit";

function run(stage: Stage): void {
  let visit: Visit | undefined;
  const startOver = () => {
    visit?.end();
    visit = new Visit(stage, startOver);
  };
  onCharacterChosen(startOver);
  onNewToken(startOver);
  // Or a room would keep the characters for a page that is not coming back.
  addEventListener("pagehide", () => visit?.end());
  addEventListener("pageshow", ({ persisted }) => persisted && startOver());
  startOver();

  const { canvas } = stage;
  // After a click on a button or a slider, Space and the arrows should steer again, not work that control.
  document.addEventListener("click", ({ target, detail }) => {
    const keepsFocus =
      target instanceof Element &&
      target.closest("select, .handle, [type=number], .target, #timelines, code");
    if (detail > 0 && !keepsFocus) setTimeout(() => canvas.focus({ preventScroll: true }));
  });
  // three.js rebuilds what it needs if the browser gives the context back.
  const lost = find("#graphics-lost");
  canvas.addEventListener("webglcontextlost", () => lost.toggleAttribute("hidden", false));
  canvas.addEventListener("webglcontextrestored", () => lost.toggleAttribute("hidden", true));
}

const stage = Stage.create(find<HTMLCanvasElement>("#stage"));
if (stage) {
  run(stage);
} else {
  showStatus({
    state: "unsupported",
    title: "WebGL 2 is not available",
    detail:
      "This page draws with it. Turn on hardware acceleration in the browser's settings, or try another browser.",
  });
}
