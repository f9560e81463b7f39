// A real server, behind a link that spoils ticks.
import { expect, test } from "vitest";
import WebSocket from "ws";
import { DEMO } from "../support/kinemesh";
import { openSession } from "../support/session";

test.each(["vertex", "basis"] as const)(
  "on the %s stream, a character plays on from a fresh key frame after each spoilt tick",
  async (stream) => {
    const spoilers: ((tick: Uint8Array) => Uint8Array)[] = [];
    class SpoilingSocket extends WebSocket {
      override emit(type: string, ...values: unknown[]): boolean {
        const bytes = type === "message" ? new Uint8Array(values[0] as ArrayBuffer) : undefined;
        const spoilt = bytes?.[0] === 0x0a ? spoilers.shift()?.(bytes) : undefined;
        return spoilt ? super.emit(type, spoilt.buffer, true) : super.emit(type, ...values);
      }
    }
    const { session, playUntil } = await openSession([DEMO], { WebSocket: SpoilingSocket, reconnect: false });
    const errors: string[] = [];
    session.on("error", ({ message }) => errors.push(message));
    const character = await session.spawn("", { view: { stream } });
    await character.head(0, 1.5);
    await playUntil(character, () => expect(character.viewInForce.stream).toBe(stream));

    const cut = (tick: Uint8Array) => tick.slice(0, tick.length >> 1);
    const flip = (tick: Uint8Array) => tick.map((byte, at) => (at === tick.length - 8 ? byte ^ 1 : byte));
    for (const [done, spoil] of [cut, flip].entries()) {
      spoilers.push(spoil);
      const { z } = await playUntil(character, () => expect(errors).toHaveLength(done + 1));
      // Further than the frames in the buffer could take it.
      await playUntil(character, (pose) => expect(pose.z).toBeGreaterThan(z + 1));
    }
    expect(errors).toEqual(Array(2).fill("A tick is damaged: it fails its check"));
    expect(session.state).toBe("open");
  },
);
