// The protocol's bookkeeping, against a scripted server that can do what a real one never would.
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { DisconnectedError, RefusedError } from "../../src/client";
import { Connection } from "../../src/client/connection";
import { CloseCode } from "../../src/generated/kinemesh_pb";
import { ScriptedSocket, type ServerBody } from "../support/scripted-socket";

function connect(tick = () => {}) {
  const socket = new ScriptedSocket();
  const connection = new Connection(socket, { description: () => {}, tick });
  socket.emit("open");
  socket.say({ case: "welcome", value: { limits: { openRequests: 3 } } });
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
  test("greets with version 1, and acknowledges by count, not by tick number", () => {
    const { socket } = connect();
    for (const number of [0n, 7n, 50n]) socket.say({ case: "tick", value: { number } });
    expect(socket.heard("hello")).toMatchObject([{ version: 1 }]);
    expect(socket.heard("ack")).toMatchObject([{ count: 1n }, { count: 2n }, { count: 3n }]);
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

  test("measures the round trip", () => {
    const { socket, connection } = connect();
    const [{ token }] = socket.heard("ping") as { token: number }[];
    vi.advanceTimersByTime(42);
    socket.say({ case: "pong", value: { token } });
    expect(connection.roundTripMs).toBe(42);
  });

  test("ignores a message from a later release", () => {
    const { socket } = connect();
    socket.emit("message", Uint8Array.of((15 << 3) | 2, 0).buffer);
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
    [CloseCode.VERSION, false],
  ])("that is turned away with code %i keeps the server's words", async (code, worthRetrying) => {
    const socket = new ScriptedSocket();
    const { welcome } = new Connection(socket, { description: () => {}, tick: () => {} });
    socket.say({ case: "error", value: { code, message: "Not now." } });
    socket.emit("close");
    await expect(welcome).rejects.toMatchObject({ message: "Not now.", worthRetrying });
  });

  test.each<[string, (socket: ScriptedSocket) => void]>([
    ["text", (socket) => socket.emit("message", "hello")],
    ["a cut-off message", (socket) => socket.emit("message", Uint8Array.of(10, 99, 1).buffer)],
    ["a reply to nothing", (socket) => socket.say(spawned(9, 0))],
    ["a tick that cannot be decoded", (socket) => socket.say({ case: "tick", value: {} })],
  ])("ends with a reason when it is sent %s", async (_, misbehave) => {
    const { socket, connection } = connect(() => {
      throw new Error("damaged");
    });
    misbehave(socket);
    expect(socket.closed).toBe(true);
    expect(socket.heard("ack")).toEqual([]);
    expect((await connection.closed).message).toMatch(/^The server sent a bad message: ./);
  });
});
