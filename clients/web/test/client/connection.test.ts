// The protocol's bookkeeping, against a scripted server that can do what a real one never would.
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { DisconnectedError, RefusedError } from "../../src/client";
import { Connection } from "../../src/client/connection";
import { CloseCode } from "../../src/generated/kinemesh_pb";
import { checked, LIMITS, type ServerBody, withCheck } from "../support/messages";
import { ScriptedSocket } from "../support/scripted-socket";

const DEAF = { news: () => {}, tick: () => {}, snapshot: () => {}, patienceMs: () => 5000, end: () => {} };

function connect(limits = {}) {
  const socket = new ScriptedSocket();
  const connection = new Connection(socket, DEAF);
  connection.greet({});
  socket.emit("open");
  socket.say({ case: "welcome", value: { limits: { ...LIMITS, openRequests: 3, ...limits } } });
  const request = () =>
    connection.request(
      (id) => ({ case: "spawn", value: { id } }),
      (result) => result.value,
    );
  return { socket, connection, request };
}

const spawned = (id: number, instance: number): ServerBody => ({
  case: "reply",
  value: { id, result: { case: "spawned", value: { instance } } },
});

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

describe("a connection", () => {
  test("greets with version 1, asks for checks, and acknowledges by count", () => {
    const { socket, connection } = connect();
    for (let count = 0; count < 200; count++) connection.acknowledge();
    expect(socket.heard("hello")).toMatchObject([{ version: 1, checked: true }]);
    expect(socket.heard("ack")).toMatchObject(
      Array.from({ length: 200 }, (_, at) => ({ count: BigInt(at + 1) })),
    );
  });

  test("sends nothing while it is paused, and does not take that for a dead server", () => {
    const { socket, connection } = connect();
    socket.say({ case: "pong", value: {} });
    connection.setPaused(true);
    vi.advanceTimersByTime(600_000);
    expect(socket.heard("pause")).toMatchObject([{ paused: true }]);
    expect(socket.heard("ping")).toHaveLength(1);
    expect(socket.closed).toBe(false);
  });

  test("matches replies to requests in any order, and goes on after a refusal", async () => {
    const { socket, request } = connect();
    const [first, second] = [request(), request()];
    socket.say({ case: "reply", value: { id: 2, result: { case: "refusal", value: { reason: "no" } } } });
    socket.say(spawned(1, 5));
    await expect(second).rejects.toEqual(new RefusedError("no"));
    await expect(first).resolves.toMatchObject({ instance: 5 });
    expect(socket.closed).toBe(false);
  });

  test("holds requests back, in order, to stay within the server's limit", () => {
    const { socket, request } = connect();
    for (let count = 0; count < 5; count++) request();
    expect(socket.heard("ping")).toHaveLength(1);
    expect(socket.heard("spawn")).toMatchObject([{ id: 1 }, { id: 2 }]);
    socket.say(spawned(1, 0));
    expect(socket.heard("spawn")).toMatchObject([{ id: 1 }, { id: 2 }, { id: 3 }]);
  });

  test("sends a second's worth of commands at once, and the rest at the server's rate", () => {
    const { socket, request } = connect({ openRequests: 99, commandsPerSecond: 10 });
    for (let count = 0; count < 40; count++) request();
    expect(socket.heard("spawn")).toHaveLength(9); // The ping was the tenth.
    vi.advanceTimersByTime(2050);
    expect(socket.heard("spawn")).toHaveLength(29);
  });

  test("that leaves does so ahead of what waits, and then sends only acknowledgements", () => {
    const { socket, connection, request } = connect();
    for (let count = 0; count < 3; count++) request().catch(() => {});
    connection.leave();
    socket.say(spawned(1, 0));
    socket.say(spawned(2, 0));
    socket.say({ case: "pong", value: {} });
    vi.advanceTimersByTime(2000);
    connection.acknowledge();
    const counts = (["spawn", "ping", "leave", "ack"] as const).map((kind) => socket.heard(kind).length);
    expect(counts).toEqual([2, 1, 1, 1]);
  });

  test("measures the round trip", () => {
    const { socket, connection } = connect();
    const [{ token }] = socket.heard("ping") as { token: number }[];
    vi.advanceTimersByTime(42);
    socket.say({ case: "pong", value: { token } });
    expect(connection.roundTripMs).toBe(42);
  });

  test("ignores a message from a later release", () => {
    const { socket } = connect();
    socket.emit("message", withCheck(Uint8Array.of((13 << 3) | 2, 0)).buffer);
    expect(socket.closed).toBe(false);
  });

  test("gives up on a silent server, having pinged it only once", async () => {
    const { socket, connection } = connect();
    vi.advanceTimersByTime(60_000);
    expect((await connection.closed).message).toBe("The server does not answer.");
    expect(socket.heard("ping")).toHaveLength(1);
    expect(vi.getTimerCount()).toBe(0);
  });

  test("that is lost fails its open requests, and later ones", async () => {
    const { socket, request } = connect();
    const open = request();
    socket.emit("close");
    await expect(open).rejects.toBeInstanceOf(DisconnectedError);
    await expect(request()).rejects.toThrow("The connection was lost.");
  });

  test.each([
    [CloseCode.FULL, true],
    [CloseCode.NO_HELLO, true],
    [CloseCode.TOO_FAST, false],
    [CloseCode.VERSION, false],
  ])("that is turned away with code %i keeps the server's words", async (code, worthRetrying) => {
    const socket = new ScriptedSocket();
    const { welcome } = new Connection(socket, DEAF);
    // It has no check: the server may not have read the greeting.
    socket.emit(
      "message",
      checked({ case: "error", value: { code, message: "Not now." } }).slice(0, -5).buffer,
    );
    socket.emit("close");
    await expect(welcome).rejects.toMatchObject({ message: "Not now.", worthRetrying });
  });

  test.each<[string, (socket: ScriptedSocket) => void]>([
    ["text", (socket) => socket.emit("message", "hello")],
    ["a cut-off message", (socket) => socket.emit("message", withCheck(Uint8Array.of(34, 99, 1)).buffer)],
    ["a reply to nothing", (socket) => socket.say(spawned(9, 0))],
    [
      "a reply that fails its check",
      (socket) => socket.emit("message", checked({ case: "pong", value: { token: 1 } }).fill(7, 4, 5).buffer),
    ],
  ])("ends with a reason when it is sent %s", async (_, misbehave) => {
    const { socket, connection } = connect();
    misbehave(socket);
    expect(socket.closed).toBe(true);
    expect(socket.heard("ack")).toEqual([]);
    expect((await connection.closed).message).toMatch(/^The server sent a bad message: ./);
  });
});
