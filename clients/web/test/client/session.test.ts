import { expect, onTestFinished, test, vi } from "vitest";
import { Session } from "../../src/client";
import { ScriptedSocket } from "../support/scripted-socket";

/** From the worked example in docs/vertex-stream.md. */
const MODEL = Buffer.from("4b4d56530111647f0201200250005001f00000000000000000", "hex");
const KEY_FRAME = Buffer.from("01001028b52ffd2005290000020809b501", "hex");

test("a session keeps time when its clock's rate rises", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const socket = new ScriptedSocket();
  const opening = Session.open(socket);
  socket.say({ case: "welcome", value: { limits: { openRequests: 9 } } });
  const session = await opening;
  const description = { name: "a", fps: 10, pointUnit: 1, pointCount: 17, motions: [{}], streamModel: MODEL };
  socket.say({ case: "description", value: description });
  const spawn = (instance: number, fps: number) => {
    const spawning = session.spawn();
    const result = { case: "spawned", value: { instance, character: "a", fps } } as const;
    socket.say({ case: "reply", value: { id: instance + 1, result } });
    return spawning;
  };

  // It moves at 1 m/s, so its place tells the time.
  const character = await spawn(0, 10);
  const places: number[] = [];
  for (let ms = 0; ms < 4000; ms += 10) {
    if (ms === 2000) await spawn(1, 50);
    const tickMs = ms < 2000 ? 100 : 20;
    const frames = [{ x: BigInt(10 * ms), vertices: KEY_FRAME }];
    if (ms % tickMs === 0) socket.say({ case: "tick", value: { number: BigInt(ms / tickMs), frames } });
    session.update(performance.now());
    places.push(character.pose?.x ?? Number.NaN);
    vi.advanceTimersByTime(10);
  }
  for (let at = 100; at < places.length; at++) {
    expect(Math.abs((places[at] - places[at - 1]) / 0.01 - 1), `at ${10 * at} ms`).toBeLessThan(0.11);
  }
});
