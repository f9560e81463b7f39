// The basis stream, from a real server.
import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import { expect, onTestFinished, test } from "vitest";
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
import { DEMO, serve } from "../support/kinemesh";
import { framesOf, write } from "../support/outputs";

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
