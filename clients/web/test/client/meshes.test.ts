// The mesh stream against a scripted server. The recorded case holds what the C decoder made of the same bytes.
import { create } from "@bufbuild/protobuf";
import { expect, onTestFinished, test, vi } from "vitest";
import { type Character, type MeshFrame, Session } from "../../src/client";
import { memberOf } from "../../src/client/character";
import { Pieces } from "../../src/client/mesh/pieces";
import { MeshSchema } from "../../src/generated/kinemesh_pb";
import { eventually } from "../support/eventually";
import { MESH_CASE as CASE, type StatedMesh } from "../support/mesh-case";
import { crc32, LIMITS } from "../support/messages";
import { ScriptedSocket } from "../support/scripted-socket";

const nextTurn = () => new Promise(setImmediate);
const newestOf = (character: Character) => memberOf(character).playback.latest.mesh as MeshFrame;

async function start() {
  const socket = new ScriptedSocket();
  const WebSocket = new Proxy(ScriptedSocket, { construct: () => socket });
  const session = new Session("ws://127.0.0.1/stream", {
    WebSocket,
    meshStore: CASE.mesh_store,
    silenceMs: 600_000,
  });
  onTestFinished(() => session.close());
  const give = ({ message }: { message: string }) =>
    socket.emit("message", Uint8Array.from(Buffer.from(message, "base64")).buffer);
  socket.say({ case: "welcome", value: { characters: [{ name: "puppet" }], limits: LIMITS } });
  await session.ready;
  give(CASE.description);
  const characters: Character[] = [];
  for (const instance of [0, 1]) {
    const spawning = session.spawn();
    const [{ id }] = socket.heard("spawn").slice(-1) as { id: number }[];
    const value = { instance, character: "puppet", fps: 30 };
    socket.say({ case: "reply", value: { id, result: { case: "spawned", value } } });
    characters.push(await spawning);
  }
  /** Gives the steps all at once, and waits until the last is acknowledged. */
  const play = async (...steps: { message: string }[]) => {
    socket.forget();
    steps.forEach(give);
    await vi.dynamicImportSettled();
    await eventually(() => expect(socket.heard("ack")).toHaveLength(steps.length));
    await nextTurn();
  };
  return { session, socket, characters, give, play };
}

function state(instance: number, mesh: MeshFrame, unit: number, uvSteps: number): StatedMesh {
  const { positions, uvs, colours, triangles, parts } = mesh;
  const vertices = positions.length / 3;
  const chunks: ArrayBufferView[] = [];
  for (let at = 0; at < vertices; at++) {
    chunks.push(Int16Array.from(positions.subarray(3 * at, 3 * at + 3), (value) => Math.round(value / unit)));
    chunks.push(Int16Array.from(uvs.subarray(2 * at, 2 * at + 2), (value) => Math.round(value * uvSteps)));
    chunks.push(colours.subarray(4 * at, 4 * at + 4));
  }
  const bytes = [...chunks, triangles].map(
    (each) => new Uint8Array(each.buffer, each.byteOffset, each.byteLength),
  );
  return {
    instance,
    vertices,
    uv_steps: uvSteps,
    channels: (positions.length + uvs.length + colours.length) / vertices,
    crc: crc32(Buffer.concat(bytes)),
    parts: parts.map(({ count, material, image }) => [
      count / 3,
      material,
      Buffer.from(image?.data ?? []).toString(),
    ]),
  };
}

test.each([
  ["one by one", 1],
  ["in bursts", 16],
])("the case passes, with its ticks %s", async (_, burst) => {
  const { session, socket, characters, play } = await start();
  const wanted = CASE.steps.flatMap(({ frames }) => frames);
  const got: StatedMesh[] = [];
  let errors = 0;
  session.on("error", () => errors++);
  session.on("frame", (character) => {
    const { pointUnit } = character.description;
    got.push(
      state(characters.indexOf(character), newestOf(character), pointUnit, wanted[got.length]?.uv_steps),
    );
  });
  for (let at = 0; at < CASE.steps.length; at += burst) {
    const steps = CASE.steps.slice(at, at + burst);
    const faults = steps.filter(({ error }) => error).length;
    errors = 0;
    await play(...steps);
    expect([errors, socket.heard("resync").length], `step ${at}: ${steps[0].about}`).toEqual([
      faults,
      faults,
    ]);
  }
  expect(got).toEqual(wanted);
  expect(session.state).toBe("open");
});

test("a ball's normals are smooth across its seam, and two characters share one decoding of it", async () => {
  const { session, characters, play } = await start();
  await play(CASE.steps[0]);
  session.update();
  const [first, second] = characters.map(({ pose }) => pose);
  const { positions, normals } = newestOf(characters[0]);
  for (let at = 0; at < positions.length; at += 3) {
    const along = [0, 1, 2].reduce((sum, k) => sum + (positions[at + k] / 0.5) * normals[at + k], 0);
    expect(along).toBeGreaterThan(0.995); // On one side of the seam alone, it is 0.985.
  }
  expect([first?.points === positions, second?.mesh?.positions === positions]).toEqual([true, true]);
  expect([second?.x, second?.heading]).toEqual([2, 90]);
});

test("buffers are used again, but not that of a frame which is retained", async () => {
  const { session, characters, play } = await start();
  await play(CASE.steps[0]);
  const kept = newestOf(characters[0]).retain();
  const before = kept.positions.slice();
  const buffers = new Set<ArrayBufferLike>();
  let frames = 0;
  session.on("frame", (character) => {
    if (character !== characters[0]) return;
    frames++;
    buffers.add(newestOf(character).positions.buffer);
  });
  for (const step of CASE.steps.slice(1)) await play(step);
  expect(frames).toBeGreaterThan(50);
  // Nothing is played, so the jitter buffer fills: it holds 15 frames.
  expect(buffers.size).toBeLessThan(25);
  expect(kept.positions).toEqual(before);
});

test("nothing is delivered after the session has closed", async () => {
  const { session, give, play } = await start();
  await play(CASE.steps[0]);
  const heard = vi.fn();
  for (const type of ["frame", "error"] as const) session.on(type, heard);
  CASE.steps.slice(1, 5).forEach(give);
  await session.close();
  await nextTurn();
  expect(heard).not.toHaveBeenCalled();
});

test("the store drops what was kept longest ago", () => {
  const pieces = new Pieces(9);
  const ids = [1, 2, 3, 1, 4];
  for (const id of ids)
    pieces.complete(0, create(MeshSchema, { geometry: { id, data: Uint8Array.of(1, 2, 3), keep: true } }));
  const has = (id: number) => pieces.complete(id, create(MeshSchema, { geometry: { id } }));
  expect([1, 2, 3, 4].map(has)).toEqual([true, false, true, true]);
});
