// Small objects come and go with V8's optimiser, and scripts/allocations.ts counts those. Buffers do not.
import { expect, onTestFinished, test, vi } from "vitest";
import { Session, Surface } from "../../src/client";
import { loadCase } from "../support/conformance";
import { LIMITS } from "../support/messages";
import { ScriptedSocket } from "../support/scripted-socket";

const KINDS = [
  "ArrayBuffer",
  "Uint8Array",
  "Int16Array",
  "Int32Array",
  "Float32Array",
  "Float64Array",
] as const;

/** Lists the kind of each buffer that is made from now on. A view of one that exists is not. */
function watchBuffers(): string[] {
  const made: string[] = [];
  for (const kind of KINDS) {
    const construct = (target: new (...values: unknown[]) => object, values: unknown[]) => {
      if (!(values[0] instanceof ArrayBuffer)) made.push(kind);
      return new target(...values);
    };
    vi.stubGlobal(kind, new Proxy(globalThis[kind] as new () => object, { construct }));
  }
  return made;
}

async function openFigure({ description, basis, instances }: ReturnType<typeof loadCase>) {
  const socket = new ScriptedSocket();
  vi.stubGlobal("fetch", async () => new Response(new Uint8Array(basis)));
  const WebSocket = new Proxy(ScriptedSocket, { construct: () => socket });
  const session = new Session("ws://127.0.0.1/stream", { WebSocket });
  onTestFinished(() => session.close());
  socket.say({ case: "welcome", value: { limits: LIMITS } });
  socket.emit("message", Uint8Array.from(description).buffer);
  await session.ready;
  for (let instance = 0; instance < instances; instance++) {
    const spawning = session.spawn("", { view: { stream: "vertex" } });
    const value = { instance, character: "puppet", fps: 30 };
    socket.say({ case: "reply", value: { id: instance + 1, result: { case: "spawned", value } } });
    await session.basisOf(await spawning);
  }
  await vi.dynamicImportSettled();
  return { session, socket };
}

test.each(["vertex.json", "basis.json"])(
  "once %s has filled the jitter buffer, no frame makes a buffer",
  async (name) => {
    onTestFinished(() => void vi.unstubAllGlobals().useRealTimers());
    const recorded = loadCase(name);
    const { session, socket } = await openFigure(recorded);
    const [character] = session.characters;
    const surface = new Surface(character.description);
    const messages = recorded.steps.map(({ message }) => Uint8Array.from(message).buffer);
    const places = new Set<number>();
    const play = (message: ArrayBuffer) => {
      socket.emit("message", message);
      vi.advanceTimersByTime(1000 / 30);
      session.update();
      if (character.pose) surface.update(character.pose.points);
      places.add(surface.positions[0]);
    };
    vi.useFakeTimers();
    const made = watchBuffers();
    messages.forEach(play);
    // The end of a pause starts the clock afresh, so the recording can be played again.
    for (const paused of [true, false]) session.paused = paused;
    expect(made.splice(0).length).toBeGreaterThan(0);
    places.clear();
    messages.forEach(play);
    expect(made).toEqual([]);
    expect(places.size).toBeGreaterThan(10);
  },
);
