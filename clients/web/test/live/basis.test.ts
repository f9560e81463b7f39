// The basis stream, from a real server.
import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import type { JSHandle, Page } from "playwright-core";
import { describe, expect, onTestFinished, test } from "vitest";
import WebSocket from "ws";
import { loadBasis } from "../../src/client/basis-store";
import type { ClientBody } from "../../src/client/connection";
import type { Basis } from "../../src/codec/basis";
import { CoefficientDecoder } from "../../src/codec/coefficient-decoder";
import {
  ClientMessageSchema,
  Clock,
  type Description,
  type Frame,
  ServerMessageSchema,
  Stream,
  Version,
} from "../../src/generated/kinemesh_pb";
import { useChromium } from "../support/chromium";
import { buildColumn } from "../support/column";
import { eventually } from "../support/eventually";
import { DEMO, serve } from "../support/kinemesh";
import { framesOf, write } from "../support/outputs";
import { isFigure, isShadow, MIDDLE, shareOf, Visitor } from "../support/visitor";

/** The first `count` frames of a jump, on the stepped clock. */
function hearJump(address: string, count: number): Promise<{ description: Description; frames: Frame[] }> {
  const socket = new WebSocket(address);
  onTestFinished(() => socket.close());
  const send = (body: ClientBody) =>
    socket.send(toBinary(ClientMessageSchema, create(ClientMessageSchema, { body })));
  socket.on("open", () => {
    send({ case: "hello", value: { version: Version.CURRENT, clock: Clock.STEPPED } });
    send({ case: "spawn", value: { view: { stream: Stream.BASIS } } });
    send({ case: "command", value: { action: { case: "motion", value: { name: "jump" } } } });
    send({ case: "advance", value: { until: BigInt(count) } });
  });
  return new Promise((resolve, reject) => {
    let description: Description;
    const frames: Frame[] = [];
    socket.on("close", (code) => reject(new Error(`The server closed with ${code}.`)));
    socket.on("message", (data: Buffer) => {
      const { body } = fromBinary(ServerMessageSchema, data);
      if (body.case === "description") description = body.value;
      if (body.case !== "tick") return;
      send({ case: "ack", value: { count: BigInt(frames.push(...body.value.frames)) } });
      if (frames.length === count) resolve({ description, frames });
    });
  });
}

/** A point's height in whole units, with each step rounded to a float as core/codec/basis.c does. */
function heightAsInC(
  { shapes, scales, pointCount }: Basis,
  coefficients: Float32Array,
  point: number,
): number {
  let sum = shapes[0][pointCount + point];
  for (let k = 0; k < scales.length; k++) {
    const weight = Math.fround(coefficients[k] * scales[k]);
    sum = Math.fround(sum + Math.fround(weight * shapes[k + 1][pointCount + point]));
  }
  return Math.abs(sum % 1) === 0.5 ? 2 * Math.round(sum / 2) : Math.round(sum);
}

test("the decoders agree with the C client on every vertex's height, to the unit", async () => {
  const { stream } = await serve([DEMO]);
  const words = ["record", stream, "--character", "demo", "--stream", "basis"];
  const recorded = framesOf(await write(words, "0 motion jump\n1.5 end\n", "a.pc2"));
  const { description, frames } = await hearJump(stream, recorded.length);
  const { basis: summary, pointCount, pointUnit, vertexPoints } = description;
  if (!summary) throw new Error("The demo has no basis.");
  const basis = await loadBasis(stream, summary, pointCount);
  const decoder = new CoefficientDecoder(basis.componentCount);

  expect(frames.length).toBeGreaterThan(40);
  for (const [number, frame] of frames.entries()) {
    decoder.decode(frame.coefficients);
    // Heights, because placing a character in the world leaves them alone.
    const unequal = vertexPoints.filter(
      (point, vertex) =>
        heightAsInC(basis, decoder.coefficients, point) !==
        Math.round(recorded[number][3 * vertex + 1] / pointUnit),
    );
    expect(unequal.length, `in frame ${number}`).toBe(0);
  }
});

interface Change {
  stream: string;
  /** The share of the middle of the stage that differs plainly from the picture before. */
  share: number;
}

/** Compares every picture that the page draws from now on with the one before it. */
function watchPictures(page: Page): Promise<JSHandle<Change[]>> {
  return page.locator("#stage").evaluateHandle((stage: HTMLCanvasElement, { x, y, width, height }) => {
    const changes: Change[] = [];
    const copy = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true });
    if (copy) copy.fillStyle = "white";
    let last: Uint8ClampedArray | undefined;
    // It runs after the page's own callback, while the canvas still holds the picture.
    const watch = () => {
      requestAnimationFrame(watch);
      copy?.fillRect(0, 0, width, height);
      copy?.drawImage(stage, -x, -y);
      const [before, now] = [last, copy?.getImageData(0, 0, width, height).data];
      last = now;
      if (!before || !now) return;
      const unlike = now.filter((value, at) => at % 4 === 0 && Math.abs(value - before[at]) > 40);
      const stream = document.querySelector("#stream")?.textContent ?? "";
      changes.push({ stream, share: unlike.length / (width * height) });
    };
    requestAnimationFrame(watch);
    return changes;
  }, MIDDLE);
}

/** Software WebGL can make the page miss ticks, and the server would then change the shape by lowering its view. */
async function fixViews(page: Page): Promise<void> {
  const body: ClientBody = { case: "hello", value: { version: Version.CURRENT, fixedViews: true } };
  await page.addInitScript(
    (hello) => {
      const { prototype } = window.WebSocket;
      const { send } = prototype;
      prototype.send = function () {
        prototype.send = send;
        this.send(Uint8Array.from(hello));
      };
    },
    [...toBinary(ClientMessageSchema, create(ClientMessageSchema, { body }))],
  );
}

async function expectFigure(visitor: Visitor): Promise<void> {
  await eventually(async () => {
    const pixels = await visitor.middlePixels();
    expect(shareOf(pixels, isFigure)).toBeGreaterThan(0.1);
    expect(shareOf(pixels, isShadow)).toBeGreaterThan(0.02);
  });
}

describe("the page", () => {
  const browser = useChromium();

  test("plays while the basis is on its way, and changes over without a jump", async () => {
    let release = () => {};
    const released = new Promise<void>((resolve) => {
      release = resolve;
    });
    const visitor = await Visitor.open(browser(), (await serve([await buildColumn()])).url, {
      prepare: async (page) => {
        await fixViews(page);
        await page.route("**/basis/*", (route) => released.then(() => route.continue()));
      },
    });
    await expectFigure(visitor);
    const watched = await watchPictures(visitor.page);
    const waitForPictures = (stream: string) =>
      eventually(async () => {
        const changes = await watched.jsonValue();
        expect(changes.filter((change) => change.stream === stream).length).toBeGreaterThan(4);
        return changes.map(({ share }) => share);
      });
    await waitForPictures("vertex");
    const worker = visitor.page.waitForEvent("worker");
    release();
    await worker;
    const shares = await waitForPictures("basis");
    expect(Math.max(...shares)).toBeLessThan(0.005);

    // The same watch does see a change of shape.
    await visitor.page.getByRole("button", { name: "writhe" }).click();
    await eventually(async () => expect((await watched.jsonValue()).at(-1)?.share).toBeGreaterThan(0.02));
    expect(visitor.errors).toEqual([]);
  });

  test("stays on the vertex stream, crowd and all, if the basis is private", async () => {
    const { url } = await serve([DEMO, "--private-basis", "demo"]);
    const requests: string[] = [];
    const visitor = await Visitor.open(browser(), new URL("?crowd=4", url), {
      prepare: (page) => page.on("request", (request) => requests.push(request.url())),
    });
    await eventually(async () => expect(await visitor.text("#stream")).toBe("vertex × 4"));
    await expectFigure(visitor);
    await eventually(() => expect(visitor.wire.views.some(({ level }) => level > 0)).toBe(true));
    expect(visitor.wire.views.filter(({ stream }) => stream !== Stream.VERTEX)).toEqual([]);
    expect(requests.filter((address) => address.includes("/basis/"))).toEqual([]);
    expect(visitor.errors).toEqual([]);
  });

  test("plays on if the basis is damaged", async () => {
    const warnings: string[] = [];
    const visitor = await Visitor.open(browser(), (await serve([DEMO])).url, {
      prepare: (page) =>
        page
          .on("console", (message) => warnings.push(message.text()))
          .route("**/basis/*", (route) => route.fulfill({ body: "not a basis" })),
    });
    await eventually(() => expect(warnings.join()).toContain("does not match its hash"));
    await expectFigure(visitor);
    expect(await visitor.text("#stream")).toBe("vertex");
    expect(visitor.errors).toEqual([]);
  });
});
