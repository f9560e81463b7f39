// A session against a scripted server, on a fake clock.
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { CloseCode, Session } from "../../src/client";
import { checked, EXAMPLE_KEY, EXAMPLE_MODEL, LIMITS } from "../support/messages";
import { ScriptedSocket } from "../support/scripted-socket";

const DESCRIPTION = {
  name: "a",
  fps: 10,
  pointUnit: 1,
  pointCount: 17,
  motions: [{}],
  streamModel: EXAMPLE_MODEL,
};

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function start() {
  const sockets: ScriptedSocket[] = [];
  class WebSocket extends ScriptedSocket {
    constructor() {
      super();
      sockets.push(this);
    }
  }
  const session = new Session("ws://127.0.0.1/stream", { WebSocket });
  onTestFinished(() => session.close());
  const socket = () => sockets[sockets.length - 1];
  const welcome = async (checksum = 0n) => {
    socket().say({ case: "welcome", value: { characters: [{ name: "a" }], limits: LIMITS } });
    await Promise.resolve();
    socket().say({ case: "description", value: { ...DESCRIPTION, checksum } });
    await vi.dynamicImportSettled();
  };
  const grantSpawn = (instance: number, fps = 10) => {
    const [{ id }] = socket().heard("spawn").slice(-1) as { id: number }[];
    socket().say({
      case: "reply",
      value: { id, result: { case: "spawned", value: { instance, character: "a", fps } } },
    });
  };
  const spawn = (instance: number, fps = 10) => {
    const spawning = session.spawn();
    grantSpawn(instance, fps);
    return spawning;
  };
  return { session, sockets, socket, welcome, grantSpawn, spawn };
}

const tickAt = (number: number, metres: number) =>
  checked({
    case: "tick",
    value: {
      number: BigInt(number),
      frames: [{ x: BigInt(Math.round(10_000 * metres)), vertices: EXAMPLE_KEY }],
    },
  });

test("a session keeps time when its clock's rate rises", async () => {
  const { session, socket, welcome, spawn } = start();
  await welcome();
  // It moves at 1 m/s, so its place tells the time.
  const character = await spawn(0, 10);
  const places: number[] = [];
  for (let ms = 0; ms < 4000; ms += 10) {
    if (ms === 2000) await spawn(1, 50);
    const tickMs = ms < 2000 ? 100 : 20;
    if (ms % tickMs === 0) socket().emit("message", tickAt(ms / tickMs, ms / 1000).buffer);
    session.update(performance.now());
    places.push(character.pose?.x ?? Number.NaN);
    vi.advanceTimersByTime(10);
  }
  for (let at = 100; at < places.length; at++) {
    expect(Math.abs((places[at] - places[at - 1]) / 0.01 - 1), `at ${10 * at} ms`).toBeLessThan(0.11);
  }
});

test("a damaged tick is acknowledged, reported and answered by Resync, and the last pose stays", async () => {
  const { session, socket, welcome, spawn } = start();
  await welcome();
  const character = await spawn(0);
  const errors: string[] = [];
  session.on("error", ({ message }) => errors.push(message));
  socket().emit("message", tickAt(0, 1).buffer);
  socket().emit("message", tickAt(1, 2).slice(0, -9).buffer);
  vi.advanceTimersByTime(500);
  session.update();
  expect(character.pose?.x).toBe(1);
  expect(errors).toEqual(["A tick is damaged: it fails its check"]);
  expect([socket().heard("ack").length, socket().heard("resync").length, session.state]).toEqual([
    2,
    1,
    "open",
  ]);
});

test("tries follow at once, then ever more slowly, and stop with the session", async () => {
  const { session, sockets, socket } = start();
  const waits: number[] = [];
  for (let tries = 1; tries < 10; tries++) {
    expect(sockets).toHaveLength(tries);
    socket().emit("error");
    await Promise.resolve();
    waits.push((session.retryAtMs ?? Number.NaN) - performance.now());
    await vi.advanceTimersToNextTimerAsync();
  }
  expect(session).toMatchObject({
    state: "connecting",
    reason: { message: "The server cannot be reached." },
  });
  [90, 180, 360, 720, 1440, 2880, 5760, 11_520, 16_000].forEach((longest, at) => {
    expect(waits[at]).toBeGreaterThanOrEqual(longest / 2);
    expect(waits[at]).toBeLessThanOrEqual(longest);
  });
  session.close();
  await expect(session.ready).rejects.toThrow("closed");
  expect(vi.getTimerCount()).toBe(0);
});

test("a session that is refused keeps the reason, and does not try again", async () => {
  const { session, sockets, socket } = start();
  const spawning = expect(session.spawn()).rejects.toThrow("Too old.");
  socket().say({ case: "error", value: { code: CloseCode.VERSION, message: "Too old." } });
  await vi.advanceTimersByTimeAsync(60_000);
  await spawning;
  expect([session.state, session.reason?.code, sockets.length]).toEqual(["refused", CloseCode.VERSION, 1]);
});

test("a new connection gets the pause, the budget and the place, and may bring another build", async () => {
  const { session, socket, welcome, grantSpawn, spawn } = start();
  await welcome();
  const character = await spawn(0);
  socket().emit("message", tickAt(0, 3).buffer);
  session.setBudget(900);
  session.paused = true;
  socket().emit("close");
  await vi.advanceTimersByTimeAsync(100);
  await welcome(5n);
  expect(session.state).toBe("reconnecting");
  grantSpawn(0);
  await vi.advanceTimersByTimeAsync(1);
  expect(socket().heard("spawn")).toMatchObject([{ character: "a", x: 3 }]);
  expect(socket().heard("pause")).toMatchObject([{ paused: true }]);
  expect(socket().heard("budget")).toMatchObject([{ bytesPerSecond: 900 }]);
  expect([session.state, character.description.checksum]).toEqual(["open", 5n]);
});

test("the waits start anew only after a connection that has lasted", async () => {
  const { session, socket, welcome } = start();
  const waitAfter = async (lifeMs: number) => {
    await welcome();
    for (let ms = 0; ms < lifeMs; ms += 500) {
      await vi.advanceTimersByTimeAsync(500);
      socket().say({ case: "pong", value: {} });
    }
    socket().emit("close");
    await Promise.resolve();
    const waitMs = (session.retryAtMs ?? Number.NaN) - performance.now();
    await vi.advanceTimersToNextTimerAsync();
    return waitMs;
  };
  for (let count = 0; count < 3; count++) await waitAfter(500);
  expect(await waitAfter(500)).toBeGreaterThan(300);
  expect(await waitAfter(6000)).toBeLessThan(100);
});

test("commands wait ten seconds for a connection, and go out in the order that they were given", async () => {
  const { session, socket, welcome, grantSpawn, spawn } = start();
  await welcome();
  const character = await spawn(0);
  const stale = expect(character.play("stale")).rejects.toThrow("No server took the command.");
  socket().emit("close");
  await vi.advanceTimersByTimeAsync(9000);
  const waiting = ["first", "second"].map((name) => expect(character.play(name)).rejects.toThrow("closed"));
  await vi.advanceTimersByTimeAsync(1100);
  await stale;
  session.retry();
  await welcome();
  grantSpawn(4);
  expect(socket().heard("command")).toMatchObject(
    ["first", "second"].map((name) => ({ instance: 4, action: { value: { name } } })),
  );
  await session.close();
  await Promise.all(waiting);
  expect(vi.getTimerCount()).toBe(0);
});

test("the snapshot that comes with a tick is kept, unless the tick is damaged", async () => {
  const { socket, welcome, spawn } = start();
  await welcome();
  const character = await spawn(0);
  const tick = (mark: number) =>
    checked({ case: "tick", value: { frames: Array(9).fill({ vertices: EXAMPLE_KEY }) } }, [
      { data: Uint8Array.of(mark) },
    ]);
  socket().emit("message", tick(1).buffer);
  socket().emit("message", tick(2).fill(3, -6, -5).buffer);
  expect(character.snapshot).toEqual(Uint8Array.of(1));
});

test("a server is given longer while a description may be on its way", async () => {
  const { session, sockets, welcome } = start();
  await welcome();
  session.spawn("large").catch(() => {});
  await vi.advanceTimersByTimeAsync(50_000);
  expect([session.state, sockets.length]).toEqual(["open", 1]);
  await vi.advanceTimersByTimeAsync(12_000);
  expect([session.state, sockets.length]).toEqual(["reconnecting", 2]);
});

test.each(["", "127.0.0.1:8080", "ftp://127.0.0.1/"])("%j is refused as an address", (url) => {
  expect(() => new Session(url)).toThrow("is not a server's address");
});
