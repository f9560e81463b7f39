// Software WebGL takes a sixth of a second for a picture, and every click waits for several. So the page's draw
// calls reach the browser only while a test looks at its pixels. All else in the page runs as ever.
import type { Page } from "playwright-core";

interface Shutter {
  shutterOpen?: boolean;
}

/** Call it before the page loads. */
export async function installShutter(page: Page): Promise<void> {
  await page.addInitScript(() => {
    const { prototype } = WebGL2RenderingContext;
    const names = ["clear", "drawArrays", "drawElements", "drawArraysInstanced", "drawElementsInstanced"];
    for (const name of names) {
      const draw = Reflect.get(prototype, name);
      Reflect.set(prototype, name, function (this: WebGL2RenderingContext, ...operands: number[]) {
        // Cameras' images are drawn into tiles, and kept for later pictures.
        if ((window as Shutter).shutterOpen || this.isEnabled(this.SCISSOR_TEST)) draw.apply(this, operands);
      });
    }
  });
}

/** Lets the page draw a picture, which stays on its canvas. */
export function expose(page: Page): Promise<void> {
  return page.evaluate(async () => {
    // The page asked for its picture first, so each of these comes just after one.
    await new Promise(requestAnimationFrame);
    (window as Shutter).shutterOpen = true;
    await new Promise(requestAnimationFrame);
    (window as Shutter).shutterOpen = false;
  });
}
