// Someone looking at the page.
import type { Browser, Locator, Page } from "playwright-core";
import { expect, onTestFinished } from "vitest";
import { eventually, PATIENCE_MS } from "./eventually";
import { DEMO, serve } from "./kinemesh";
import { expose, installShutter } from "./shutter";
import { Wiretap } from "./wiretap";

/** Small, because every pixel costs; but wide enough for the desktop layout. */
export const DESKTOP = { width: 720, height: 400 };
export const PHONE = { width: 360, height: 640 };
/** The desktop's canvas, and the part of it that holds the character and none of the page's controls. */
export const STAGE = { x: 0, y: 52, width: 423, height: 348 };
export const MIDDLE = { x: 141, y: 112, width: 140, height: 236 };

/** Red, green and blue. */
export type Pixel = number[];

export interface Point {
  x: number;
  y: number;
}

export class Visitor {
  /** Errors on the console, and uncaught exceptions. */
  readonly errors: string[] = [];
  readonly wire = new Wiretap();

  /** Opens the page, until the test ends, and waits for it to be in `state`. `isFigure` needs the light backdrop. */
  static async open(
    browser: Browser,
    url: URL,
    {
      viewport = DESKTOP,
      backdrop = "light",
      state = "live",
      alwaysDraws = false,
      prepare = (_: Page): unknown => undefined,
    } = {},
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
    if (!alwaysDraws) await installShutter(page);
    await prepare(page);
    const address = new URL(url);
    if (backdrop) address.searchParams.set("backdrop", backdrop);
    await page.goto(address.href);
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

  async choose(option: string): Promise<void> {
    await this.page.getByRole("radio", { name: option, exact: true }).check();
  }

  async press(name: string): Promise<void> {
    await this.page.getByRole("button", { name, exact: true }).click();
  }

  /** Drags the mouse through places on the page. */
  async drag(from: Point, ...through: Point[]): Promise<void> {
    await this.page.mouse.move(from.x, from.y);
    await this.page.mouse.down();
    for (const { x, y } of through) await this.page.mouse.move(x, y);
    await this.page.mouse.up();
  }

  async expectMotion(name: string): Promise<void> {
    await eventually(() => expect(this.wire.latest.motion).toBe(name));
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
    return this.pixels(MIDDLE);
  }

  async pixels(clip: typeof MIDDLE): Promise<Pixel[]> {
    await expose(this.page);
    return pixelsOf(this.page, await this.page.screenshot({ clip }));
  }
}

/** The demo on a server of its own. The test fails if the page reports an error. */
export async function visitDemo(
  browser: Browser,
  options: Parameters<typeof Visitor.open>[2] = {},
): Promise<Visitor> {
  const visitor = await Visitor.open(browser, (await serveStudio([DEMO])).url, options);
  onTestFinished(() => expect(visitor.errors).toEqual([]));
  return visitor;
}

/** Serves the build folder's page, or the one in the folder that KINEMESH_PAGE names. */
export function serveStudio(operands: string[], port?: string): ReturnType<typeof serve> {
  const page = process.env.KINEMESH_PAGE;
  return serve(page ? [...operands, "--web", page] : operands, port);
}

export async function middleOf(locator: Locator): Promise<Point> {
  const box = await locator.boundingBox();
  if (!box) throw new Error(`${locator} is not shown.`);
  return { x: box.x + box.width / 2, y: box.y + box.height / 2 };
}

/** Has the page decode a PNG. */
export async function pixelsOf(page: Page, png: Buffer): Promise<Pixel[]> {
  const bytes = await page.evaluate(async (base64) => {
    const file = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
    const image = await createImageBitmap(new Blob([file]));
    const { width, height } = image;
    const context = new OffscreenCanvas(width, height).getContext("2d");
    context?.drawImage(image, 0, 0);
    image.close(); // Some tests count the page's open bitmaps.
    return context?.getImageData(0, 0, width, height).data.join() ?? "";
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
