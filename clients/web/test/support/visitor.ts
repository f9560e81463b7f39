// Someone looking at the page: what they see, and what passes over their WebSocket.
import { fromBinary } from "@bufbuild/protobuf";
import type { Browser, Page } from "playwright-core";
import { onTestFinished, vi } from "vitest";
import { VertexDecoder } from "../../src/codec/vertex-decoder";
import { type Description, type Frame, ServerMessageSchema } from "../../src/generated/kinemesh_pb";

/** Only a failing test waits this long. Software WebGL on a busy machine can take seconds for a picture. */
const PATIENCE_MS = 90_000;
/** Small, because every pixel costs; but wide enough for the desktop layout. */
export const DESKTOP = { width: 720, height: 400 };
export const PHONE = { width: 360, height: 560 };

/** A frame as the server sent it. */
export interface SeenFrame {
  motion: string;
  /** The motion's parameters, by name. */
  values: Record<string, number>;
  /** Of the lowest point, in metres. */
  clearance: number;
}

/** Retries an assertion until it holds. */
export function eventually<T>(check: () => T | Promise<T>): Promise<T> {
  return vi.waitFor(check, { timeout: PATIENCE_MS, interval: 100 });
}

export class Visitor {
  /** Errors on the console, and uncaught exceptions. */
  readonly errors: string[] = [];
  readonly frames: SeenFrame[] = [];
  private stream: { description: Description; decoder: VertexDecoder } | undefined;

  /** Opens the page, until the test ends. */
  static async open(browser: Browser, url: URL, viewport = DESKTOP): Promise<Visitor> {
    const touch = viewport === PHONE;
    const page = await browser.newPage({ viewport, hasTouch: touch, isMobile: touch });
    onTestFinished(() => page.close());
    page.setDefaultTimeout(PATIENCE_MS);
    const visitor = new Visitor(page);
    await page.goto(url.href);
    return visitor;
  }

  private constructor(readonly page: Page) {
    page.on("pageerror", (error) => this.errors.push(error.message));
    page.on("console", (message) => {
      if (message.type() === "error") this.errors.push(message.text());
    });
    page.on("websocket", (socket) => socket.on("framereceived", ({ payload }) => this.overhear(payload)));
  }

  get description(): Description {
    if (!this.stream) throw new Error("No character has been described.");
    return this.stream.description;
  }

  async waitForState(state: string): Promise<void> {
    await this.page.waitForSelector(`body[data-state="${state}"]`, { state: "attached" });
  }

  /** Where the page says the character is. */
  async position(): Promise<{ x: number; z: number }> {
    const text = await this.page.locator("#position").textContent();
    const [x, z] = String(text).replaceAll("−", "-").split(",").map(Number.parseFloat);
    return { x, z };
  }

  /** The red, green, blue and alpha of each pixel in the middle of the stage, where only the character is. */
  async middlePixels(): Promise<number[][]> {
    const stage = await this.page.locator("#stage").boundingBox();
    if (!stage) throw new Error("The stage is not shown.");
    const clip = { x: stage.width / 2 - 70, y: stage.height / 2 - 120, width: 140, height: 240 };
    const png = await this.page.screenshot({ clip });
    const bytes = await this.page.evaluate(async (base64) => {
      const image = await createImageBitmap(await (await fetch(`data:image/png;base64,${base64}`)).blob());
      const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
      context?.drawImage(image, 0, 0);
      return context?.getImageData(0, 0, image.width, image.height).data.join() ?? "";
    }, png.toString("base64"));
    const values = bytes.split(",").map(Number);
    return Array.from({ length: values.length / 4 }, (_, pixel) => values.slice(4 * pixel, 4 * pixel + 4));
  }

  private overhear(payload: string | Buffer): void {
    const { body } = fromBinary(ServerMessageSchema, Buffer.from(payload));
    if (body.case === "description") {
      this.stream = { description: body.value, decoder: new VertexDecoder(body.value.streamModel) };
    } else if (body.case === "tick") {
      for (const frame of body.value.frames) this.record(frame);
    }
  }

  private record({ state, vertices }: Frame): void {
    if (!this.stream) return;
    const { description, decoder } = this.stream;
    decoder.decode(vertices);
    const heights = decoder.points.subarray(decoder.pointStride, decoder.pointStride + decoder.pointCount);
    const clearance = heights.reduce((a, b) => Math.min(a, b)) * description.pointUnit;
    if (!state) {
      this.frames.push({ ...this.frames[this.frames.length - 1], clearance });
      return;
    }
    const { name, parameters } = description.motions[state.motion];
    const values = Object.fromEntries(parameters.map((each, index) => [each.name, state.parameters[index]]));
    this.frames.push({ motion: name, values, clearance });
  }
}

/** The share of pixels that are strongly coloured or dark, which the floor, the sky and the shadow never are. */
export function figureShare(pixels: number[][]): number {
  const isFigure = ([red, green, blue]: number[]) =>
    Math.max(red, green, blue) - Math.min(red, green, blue) > 50 || red + green + blue < 360;
  return pixels.filter(isFigure).length / pixels.length;
}
