// Someone looking at the page.
import type { Browser, Locator, Page } from "playwright-core";
import { onTestFinished } from "vitest";
import { PATIENCE_MS } from "./eventually";
import { Wiretap } from "./wiretap";

/** Small, because every pixel costs; but wide enough for the desktop layout. */
export const DESKTOP = { width: 720, height: 400 };
export const PHONE = { width: 360, height: 560 };
export const MIDDLE = { x: DESKTOP.width / 2 - 80, y: DESKTOP.height / 2 - 130, width: 160, height: 270 };

/** Red, green and blue. */
export type Pixel = number[];

export class Visitor {
  /** Errors on the console, and uncaught exceptions. */
  readonly errors: string[] = [];
  readonly wire = new Wiretap();

  /** Opens the page, until the test ends, and waits for it to be in `state`. */
  static async open(
    browser: Browser,
    url: URL,
    { viewport = DESKTOP, state = "live", prepare = (_: Page): unknown => undefined } = {},
  ): Promise<Visitor> {
    const touch = viewport === PHONE;
    const page = await browser.newPage({
      viewport,
      hasTouch: touch,
      isMobile: touch,
      reducedMotion: "reduce",
    });
    onTestFinished(() => page.close());
    page.setDefaultTimeout(PATIENCE_MS);
    const visitor = new Visitor(page);
    await prepare(page);
    await page.goto(url.href);
    await visitor.waitForState(state);
    return visitor;
  }

  private constructor(readonly page: Page) {
    page.on("pageerror", (error) => this.errors.push(error.message));
    page.on("console", (message) => {
      if (message.type() === "error") this.errors.push(message.text());
    });
    page.on("websocket", (socket) => this.wire.listen(socket));
  }

  async waitForState(state: string): Promise<void> {
    await this.page.waitForSelector(`body[data-state="${state}"]`, { state: "attached" });
  }

  text(selector: string): Promise<string> {
    return this.page.locator(selector).innerText();
  }

  slider(motion: string, parameter: string): Locator {
    return this.page.getByRole("group", { name: motion, exact: true }).getByLabel(parameter, { exact: true });
  }

  /** Where the page says the character is. */
  async position(): Promise<{ x: number; z: number }> {
    const text = await this.text("#position");
    const [x, z] = text.replaceAll("−", "-").split(",").map(Number.parseFloat);
    return { x, z };
  }

  /** The middle of the desktop's stage, which holds the character and nothing of the page's controls. */
  async middlePixels(): Promise<Pixel[]> {
    return pixelsOf(this.page, await this.page.screenshot({ clip: MIDDLE }));
  }
}

/** Has the page decode a PNG. */
export async function pixelsOf(page: Page, png: Buffer): Promise<Pixel[]> {
  const bytes = await page.evaluate(async (base64) => {
    const file = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
    const image = await createImageBitmap(new Blob([file]));
    const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
    context?.drawImage(image, 0, 0);
    return context?.getImageData(0, 0, image.width, image.height).data.join() ?? "";
  }, png.toString("base64"));
  const values = bytes.split(",").map(Number);
  return Array.from({ length: values.length / 4 }, (_, pixel) => values.slice(4 * pixel, 4 * pixel + 3));
}

/** Strongly coloured or dark, which the floor, the sky and the shadow never are. */
export function isFigure([red, green, blue]: Pixel): boolean {
  return Math.max(red, green, blue) - Math.min(red, green, blue) > 50 || red + green + blue < 360;
}

/** A cool grey, darker than the floor and the sky. */
export function isShadow(pixel: Pixel): boolean {
  const [red, green, blue] = pixel;
  return !isFigure(pixel) && blue > red && red + green + blue < 580;
}

export function shareOf(pixels: Pixel[], holds: (pixel: Pixel, index: number) => boolean): number {
  return pixels.filter(holds).length / pixels.length;
}
